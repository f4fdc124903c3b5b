import { fetchSlice, toResults, type PageStart, type Slice } from './pages/pager.js';
import { ResultSet } from './result-set.js';
import { allRowsQuery, fetchAllRows } from './run.js';

/** Large enough that a sort with no index is not repeated too often, and small enough to keep memory flat. */
const BATCH = 5_000;

/** All the rows. With a key they come in batches by cursor, and no connection is held between two batches. */
export async function* streamRows(rows: ResultSet): AsyncGenerator<unknown, void, undefined> {
  // Batches in an order that changes between queries would repeat some rows, and lose others.
  if (!rows.layout.hasKey || rows.volatility)
    return yield* await toResults(rows, (await fetchAllRows(rows)).rows);
  for (let start: PageStart | undefined = { offset: 0 }; start;) {
    const { results, next }: Slice = await fetchSlice(rows, start, BATCH);
    for (const result of results) yield result;
    start = next && { after: next };
  }
}

/** All the rows, from one query. */
export async function* streamSingleQuery(rows: ResultSet): AsyncGenerator<unknown, void, undefined> {
  for await (const batch of rows.executor.fetchInBatches(await allRowsQuery(rows)))
    for (const result of await toResults(rows, batch)) yield result;
}
