import type { Condition } from '../conditions/condition.js';
import type { ConditionsBySite } from '../conditions/written-condition.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import {
  isRowCount,
  testsEquality,
  type DeclaredField,
  type Parameter,
  type Site,
  type Sort,
  type Usage,
} from '../contract/site.js';
import type { Calendar } from '../values/time/calendar.js';
import type { Draft } from './draft.js';
import { isPicked } from './placement/flags.js';
import { Placement, type IsPlaced } from './placement/placement.js';
import { withNamedSorts } from './placement/switches.js';
import { mapTerms, termsOf, type Term, type Tree } from './tree.js';

/** What a query for earlier rows, or for an overall total, runs without. */
export interface LeftOut {
  /** The sites that lost their conditions. They still count as used, so an `optional` around one stays. */
  readonly sites: readonly number[];
  /** Conditions on aggregates that the developer wrote into the query. */
  readonly written: readonly { readonly id: number }[];
}

/** What goes into a query: a request with the server's fixed values and defaults. */
export interface PlacedRequest {
  readonly bySite: ConditionsBySite;
  readonly sorts: readonly Sort[];
  readonly timeZone?: string | undefined;
  readonly calendar?: Calendar;
  /** For a facet of a field of `many`: the children to count, at each level. */
  readonly facetFilters?: readonly Condition[] | undefined;
  readonly leftOut?: LeftOut | undefined;
  /** The values that `with()` has fixed as NULL. They fill no site, but count as used, so an `optional` around one stays. */
  readonly nullSites?: readonly number[] | undefined;
}

/** The key `direction` is for the sorts that have none. */
function withDirection(sorts: readonly Sort[], direction: Sort['direction']): readonly Sort[] {
  return direction
    ? sorts.map((sort) => (sort.direction || sort.by.hasDirection ? sort : { ...sort, direction }))
    : sorts;
}

const parametersOf = (parts: readonly Tree[]) => parts.flatMap(termsOf).map(({ parameter }) => parameter);

const isRequired = (part: Tree) =>
  part.kind === 'term' && part.parameter.usages.some(({ site, field }) => site.required || field.required);

const isFlag = (part: Tree) =>
  part.kind === 'term' && part.parameter.usages.some(({ site }) => site.role === 'flag');

const usagesAt = (part: Tree, site: Site) =>
  parametersOf([part]).flatMap(({ usages }) => usages.filter((usage) => usage.site === site));

const fieldsOf = ({ site, field }: Usage) => (site.role === 'search' ? site.fields : [field]);

/** `min(tenant) = 1` names a tenant, and is no threshold. */
const testsAggregate = (usage: Usage) =>
  fieldsOf(usage).every((field) => field.isAggregate && (field.isCountSumOrAverage || !testsEquality(usage)));

/** The one kind of fixed or required part that may be left out: a condition on aggregates alone, or a LIMIT. */
function onlyPicksGroups(part: Tree, site: Site): boolean {
  const usages = usagesAt(part, site);
  return isRowCount(site) || (usages.length > 0 && usages.every(testsAggregate));
}

/** The trees of a request that are joined by AND, and its sorts. */
interface Content {
  /** The defaults, the fixed parts and what was sent. */
  readonly parts: readonly Tree[];
  /** Those of the parts that `with()` fixed. */
  readonly fixed: readonly Tree[];
  readonly sorts: readonly Sort[];
  readonly direction?: Sort['direction'];
  readonly isPlaced?: IsPlaced;
  readonly leftOut?: LeftOut;
  readonly facetOf?: FieldAtSite;
}

/**
 * A request that is ready to run. Facets, totals and comparisons get their variants of it from these methods alone.
 * Its parts are private, so that those methods are all the code that can leave one out.
 */
export class ParsedRequest implements PlacedRequest {
  readonly bySite: (Condition | undefined)[];
  readonly sorts: readonly Sort[];
  readonly timeZone: string | undefined;
  readonly calendar: Calendar;
  readonly facetFilters: readonly Condition[] | undefined;
  readonly leftOut: LeftOut | undefined;
  readonly nullSites: readonly number[] | undefined;
  readonly #parts: readonly Tree[];
  readonly #fixed: readonly Tree[];

