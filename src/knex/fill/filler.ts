import type { Knex } from 'knex';
import type { Comparison, Condition } from '../../conditions/condition.js';
import type { Field, Value } from '../../conditions/field.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { DEFAULT_LIMITS, limitError, refusePast } from '../../contract/limits.js';
import type { Switch } from '../../contract/site.js';
import { issueOf, type IssueCode } from '../../errors.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { Bound, Fragment, type Sql } from '../building/sql.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Binder } from '../dialects/parts/values.js';
import type { Driver } from '../drivers/index.js';
import type { Client } from '../internals/builder.js';
import type { AnalysedTemplate } from '../model/template.js';
import type { ConditionItem, Node } from '../tree/nodes.js';
import { ArraySlot, Slot, type Slots } from './slot.js';
import { Tally } from './tally.js';

/**
 * Makes the condition of a custom predicate: raw SQL, a callback that adds conditions, or a subquery for EXISTS.
 * `column` can be bound with `??`.
 */
export type CustomPredicate = {
  // A method's parameters are checked both ways, so a predicate may declare the narrower value that it expects.
  make(
    column: string | Knex.Raw,
    value: Value | readonly Value[],
    client: Knex.Client,
  ): Knex.Raw | Knex.QueryBuilder | Knex.QueryCallback;
}['make'];

export type CustomPredicates = Readonly<Record<string, CustomPredicate>>;

/** What a node returns when it drops out. */
export const DROPPED = Symbol('dropped');

/** The check is made as each value is bound, because the cache does not know a pattern's length. */
function withinPatternLimit(binder: Binder, { name }: Field, { maxPatternBytes }: Driver): Binder {
  if (!binder.isPattern || maxPatternBytes === undefined) return binder;
  const convert = (value: Value) => {
    const pattern = String(binder.convert?.(value));
    refusePast(
      { ...DEFAULT_LIMITS, patternBytes: maxPatternBytes },
      'patternBytes',
      Buffer.byteLength(pattern),
      name,
    );
    return pattern;
  };
  return { ...binder, convert };
}

/** A template, and the connection that its SQL is for. */
export interface FillTarget {
  readonly template: AnalysedTemplate;
  readonly predicates: CustomPredicates;
  readonly client: Client;
  readonly driver: Driver;
  readonly maxBindings: number;
}

/** What holds for one part of a query. */
interface FillOptions {
  /** The query context of the builder that is being filled. */
  readonly context: unknown;
  /** A site that counts as used though it has no condition, so that an `optional` around it stays. */
  readonly activeSite?: number | undefined;
  /** Whether the query may become a subquery of another. */
  readonly isNested?: boolean;
  /** What the rows of the `many` that is being counted or aggregated must meet. */
  readonly childFilters?: readonly Condition[] | undefined;
}

/** Fills the nodes of one template for one request. A part that needs other options gets another filler, from `with()`. */
export class Filler {
  readonly template: AnalysedTemplate;
  readonly bySite: ConditionsBySite;
  readonly dialect: Dialect;

  constructor(
    readonly target: FillTarget,
    readonly request: PlacedRequest,
    /** With these, the request's values are not bound but left for the cache to put in. */
    private readonly slots: Slots | undefined,
    /** Fills any node. It is handed down so that the fillers need not import each other. */
    readonly fill: (this: Filler, node: Node) => unknown,
    readonly options: FillOptions = { context: target.template.state.queryContext },
    readonly tally = new Tally(),
  ) {
    this.template = target.template;
    this.bySite = request.bySite;
    this.dialect = target.template.dialect;
  }

  with(changes: Partial<FillOptions>): Filler {
    // Two spreads would take a quarter of the time of `grind()`.
    const options = Object.assign({}, this.options, changes);
    return new Filler(this.target, this.request, this.slots, this.fill, options, this.tally);
  }

  /** A filler for a second look at some nodes, whose bindings and errors do not count. */
  forDryRun(fill = this.fill): Filler {
    return new Filler(this.target, this.request, this.slots, fill).with({
      activeSite: this.options.activeSite,
    });
  }

  fragment(sql: Sql): Fragment {
    return new Fragment(sql, this.template.state.client, this.options.context);
  }

  usesAny(sites: readonly number[]): boolean {
    const { leftOut, nullSites } = this.request;
    return sites.some(
      (site) =>
        this.bySite[site] !== undefined ||
        site === this.options.activeSite ||
        leftOut?.sites.includes(site) ||
        nullSites?.includes(site),
    );
  }

  /** Whether a condition starts with OR. One in a callback that was not picked is not there at all, nor is its OR. */
  startsWithOr({ or, callback }: ConditionItem): boolean {
    return or && (callback === undefined || this.bySite[callback] !== undefined);
  }

  isOn(needed: Switch | undefined): boolean {
    return needed === undefined || this.template.contract.parameters.isOn(needed, this.bySite);
  }

  /** A comparison's values, or their slots. Only their number is for a printer to look at. */
  valuesOf({ values }: Pick<Comparison, 'values'>): readonly unknown[] {
    return this.slots?.get(values) ?? values;
  }

  bind(comparison: Comparison, binder: Binder, values = this.valuesOf(comparison)): Bound {
    this.count(comparison, values.length);
    return this.bindAgain(comparison, binder, values);
  }

  /** Binds values that have been counted against `limits.bindings` already. */
  bindAgain(comparison: Comparison, binder: Binder, values = this.valuesOf(comparison)): Bound {
    const { mark, convert } = withinPatternLimit(binder, comparison.field, this.target.driver);
    if (!convert) return new Bound(values, mark);
    return new Bound(
      values.map((value) =>
        value instanceof Slot ? new Slot(value.index, convert) : convert(value as Value),
      ),
      mark,
    );
  }

  /** A comparison's values as the items of an array. */
  itemsOf(comparison: Comparison, { convert }: Binder): readonly unknown[] {
    this.count(comparison, comparison.values.length);
    const each = (given: Value | readonly Value[]) => (convert ? [given].flat().map(convert) : given);
    return this.valuesOf(comparison).flatMap((value) =>
      value instanceof Slot ? new Slot(value.index, each) : each(value as Value),
    );
  }

  bindArray(
    items: readonly unknown[],
    mark = '?',
    finish = this.target.driver.toArray ?? ((all: readonly unknown[]): unknown => all),
  ): Bound {
    return new Bound(
      [items.some((item) => item instanceof Slot) ? new ArraySlot(items, finish) : finish(items)],
      mark,
    );
  }

  refuse(param: string, code: IssueCode, problem: string): typeof DROPPED {
    this.tally.report(issueOf(param, code, problem));
    return DROPPED;
  }

  /** Counts some bindings against `limits.bindings`. */
  count({ field }: Pick<Comparison, 'field'>, bindings: number): void {
    const { limits } = this.template.contract.settings;
    const most = Math.min(limits.bindings, this.target.maxBindings);
    if (this.tally.countBindings(bindings) > most)
      throw limitError({ ...limits, bindings: most }, 'bindings', field.name);
  }
}
