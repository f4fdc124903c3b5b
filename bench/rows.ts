// From a query string to rows, beside the same endpoint by hand.
import assert from 'node:assert/strict';
import { onEachDatabase } from './support/databases.js';
import { lookupByHand, lookupOf, pageByHand, pageOf, pageRequest, seedMusic } from './support/endpoint.js';
import { figure, median, printTable } from './support/measure.js';

type Way = (request: number) => PromiseLike<unknown>;

const CALLS = 3_000;
const WARM_UP = 500;

/** The gap is small beside a round trip's noise, so the two ways alternate on every call and are compared in pairs. */
async function race(byHand: Way, ours: Way): Promise<{ byHand: number; ratio: number }> {
  const pairs: number[][] = [];
  for (let request = 0; request < CALLS; request++) {
    const pair: number[] = [];
    for (const i of request & 8 ? [0, 1] : [1, 0]) {
      const start = performance.now();
      await [byHand, ours][i]!(request);
      pair[i] = (performance.now() - start) * 1000;
    }
    if (request >= WARM_UP) pairs.push(pair);
  }
  return { byHand: median(pairs.map(([time]) => time!)), ratio: median(pairs.map(([a, b]) => a! / b!)) };
}

export async function rows(): Promise<void> {
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seedMusic(db);
    const endpoints: Record<string, [Way, (prepare: boolean) => Way]> = {
      'Page and total': [
        (n) => pageByHand(db, pageRequest(n)),
        (prepare) => {
          const report = pageOf(db, prepare);
          return async (n) => {
            const { results, meta } = await report.page(pageRequest(n));
            return [results, meta.total_record_count];
          };
        },
      ],
      'Joined lookup': [
        (n) => lookupByHand(db, `id=${n + 1}`),
        (prepare) => {
          const report = lookupOf(db, prepare);
          return (n) => report.run(`id=${n + 1}`);
        },
      ],
    };
    for (const [title, [byHand, oursWith]] of Object.entries(endpoints)) {
      const results = [];
      for (const ours of [false, true].map(oursWith)) {
        for (let n = 0; n < 16; n++) assert.deepEqual(await ours(n), await byHand(n));
        results.push(await race(byHand, ours));
      }
      lines.push([
        name,
        title,
        `${figure(results[0]!.byHand)} µs`,
        ...results.map(({ ratio }) => `${ratio.toFixed(2)}×`),
      ]);
    }
  });
  printTable(
    'Request to rows',
    ['Database', 'Endpoint', 'Knex by hand', 'By default', 'With `prepare`'],
    lines,
  );
}