  constructor(
    readonly draft: Draft,
    { parts, fixed, sorts: asked, direction, isPlaced, leftOut, facetOf }: Content,
  ) {
    const { contract, settings } = draft;
    const placement = new Placement(draft, parts, fixed, isPlaced);
    const { bySite } = placement;
    const sorts = contract.hasSwitchedColumns ? withNamedSorts(draft, asked, bySite) : asked;
    for (const { by } of sorts) for (const site of by.sites) bySite[site] = { kind: 'sorted' };
    this.facetFilters = facetOf && placement.filtersAbove(facetOf);
    this.sorts = withDirection(contract.hasRelations ? placement.relate(sorts) : sorts, direction);
    this.bySite = bySite;
    this.timeZone = settings.timeZone;
    this.calendar = settings.calendar;
    this.leftOut = leftOut;
    this.nullSites = placement.nullSites?.filter((site) => isPicked(site, bySite)).map(({ index }) => index);
    this.#parts = parts;
    this.#fixed = fixed;
  }

  /** The parts that the request sent, and the defaults: all but those that `with()` fixed. */
  get unfixedParts(): Tree[] {
    return this.#parts.filter((part) => !this.#fixed.includes(part));
  }

  /** The conditions of `unfixedParts`. They are to be read, and cannot be run. */
  get unfixedBySite(): ConditionsBySite {
    // A fixed flag still decides which sites the query has.
    return this.#with({ parts: [...this.#fixed.filter(isFlag), ...this.unfixedParts] }).bySite;
  }

  /** The parameters of all its parts. */
  get allParameters(): Parameter[] {
    return parametersOf(this.#parts);
  }

  /** The parameters that `with()` fixed. */
  get fixedParameters(): Parameter[] {
    return parametersOf(this.#fixed);
  }

  /** With one more condition. */
  and(term: Term): ParsedRequest {
    return this.#with({ parts: [...this.#parts, term] });
  }

  /** With other values in the terms that `with()` did not fix. */
  mapUnfixedTerms(change: (term: Term) => Term): ParsedRequest {
    return this.#with({
      parts: this.#parts.map((part) => (this.#fixed.includes(part) ? part : mapTerms(part, change))),
    });
  }

  /** For a facet of a field of `many`. */
  countingChildrenOf(place: FieldAtSite): ParsedRequest {
    return this.#with({ facetOf: place });
  }

  /** Without some parts. `isUnwanted` is never asked about a fixed or a required one. */
  without(isUnwanted: (part: Tree) => boolean): ParsedRequest {
    return this.#with({ parts: this.#parts.filter((part) => !this.#isOptional(part) || !isUnwanted(part)) });
  }

  /** Without the parts that test an unwanted field at its site. A fixed or a required one goes only if it tests nothing but aggregates. */
  withoutGroupFilters(
    isUnwanted: (field: DeclaredField, site: Site) => boolean,
    written: LeftOut['written'] = [],
  ): ParsedRequest {
    const sites: number[] = [];
    const isPlaced: IsPlaced = (part, site) => {
      const goes =
        (this.#isOptional(part) || onlyPicksGroups(part, site)) &&
        usagesAt(part, site).some((usage) => fieldsOf(usage).some((field) => isUnwanted(field, site)));
      if (goes) sites.push(site.index);
      return !goes;
    };
    return this.#with({ isPlaced, leftOut: { sites, written } });
  }

  #isOptional(part: Tree): boolean {
    return !this.#fixed.includes(part) && !isRequired(part);
  }

  #with(changes: Partial<Content>): ParsedRequest {
    return new ParsedRequest(this.draft, {
      parts: this.#parts,
      fixed: this.#fixed,
      sorts: this.sorts,
      ...changes,
    });
  }
}
