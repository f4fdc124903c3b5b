// Each endpoint and its port get the same generated URLs, and must answer with the same page or both refuse.
import { readFileSync } from 'node:fs';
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
    .shuffledSubarray(Object.keys(keys), { maxLength: Math.min(5, Object.keys(keys).length) })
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

/** The first three pages of a connection, forwards or backwards. Each version has cursors of its own. */
async function pagesOf(ask, url, size) {
  const [cursorKey, end] = size.startsWith('last') ? ['before', 'startCursor'] : ['after', 'endCursor'];
  const pages = [];
  for (let cursor = ''; pages.length < 3 && cursor !== null;) {
    const { edges, pageInfo } = await ask(new URLSearchParams(`${url}&${size}&${cursorKey}=${cursor}`));
    pages.push([edges.map(({ node }) => node), pageInfo.hasPreviousPage, pageInfo.hasNextPage]);
    cursor = pageInfo[end];
  }
  return pages;
}

test.serial('reviewFeed keeps its URLs', async (t) => {
  const feed = ported.reviewFeed(db);
  const truth = valueOf(fc.boolean());
  const requests = fc.tuple(
    urlsOf({ votedOnly: truth, includeAngry: truth, store: number(1, 32) }),
    among('', 'first=0', 'first=4', 'first=90', 'first=-1', 'last=3', 'last=90'),
    among(null, 1, 2),
  );
  for (const [url, size, viewer] of fc.sample(requests, { ...SEED, numRuns: RUNS })) {
    t.deepEqual(
      await answerOf(() => pagesOf((params) => feed(params, viewer), url, size), ParamError),
      await answerOf(
        () => pagesOf((params) => byHand.reviewFeed(db, params, viewer), url, size),
        byHand.BadRequest,
      ),
      `${url} ${size} for ${viewer}`,
    );
  }
});

/** The lines of some functions of a file, which Prettier has formatted. Comments and shared validation do not count. */
function linesOf(file, ...names) {
  const blocks = readFileSync(`examples/ports/${file}`, 'utf8').trim().split('\n\n');
  return blocks
    .filter((block) => names.includes(/^(?:export )?(?:async )?(?:function|const) (\w+)/m.exec(block)?.[1]))
    .flatMap((block) => block.split('\n').filter((line) => !line.startsWith('/**'))).length;
}

test('each port is shorter than its original', (t) => {
  const ownHelpers = { listSales: ['parseOperator'] };
  for (const name of Object.keys(ported)) {
    const [before, after] = [
      linesOf('by-hand.ts', name),
      linesOf('ported.ts', name, ...(ownHelpers[name] ?? [])),
    ];
    t.log(`${name}: ${before} lines by hand, and ${after} as a template`);
    t.true(after > 0 && after < before, name);
  }
});
