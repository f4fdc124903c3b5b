import type { Knex } from 'knex';
import { TemplateError } from '../../errors.js';
import type { Position } from '../dialects/dialect.js';
import { fillOrdering, isTerm } from '../fill/fill-order.js';
import type { SortTerm } from '../fill/fill-order.js';
import { ground } from '../fill/index.js';
import type { Job } from '../fill/job.js';
import { clausesOf, selects, shellOf } from '../internals.js';
import type { Builder } from '../internals.js';
import { copy, derive, has } from '../reshape.js';
import { Bound, Fragment } from '../sql.js';

import { execute } from './execute.js';
import type { Row } from './execute.js';
import { Keyset } from './keyset.js';
import type { Bookmark } from './keyset.js';
import { countRows, surveyColumns } from './measure.js';

export type { Position };

/** Where a row stands in the order. */
export interface Place {
  readonly positions: readonly Position[];
  /** Whether less than a page of earlier rows share its first sort value. It bears on speed only. */
  readonly fewTies: boolean;
}

export interface Slice {
  readonly results: unknown[];
  /** Where the last row stands, if the template has a key and more rows follow. */
  readonly next: Place | undefined;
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
    private readonly job: Job,
    transaction: Knex.Transaction | undefined,
  ) {
    const { root, shell } = job.blueprint;
    if (root.kind !== 'bound' || !selects(shell)) {
      throw new TemplateError('page() needs a query builder that selects');
    }
    this.query = ground(job) as Builder;
    if (transaction) this.query.transacting(transaction);
    const { limit, offset } = clausesOf(this.query).single;
    this.offset = ownOffset(offset);
    this.limit = typeof limit === 'number' && limit >= 0 ? limit : Infinity;
    this.terms = root.ordering.key.length > 0 ? fillOrdering(root.ordering, job).filter(isTerm) : undefined;
  }

  async count(): Promise<number> {
    return Math.min(this.limit, Math.max(0, (await countRows(this.query, this.job)) - this.offset));
  }

  /** A cursor's values as SQL, or `undefined` if they are not this database's. */
  bookmark({ positions, fewTies }: Place): Bookmark | undefined {
    const values = positions.map((position) => position && this.job.dialect.positions.bind(...position));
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
    const keyset = await Keyset.open(this.query, this.terms, this.job);
    const rows = await (after ? keyset.after(after, wanted) : keyset.from(this.offset + start, wanted));
    const results = this.finish(rows.slice(0, size).map(({ row }) => row));
    if (rows.length <= size) return { results, next: undefined };
    const positions = rows[size - 1]!.locate();
    return { results, next: { positions, fewTies: String(rows[0]!.locate()[0]) !== String(positions[0]) } };
  }

  /** With no key, every column breaks ties. Rows that still tie are alike, and their order does not matter. */
  private async withoutKey(start: number, size: number): Promise<Row[]> {
    const sortable = await surveyColumns(this.query, this.job);
    const positions = sortable.flatMap((canSort, i) => (canSort ? [i + 1] : []));
    // DISTINCT ON takes only an ORDER BY that starts with its own columns.
    const mustWrap = this.job.blueprint.outlook!.isDistinctOn && !has(this.query, 'order');
    const query = mustWrap ? derive(this.query, ['limit', 'offset']) : copy(this.query);
    if (positions.length > 0) query.orderByRaw(positions.join(', '));
    return (await execute(query.limit(size).offset(this.offset + start), this.job.dialect)).rows;
  }

  /** Does what awaiting the builder would have done to the rows. */
  private finish(rows: Row[]): unknown[] {
    const { client, method, queryContext } = shellOf(this.query);
    const results = method === 'pluck' ? rows.map((row) => Object.values(row)[0]) : rows;
    return client.postProcessResponse(results, queryContext) as unknown[];
  }
}
