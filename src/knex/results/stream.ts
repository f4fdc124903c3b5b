import { rowsInBatches } from '../../reports/slices.js';
import { pagerOf, toResults } from './pages/pager.js';
import { ResultSet } from './result-set.js';
import { allRowsQuery, fetchAllRows } from './run.js';

/** Large enough that a sort with no index is not repeated too often, and small enough to keep memory flat. */
const BATCH = 5_000;

async function* streamAtOnce(rows: ResultSet): AsyncGenerator<unknown, void, undefined> {
  yield* await toResults(rows, (await fetchAllRows(rows)).rows);
}

/** All the rows. With a key they come in batches by cursor, and no connection is held between two batches. */
export function streamRows(rows: ResultSet): AsyncGenerator<unknown, void, undefined> {
  // Batches in an order that changes between queries would repeat some rows, and lose others.
  if (!rows.layout.hasKey || rows.volatility) return streamAtOnce(rows);
  const pager = pagerOf(rows);
  return rowsInBatches((start) => pager.fetchSlice(start, BATCH));
}

/** All the rows, from one query. */
export async function* streamSingleQuery(rows: ResultSet): AsyncGenerator<unknown, void, undefined> {
  for await (const batch of rows.executor.fetchInBatches(await allRowsQuery(rows)))
    for (const result of await toResults(rows, batch)) yield result;
}
