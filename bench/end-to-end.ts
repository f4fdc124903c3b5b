import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { placeholder, template } from 'knex-grinder';
import { onEachDatabase } from './databases.js';
import { figure, median, printTable } from './measure.js';
import { requests, withPlaceholders } from './report.js';
import { byKnex } from './rivals.js';

async function seed(db: Knex): Promise<void> {
  await db.raw(
    'create table stores (id integer primary key, name varchar(40), region varchar(40), manager varchar(40))',
  );
  await db.raw('create table sales (store_id integer, amount integer, kind varchar(40), sold_on date)');
  const stores = Array.from({ length: 50 }, (_, id) => ({
    id,
    name: `store ${id}`,
    region: `region ${id % 4}`,
    manager: `manager ${id % 5}`,
  }));
  const sales = Array.from({ length: 2000 }, (_, n) => ({
    store_id: n % 50,
    amount: n % 97,
    kind: ['food', 'toys', 'books'][n % 3],
    sold_on: `2024-0${1 + (n % 9)}-15`,
  }));
  await db('stores').insert(stores);
  await db.batchInsert('sales', sales, 400);
  await db.raw(db.client.dialect === 'mysql' ? 'analyze table stores, sales' : 'analyze stores');
}

/** The gap is small beside a round trip's noise, so the two ways alternate on every call and are compared in pairs. */
async function race<Input>(
  ways: readonly ((input: Input) => PromiseLike<unknown>)[],
  inputs: readonly Input[],
  rounds: number,
) {
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round <= rounds; round++) {
    for (const input of inputs) {
      for (const i of round % 2 ? [0, 1] : [1, 0]) {
        const start = performance.now();
        await ways[i]!(input);
        if (round > 0) times[i]!.push((performance.now() - start) * 1000);
      }
    }
  }
  const ratio = median(times[0].map((time, i) => time / times[1][i]!));
  return [...times.map((list) => `${figure(median(list))} µs`), `${ratio.toFixed(2)}×`];
}

const sorted = (rows: unknown) => (rows as object[]).map((row) => JSON.stringify(row)).sort();

export async function endToEnd(): Promise<void> {
  const rows: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    const lookup = template(db('stores').where(placeholder('id', 'integer')));
    const ids = Array.from({ length: 500 }, (_, n) => ({ id: String(n % 50) }));
    rows.push([
      name,
      'Primary key',
      ...(await race(
        [({ id }) => db('stores').where('id', Number(id)), (params) => lookup.run(params)],
        ids,
        20,
      )),
    ]);

    const report = withPlaceholders(db);
    const some = requests.slice(0, 256);
    for (const params of some)
      assert.deepEqual(sorted(await report.run(params)), sorted(await byKnex(db, params)));
    rows.push([
      name,
      'Report',
      ...(await race([(params) => byKnex(db, params), (params) => report.run(params)], some, 10)),
    ]);
  });
  printTable('Request to rows', ['Database', 'Query', 'Knex by hand', '`run()`', 'Speed'], rows);
}
