import assert from 'node:assert/strict';
import { figure, timeOf } from './measure.js';

function heapAfterCollection(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** The collections are not a part of the time. */
export async function measureExport(rows: AsyncIterable<unknown>, expected: number): Promise<string> {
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
