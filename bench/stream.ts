// The heap while a million rows are streamed.
import assert from 'node:assert/strict';
import { template } from 'knex-grinder';
import { onEachDatabase } from './support/databases.js';
import { seedEvents } from './support/events.js';
import { figure, printTable } from './support/measure.js';

const ROWS = 1_000_000;

function heapAfterCollection(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

export async function stream(): Promise<void> {
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seedEvents(db, ROWS, false);
    const [before, start] = [heapAfterCollection(), performance.now()];
    let [last, most] = [0, 0];
    for await (const { id } of template(db('events'), { key: 'id' }).stream('')) {
      last = id;
      if (id % 49_000 === 0) most = Math.max(most, heapAfterCollection() - before);
    }
    assert.equal(last, ROWS);
    lines.push([name, `${figure((performance.now() - start) / 1000)} s`, `${figure(most / 2 ** 20)} MB`]);
  });
  printTable('Streaming a million rows', ['Database', 'Time', 'Most growth of the heap'], lines);
}
