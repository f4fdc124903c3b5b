// Each endpoint and its port get the same generated URLs, and must answer with the same page or both refuse.
import test from 'ava';
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import { openDatabase } from '../../examples/data.js';
import * as byHand from '../../examples/ports/by-hand.js';
import * as ported from '../../examples/ports/ported.js';
import { RUNS, SEED } from '../support/assertions.js';

const db = await openDatabase();
test.after.always(() => db.destroy());

/** Mostly good values, and now and then a blank or a bad one. */
const valueOf = (good, bad = 'nope') =>
  fc.oneof({ weight: 14, arbitrary: good }, { weight: 1, arbitrary: fc.constantFrom('', bad) }).map(String);
const among = (...values) => fc.constantFrom(...values);
const commas = (...values) => fc.shuffledSubarray(values, { minLength: 1 }).map(String);
const number = (min, max) => valueOf(fc.integer({ min, max }), '1.5');
const day = valueOf(
  fc.integer({ min: 0, max: 400 }).map((n) => new Date(Date.UTC(2025, 0, n)).toISOString().slice(0, 10)),
  '2025-02-30',
);
const regions = commas('North', 'South', 'East');
const operators = (column, most) => ({
  ...Object.fromEntries(
    ['', '[$ne]', '[$gt]', '[$gte]', '[$lt]', '[$lte]'].map((operator) => [
      column + operator,
      number(0, most),
    ]),
  ),
  [`${column}[$in][]`]: fc.array(number(0, most), { maxLength: 9 }),
  [`${column}[$nin][]`]: fc.array(number(0, most), { maxLength: 3 }),
  [`$sort[${column}]`]: valueOf(among(1, -1)),
});

const KEYS = {
  listSales: {
    date_from: day,
    date_to: day,
    categories: valueOf(commas('Food', 'Toys', 'Books')),
    region: valueOf(
      fc.tuple(among('IS', 'IS_NOT'), regions).map((parts) => parts.join(':')),
      'IS:Mars',
    ),
    sortBy: valueOf(among('soldOn', 'amount')),
    sortOrder: valueOf(among('asc', 'desc', 'DESC')),
    pageSize: number(0, 300),
    page: number(0, 9),
  },
  listStores: {
    name__icontains: valueOf(among('MILL', 'r', '%', '_', 'e l')),
    region__in: valueOf(regions),
    id: number(0, 40),
    id__gte: number(0, 20),
    id__lte: number(10, 40),
    search: valueOf(among('road', 'north a', 'PARK st')),
    ordering: valueOf(commas('-name', 'region', '-id')),
    limit: number(0, 90),
    offset: number(-1, 9),
  },
  findSales: {
    ...operators('store_id', 32),
    ...operators('amount', 300),
    $limit: number(0, 90),
    $skip: number(-1, 30),
  },
};

const urlsOf = (keys) =>
  fc
    .shuffledSubarray(Object.keys(keys), { maxLength: 5 })
    .chain((some) =>
      fc.tuple(...some.map((key) => keys[key].map((values) => [values].flat().map((value) => [key, value])))),
    )
    .map((pairs) => String(new URLSearchParams(pairs.flat())));

async function answerOf(ask, Refusal) {
  try {
    return await ask();
  } catch (error) {
    if (error instanceof Refusal) return 400;
    throw error;
  }
}

for (const [name, keys] of Object.entries(KEYS)) {
  test.serial(`${name} keeps its URLs`, async (t) => {
    const report = ported[name](db);
    const askPort = (url) =>
      report.page(url).then(({ results, meta }) => ({ rows: results, total: meta.total_record_count }));
    for (const url of fc.sample(urlsOf(keys), { ...SEED, numRuns: RUNS * 2 })) {
      const expected = await answerOf(() => byHand[name](db, new URLSearchParams(url)), byHand.BadRequest);
      t.deepEqual(await answerOf(() => askPort(url), ParamError), expected, decodeURIComponent(url));
    }
  });
}
