import { fields, search, template } from 'knex-grinder';
import { ids, refuses } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, storeIds } from '../support/data/shop.js';

const test = onDatabases(shop);

const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
const repeat = (count, wrap, start) => upTo(count).reduce(wrap, start);

/** For each limit: its value, and a request of any size that uses it. */
const LIMITS = [
  ['listItems', 10_000, (size) => ({ id_in: upTo(size) })],
  ['listItems', 10_000, (size) => `id_in=${upTo(size).map((n) => n % 7)}`],
  [
    'listItems',
    10_000,
    (size) =>
      upTo(Math.min(size, 100_000))
        .map((n) => `id[]=${n % 7}`)
        .join('&'),
  ],
  [
    'bindings',
    30_000,
    (size) => ({
      or: upTo(Math.ceil(size / 10_000)).map((n) => ({
        id: upTo(Math.min(10_000, size - (n - 1) * 10_000)),
      })),
    }),
  ],
  ['conditions', 500, (size) => ({ or: upTo(size).map((id) => ({ id })) })],
  ['conditions', 500, (size) => ({ name_like_any: upTo(size).map((n) => (n === 1 ? 'harb' : `x${n}`)) })],
  [
    'conditions',
    500,
    (size) => ({
      filter: upTo(size)
        .map(() => 'id>0')
        .join('&'),
    }),
  ],
  [
    'depth',
    32,
    (size) => ({
      filter: repeat(size, (inner, n) => ({ [n % 2 ? 'or' : 'and']: [inner, { id: 1 }] }), { id: 1 }),
    }),
  ],
  ['depth', 32, (size) => ({ filter: `${'('.repeat(size)}id=1${')'.repeat(size)}` })],
  ['depth', 32, (size) => ({ filter: `${'{"not":'.repeat(size)}{"id":1}${'}'.repeat(size)}` })],
  ['depth', 32, (size) => `filter${'[or][0]'.repeat(size)}[id]=1`],
  ['depth', 32, (size) => repeat(size, (inner) => ({ g: [inner] }), { id: 1 })],
  ['textLength', 2_000, (size) => ({ name_not_eq: 'x'.repeat(size) })],
  ['expressionLength', 10_000, (size) => ({ filter: `id=1${' '.repeat(size - 9)}|id=2` })],
  ['queryStringLength', 1_048_576, (size) => 'id=1'.padEnd(size, '&')],
];

for (const [i, [limit, most, make]] of LIMITS.entries()) {
  test(`${limit}, form ${i}: the limit runs, and one more is refused`, async (t, db) => {
    t.is((await ids(openStores(db), make(most)))[0], 1);
    t.is(
      refuses(t, openStores(db), make(most + 1), new RegExp(`limits\\.${limit}`)).issues.at(-1).code,
      'limit',
    );
    t.true(
      refuses(t, openStores(db), make(most * (most < 1000 ? 3_000 : 20)), /past the limit/).message.length <
        1_000,
    );
  });
}

test.on('sqlite')('requests that make no conditions are bounded too', (t, db) => {
  const cyclic = { or: [] };
  cyclic.or.push(cyclic, cyclic);
  const wide = repeat(25, (inner) => ({ or: [inner, inner] }), {});
  const junk = Object.fromEntries(upTo(100_000).map((n) => [`k${n}`, 1]));
  const lists = { filter: repeat(100_000, (inner) => [inner], []) };
  for (const params of [
    cyclic,
    wide,
    junk,
    lists,
    { id: new Array(2 ** 32 - 1) },
    { order: 'id,'.repeat(10_000) },
    { [`${'name_or_'.repeat(600)}name_eq`]: 'x' },
  ]) {
    t.true(refuses(t, openStores(db), params, /past the limit/).issues.length <= 502);
  }
});

test('a search counts a condition for each term and column', async (t, db) => {
  const report = template(storeIds(db).where(search(['name', 'region'])));
  t.deepEqual(await ids(report, { search: '-z '.repeat(250) }), ALL);
  refuses(t, report, { search: '-z '.repeat(251) }, /limits\.conditions/);
});

test('limits can be moved, and a long run of ORs still fits the database', async (t, db) => {
  const report = template(storeIds(db).where(fields({ id: 'integer' })), {
    limits: { conditions: 3_000, listItems: 3_000 },
  });
  t.deepEqual(await ids(report, { id_eq_any: upTo(3_000) }), ALL);
  refuses(t, report, { id: upTo(3_001) }, /3000 items/);
});
