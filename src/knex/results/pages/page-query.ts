import { GrinderError } from '../../../errors.js';
import type { RowPosition, SomeRows } from '../../../reports/slices.js';
import type { DatabaseError, Dialect } from '../../dialects/dialect.js';
import { Filler } from '../../fill/filler.js';
import type { Query } from '../../internals/builder.js';
import { isTransacting } from '../../internals/client.js';
import type { Row, Variant } from '../../run/executor.js';
import { ResultSet } from '../result-set.js';
import type { TotalColumn } from './page-total.js';
import type { PageStrategy } from './strategy.js';

export interface FetchedRows extends SomeRows<Row> {
  /** The position of each row, if the page `keepsPositions`. */
  readonly positions?: readonly RowPosition[] | undefined;
}

/** One page that is asked for. */
export interface PageShape {
  readonly strategy: PageStrategy;
  readonly size: number;
  /** Set if the page's own statement counts all the rows. */
  readonly total: TotalColumn | undefined;
  /** Whether every row needs a cursor, and not only the first and the last. */
  readonly keepsPositions?: boolean;
}

/**
 * A query that skips rows. `page` is all that its SQL depends on, and so is its key in the cache. The offset is bound
 * where Knex allows, so that all pages but the first share a plan.
 */
export function withOffset(
  page: PageShape & Record<string, unknown>,
  offset: number,
  dialect: Dialect,
  build: (filler: Filler, offset: unknown) => Query,
): Variant {
  const common = { keepsForm: true, skipsRows: offset > 0 };
  return offset === 0 || !dialect.knex.bindsOffset
    ? { ...common, key: [page, offset], build: (filler) => build(filler, offset || undefined) }
    : { ...common, key: page, extras: [offset], build: (filler, [bound]) => build(filler, bound) };
}

/**
 * Sends a page whose SQL depends on what is remembered of the schema. `send` returns `undefined` if its response
 * shows that the memory was out of date. Then, and if the SQL no longer fits the tables, it is sent again with the memory
 * cleared. A query that the server has stopped is never sent again.
 */
export async function withFreshSchema<Result>(
  { executor, dialect }: ResultSet,
  isRemembered: boolean,
  send: () => Promise<Result | undefined>,
): Promise<Result> {
  const canRetry = (error: unknown) =>
    isRemembered &&
    !isTransacting(executor.client) &&
    !(error instanceof GrinderError) &&
    dialect.isSchemaError(error as DatabaseError);
  let result = await send().catch((error: unknown) => {
    if (!canRetry(error)) throw error;
    return undefined;
  });
  // After an error, the first try may only learn what the second needs.
  result ??= (await send()) ?? (await send());
  if (result === undefined)
    throw new GrinderError("The query's result columns kept changing while a page was fetched");
  return result;
}
