import type { Knex } from 'knex';
import { TemplateError } from '../../errors.js';
import type { SortValue } from '../dialects/dialect.js';
import { fillOrdering, isTerm } from '../fill/fill-order.js';
import type { SortTerm } from '../fill/fill-order.js';
import type { Filler } from '../fill/filler.js';
import { ground } from '../fill/index.js';
import { clausesOf, selects, stateOf } from '../internals.js';
import type { Builder } from '../internals.js';
import { copy, derive, has } from '../reshape.js';
import { Bound, Fragment } from '../sql.js';
import { execute } from './execute.js';
import type { Row } from './execute.js';
import { Keyset } from './keyset.js';
import type { Bookmark } from './keyset.js';
import { countRows, surveyColumns } from './measure.js';

export type { SortValue };

/** Where a row stands in the order. */
export interface RowPosition {
  readonly sortValues: readonly SortValue[];
  /** Whether less than a page of earlier rows share its first sort value. It bears on speed only. */
  readonly fewTies: boolean;
}

export interface Slice {
  readonly results: unknown[];
  /** Where the last row stands, if the template has a key and more rows follow. */
  readonly next: RowPosition | undefined;
}

function ownOffset(offset: unknown): number {
  const value =
    offset instanceof Fragment && offset.sql instanceof Bound ? offset.sql.values[0] : (offset ?? 0);
  if (typeof value !== 'number')
    throw new TemplateError('page() cannot page a query whose offset is an expression');
  return value;
}

/** Reads parts of one ground query. Row numbers count from the query's own OFFSET, and end at its own LIMIT. */
export class Pager {
  /** The whole order, if the template has a key. */
  readonly terms: readonly SortTerm[] | undefined;
  private readonly query: Builder;
  private readonly offset: number;
  private readonly limit: number;

  constructor(
    private readonly filler: Filler,
    transaction: Knex.Transaction | undefined,
  ) {
    const { root, state } = filler.template;
    if (root.kind !== 'bound' || !selects(state)) {
      throw new TemplateError('page() needs a query builder that selects');
    }
    this.query = ground(filler) as Builder;
    if (transaction) this.query.transacting(transaction);
    const { limit, offset } = clausesOf(this.query).single;
    this.offset = ownOffset(offset);
    this.limit = typeof limit === 'number' && limit >= 0 ? limit : Infinity;
    this.terms =
      root.ordering.key.length > 0 ? fillOrdering(root.ordering, filler).filter(isTerm) : undefined;
  }

  async count(): Promise<number> {
    return Math.min(this.limit, Math.max(0, (await countRows(this.query, this.filler)) - this.offset));
  }

  /** A cursor's values as SQL, or `undefined` if they are not this database's. */
  bookmark({ sortValues, fewTies }: RowPosition): Bookmark | undefined {
    const values = sortValues.map((position) => position && this.filler.dialect.sortValues.bind(...position));
    return values.includes(undefined) || values.length !== this.terms?.length
      ? undefined
      : { values: values as Bookmark['values'], fewTies };
  }

  /** `size` rows from the row numbered `start`, which is found by `after` if that is given. */
  async slice(start: number, size: number, after?: Bookmark): Promise<Slice> {
    const remaining = this.limit - start;
    if (remaining <= 0) return { results: [], next: undefined };
    if (!this.terms) {
      return {
        results: this.finish(await this.withoutKey(start, Math.min(size, remaining))),
        next: undefined,
      };
    }
    // One row more than the page shows whether there is a next.
    const wanted = Math.min(size + 1, remaining);
    const keyset = await Keyset.open(this.query, this.terms, this.filler);
    const rows = await (after ? keyset.after(after, wanted) : keyset.from(this.offset + start, wanted));
    const results = this.finish(rows.slice(0, size).map(({ row }) => row));
    if (rows.length <= size) return { results, next: undefined };
    const sortValues = rows[size - 1]!.locate();
    return { results, next: { sortValues, fewTies: String(rows[0]!.locate()[0]) !== String(sortValues[0]) } };
  }

  /** With no key, every column breaks ties. Rows that still tie are alike, and their order does not matter. */
  private async withoutKey(start: number, size: number): Promise<Row[]> {
    const sortable = await surveyColumns(this.query, this.filler);
    const sortValues = sortable.flatMap((canSort, i) => (canSort ? [i + 1] : []));
    // DISTINCT ON takes only an ORDER BY that starts with its own columns.
    const mustWrap = this.filler.template.layout!.isDistinctOn && !has(this.query, 'order');
    const query = mustWrap ? derive(this.query, ['limit', 'offset']) : copy(this.query);
    if (sortValues.length > 0) query.orderByRaw(sortValues.join(', '));
    return (await execute(query.limit(size).offset(this.offset + start), this.filler.dialect)).rows;
  }

  /** Does what awaiting the builder would have done to the rows. */
  private finish(rows: Row[]): unknown[] {
    const { client, method, queryContext } = stateOf(this.query);
    const results = method === 'pluck' ? rows.map((row) => Object.values(row)[0]) : rows;
    return client.postProcessResponse(results, queryContext) as unknown[];
  }
}
