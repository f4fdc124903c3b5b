import { ALWAYS, type Condition } from '../../conditions/condition.js';
import {
  subqueriesInFilters,
  countSubqueries,
  inSomeChild,
  shareChildren,
  sharedFilters,
} from '../../conditions/relations.js';
import type { FieldAtSite } from '../../contract/lookup/leftovers.js';
import type { Site, Sort } from '../../contract/site.js';
import type { Draft } from '../draft.js';
import { termsOf, type Term, type Tree } from '../tree.js';
import { pickCallbacks } from './flags.js';
import { SiteConditions } from './site-conditions.js';

function refuseGroup(draft: Draft, tree: Tree): void {
  const terms = termsOf(tree);
  const placeholders = terms.filter(({ parameter }) => !parameter.field);
  for (const { path } of placeholders) {
    draft.refuse(path, 'not_allowed', 'has a fixed place in the query, and cannot be used under OR or NOT');
  }
  if (placeholders.length > 0) return;
  const [first] = terms;
  if (!first)
    return draft.refuse(draft.contract.settings.keys.filter, 'not_allowed', 'has no fields to filter');
  const sitesOf = ({ parameter }: Term) => parameter.usages.map(({ site }) => site);
  const other =
    terms.find((term) => !sitesOf(term).some((site) => sitesOf(first).includes(site))) ??
    terms.at(-1) ??
    first;
  const [a, b] = [first, other].map(
    ({ parameter }) => `${parameter.field?.name} (${parameter.usages[0].site.place})`,
  );
  draft.refuse(
    other.path,
    'not_allowed',
    `joins ${a} and ${b} by OR, but they filter different parts of the query`,
  );
}

/** Whether a part goes to a site that declares it. */
export type IsPlaced = (part: Tree, site: Site) => boolean;

/** Hands the ANDed parts of requests to the sites that declare them. */
export class Placement {
  readonly bySite: (Condition | undefined)[];
  /** The sites of the `nullable` values that `with()` has fixed as NULL. */
  nullSites: Site[] | undefined = undefined;
  /** The parts of each site that has been given more than one. */
  private shared: (Condition[] | undefined)[] | undefined = undefined;

  private conditions: SiteConditions | undefined = undefined;

  /** `fixed` are those of the parts that `with()` fixed. */
  constructor(
    private readonly draft: Draft,
    private readonly parts: readonly Tree[],
    private readonly fixed: readonly Tree[] = [],
    private readonly isPlaced?: IsPlaced,
  ) {
    this.bySite = new Array<Condition | undefined>(draft.contract.sites.length);
    for (const part of parts) {
      if (part.kind === 'term') this.placeTerm(part);
      else if (part.kind !== 'where') this.placeGroup(part);
    }
    pickCallbacks(draft.contract.sitesInFlags, this.bySite);
  }

  /** Joins what is about one child, and counts the subqueries. Returns the sorts with their relations' `where`. */
  relate(asked: readonly Sort[]): readonly Sort[] {
    const { bySite, draft } = this;
    const sorts = asked.map((sort) => (sort.by.subqueries > 0 ? this.siteConditions.narrowSort(sort) : sort));
    let count = sorts.reduce((sum, sort) => sum + sort.by.subqueries + subqueriesInFilters(sort), 0);
    bySite.forEach((condition, site) => {
      if (!condition || countSubqueries(condition) === 0) return;
      count += countSubqueries((bySite[site] = shareChildren(condition)));
    });
    const { limits, keys } = draft.contract.settings;
    if (count > limits.relations) draft.stop(keys.filter, 'relations');
    return sorts;
  }

  /** Before `relate`: for each `many` above a field, what a child must meet for one more condition on the field to find it. */
  filtersAbove({ site, field: { relations } }: FieldAtSite): Condition[] {
    const added = this.siteConditions.forRequest.apply(
      inSomeChild(relations, ALWAYS, { isShared: true, orNone: true }),
      site,
    );
    return sharedFilters({ kind: 'all', parts: [this.bySite[site.index] ?? ALWAYS, added] }, relations);
  }

  private get siteConditions(): SiteConditions {
    return (this.conditions ??= new SiteConditions(this.draft, this.parts, this.fixed));
  }

  private conditionAt(part: Tree, site: Site): Condition | undefined {
    const { siteConditions } = this;
    return siteConditions.at(
      part,
      site,
      this.fixed.includes(part) ? siteConditions.forFixed : siteConditions.forRequest,
    );
  }

  private placeTerm(term: Term): void {
    const { parameter, conditions, path } = term;
    let i = 0;
    for (const { site, field } of parameter.usages) {
      const own = conditions[i++];
      const condition = field.path === undefined ? own : this.conditionAt(term, site);
      if (condition?.kind === 'switchedOff' && field.nullable) (this.nullSites ??= []).push(site);
      if (
        condition === undefined ||
        condition.kind === 'switchedOff' ||
        this.isPlaced?.(term, site) === false
      )
        continue;
      if (this.bySite[site.index] === undefined) this.bySite[site.index] = condition;
      else if (site.role === 'value' || site.role === 'flag')
        this.draft.refuse(path, 'invalid_value', 'is given twice');
      else this.add(site, condition);
    }
  }

  private placeGroup(tree: Tree): void {
    let hasPlace = false;
    for (const site of this.draft.contract.openSites) {
      const condition = this.conditionAt(tree, site);
      // A group with no fields in it (`or: []`) fits anywhere, but does not belong in an empty site.
      if (
        !condition ||
        (site.fields.length === 0 && site.outerClause !== 'where' && termsOf(tree).length === 0)
      )
        continue;
      if (this.isPlaced?.(tree, site) !== false) this.add(site, condition);
      hasPlace = true;
    }
    if (!hasPlace) refuseGroup(this.draft, tree);
  }

  private add({ index }: Site, condition: Condition): void {
    const existing = this.bySite[index];
    const parts = this.shared?.[index];
    if (existing === undefined) this.bySite[index] = condition;
    else if (parts) parts.push(condition);
    else this.bySite[index] = { kind: 'all', parts: ((this.shared ??= [])[index] = [existing, condition]) };
  }
}
