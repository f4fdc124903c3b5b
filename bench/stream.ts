// The time and the heap of an export. ROWS sets the sizes: ROWS=200000,2000000
import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { template } from 'knex-grinder';
import { onEachDatabase } from './support/databases.js';
import { seedEvents } from './support/events.js';
import { figure, printTable, timeOf } from './support/measure.js';

/** Past this, batches with no index to follow would take many minutes. */
const MOST_ROWS_WITHOUT_INDEX = 200_000;

function heapAfterCollection(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** The collections are not a part of the time. */
async function measureExport(rows: AsyncIterable<unknown>, expected: number): Promise<string> {
  const before = heapAfterCollection();
  let [count, most, collecting] = [0, 0, 0];
  const time = await timeOf(async () => {
    for await (const row of rows) {
      if (row && ++count % 49_000 !== 0) continue;
      const start = performance.now();
      most = Math.max(most, heapAfterCollection() - before);
      collecting += performance.now() - start;
    }
  });
  assert.equal(count, expected);
  return `${figure((time - collecting) / 1000)} s, ${(most / 2 ** 20).toFixed(1)} MB`;
}

const exportsOf = (db: Knex) => ({
  'By the key': template(db('events'), { key: 'id' }),
  'Sorted with no index': template(db('events').orderBy('amount'), { key: 'id' }),
  Groups: template(db('events').select('email').count('* as n').groupBy('email'), { key: 'email' }),
});

export async function stream(): Promise<void> {
  for (const size of (process.env.ROWS ?? '200000,2000000').split(',').map(Number)) {
    const lines: string[][] = [];
    await onEachDatabase(async (db, name) => {
      await seedEvents(db, size, false);
      for (const [i, [title, report]] of Object.entries(exportsOf(db)).entries()) {
        const inBatches = i === 0 || size <= MOST_ROWS_WITHOUT_INDEX;
        lines.push([
          name,
          title,
          inBatches ? await measureExport(report.stream(''), size) : 'Not run',
          await measureExport(report.stream('', { singleQuery: true }), size),
        ]);
      }
    });
    printTable(
      `An export of ${figure(size)} rows`,
      ['Database', 'Export', 'By default', 'With singleQuery'],
      lines,
    );
  }
}
