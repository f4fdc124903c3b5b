import { once } from 'node:events';
import { createServer } from 'node:http';
import { parse } from 'node:querystring';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { fields, placeholder as p, template } from 'knex-grinder';
import Koa from 'koa';
import { expectIds, ids, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, storeIds } from '../support/shop.js';

const test = onDatabases(shop);

const QUERIES = [
  ...[
    'id=1&id=3',
    'id[]=1&id[]=3',
    'id%5B0%5D=1&id%5B7%5D=3',
    'id=1&id[]=3',
    'id_in=1,3',
    'id[in]=1,3',
    'filter[id][in][]=1&filter[id][in][]=3',
  ].map((query) => [query, [1, 3]]),
  ...[
    'staff_gt=7',
    'staff[gt]=7',
    'filter[staff_gt]=7',
    'filter[staff][gt]=7',
    'staff_between[start]=8&staff_between[end]=',
    'staff[start]=8',
  ].map((query) => [query, [1, 5]]),
  [Array.from({ length: 30 }, (_, i) => `id_in[]=${i + 5}`).join('&'), [5, 6]],
  [Array.from({ length: 30 }, (_, i) => `id_in[${i * 100}]=${i + 5}`).join('&'), [5, 6]],
  [
    'filter[or][0][and][0][not][or][0][id][gt]=1&filter[or][1][id][in][]=5&filter[or][1][id][in][]=6',
    [1, 5, 6],
  ],
  ['g[0][c][0][a][0][name]=name&g[0][c][0][p]=start&g[0][c][0][v][0][value]=m', [3, 4]],
  ['open_true=0&open_true=1&name=&order=', [1, 3, 5]],
];

test('every spelling of a query string agrees', async (t, db) => {
  await expectIds(t, openStores(db), QUERIES);
  await expectIds(
    t,
    openStores(db),
    QUERIES.map(([query, expected]) => [new URLSearchParams(query), expected]),
  );
  await expectIds(t, openStores(db), [
    ['?id=1', [1]],
    [undefined, ALL],
    [null, ALL],
    [Object.assign(Object.create({ id: 1 }), { staff: 4 }), [2]],
  ]);
});

const expressOf = (express) => (answer) =>
  createServer(express().get('/', async (req, res) => res.json(await answer(req.query))));

const SERVERS = {
  'Express 4': expressOf(express4),
  'Express 5': expressOf(express5),
  Koa: (answer) =>
    createServer(new Koa().use(async (ctx) => (ctx.body = await answer(ctx.query))).callback()),
  Fastify: async (answer) =>
    (
      await Fastify()
        .get('/', (request) => answer(request.query))
        .ready()
    ).server,
};

for (const [name, serve] of Object.entries(SERVERS)) {
  test.on('sqlite')(`what ${name} hands over agrees too`, async (t, db) => {
    const server = await serve((query) => ids(openStores(db), query).catch((error) => [error.message]));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => server.close().closeAllConnections());
    for (const [query, expected] of QUERIES) {
      t.deepEqual(
        await (await fetch(`http://127.0.0.1:${server.address().port}/?${query}`)).json(),
        expected,
        query,
      );
    }
  });
}

test('a placeholder is reached by the same spellings', (t, db) =>
  expectIds(
    t,
    template(storeIds(db).where(p('staff_gte', 'integer'))),
    ['staff[gte]=10', 'filter[staff_gte]=10', 'staff_gteq=10', 'filter=staff >= 10'].map((query) => [
      query,
      [1, 5],
    ]),
  ));

test('what is no request is refused', (t, db) => {
  for (const params of [[], 5, new Map(), Promise.resolve({})])
    refuses(t, openStores(db), params, /params must be/);
  for (const params of ['name=caf%E9', parse('name=caf%E9')])
    refuses(t, openStores(db), params, /name has a damaged character/);
  refuses(t, openStores(db), 'NAME_LIKE=a', /did you mean name_like/);
  refuses(t, openStores(db), 'id=1&id[gt]=2', /^id /);
});

test('a request that Express 5 may have cut short is refused', async (t, db) => {
  const query = (count) => `${'id=1&'.repeat(count)}name=Hill`;
  await expectIds(t, openStores(db), [
    [parse(query(998)), []],
    [query(999), []],
    [query(5_000), []],
  ]);
  refuses(t, openStores(db), parse(query(5_000)), /cut short/);
});

test('__proto__ and constructor are just unknown keys', (t, db) => {
  for (const params of [
    '__proto__[x]=1',
    'constructor[prototype][x]=1',
    'toString=1',
    JSON.parse('{"__proto__": {"x": 1}}'),
    'filter={"__proto__":1}',
    'order=constructor',
    'id[constructor]=1',
  ]) {
    refuses(t, openStores(db), params, /__proto__|constructor|toString/);
  }
  t.is({}.x, undefined);
});

test('root holds filters and sorts, and keys renames the reserved ones', async (t, db) => {
  await expectIds(
    t,
    openStores(db, { root: 'q' }),
    [
      ['q[region_eq]=North&q[s]=id+desc&commit=Search&page=2', [2, 1]],
      [{ q: { id: 3 } }, [3]],
      ['q=', ALL],
    ],
    sequence,
  );
  await expectIds(t, openStores(db, { root: 'q', defaults: { id_lt: 3 } }).with({ open: true }), [['', [1]]]);
  refuses(t, openStores(db, { root: 'q' }), 'q=North', /q must hold parameters/);
  const renamed = openStores(
    db,
    { keys: { order: 'by', filter: 'where' } },
    { id: 'integer', order: { type: 'integer', column: 'staff' } },
  );
  await expectIds(
    t,
    renamed,
    [
      ['order=4&order=7&by=-id', [3, 2]],
      ['where=id < 2', [1]],
    ],
    sequence,
  );
});

test('a declared name wins over suffixes, _or_, _and_ and the short reserved keys', (t, db) => {
  const as = (column, type = 'string') => ({ column, type });
  const spec = {
    period: as('region'),
    period_start: as('staff', 'integer'),
    terms_and_conditions: as('manager'),
    name: 'string',
    order: as('id', 'integer'),
    s: as('id', 'integer'),
    short_desc: as('name'),
  };
  return expectIds(
    t,
    openStores(db, {}, spec),
    [
      ['period_start=0', [6]],
      ['period[start]=so', [3, 4]],
      ['period_start_gt=10', [5]],
      ['terms_and_conditions=Ada', [1, 4]],
      ['name_or_terms_and_conditions_cont=bo', [1, 3]],
      ['name_and_terms_and_conditions_cont=a', [1]],
      ['order_eq=2', [2]],
      ['filter[order]=2', [2]],
      ['s=3', [3]],
      ['order=short_desc&order_lt=4', [1, 2, 3]],
      ['order=short_desc_desc&order_lt=4', [3, 2, 1]],
    ],
    sequence,
  );
});

test('column makes a suffix part of the name', (t, db) => {
  const renamed = db.from(storeIds(db).select('staff as period_start').as('s')).select('id');
  return expectIds(t, template(renamed.where(p('period_start', { column: 's.period_start' }))), [
    ['period_start=4', [2]],
  ]);
});

test('every spelling of a sort', async (t, db) => {
  const descending = [
    'order=name_desc',
    'order=-name',
    'sort=name+DESC',
    's=name%20desc',
    'sorts[]=-name',
    'order[name]=desc',
    's[0][name]=name&s[0][dir]=desc&s[1][name]=&s[1][dir]=asc',
    'sort[][name]=name&sort[][dir]=desc',
    'order=-name,name',
    { order: [null, { name: 'desc' }] },
  ];
  await expectIds(
    t,
    openStores(db),
    descending.map((params) => [params, [5, 6, 4, 3, 2, 1]]),
    sequence,
  );
  await expectIds(
    t,
    openStores(db),
    [
      ['order=staff_nulls_first', [4, 6, 2, 3, 1, 5]],
      ['order=staff_asc_nulls_last', [6, 2, 3, 1, 5, 4]],
      ['order=-staff_nulls_first', [4, 5, 1, 3, 2, 6]],
      ['order=staff desc nulls last', [5, 1, 3, 2, 6, 4]],
      ['order=+region_nulls_last, -id', [5, 2, 1, 4, 3, 6]],
    ],
    sequence,
  );
  for (const order of ['-name_desc', 'name sideways', { name: 'id', dir: 'up' }, { id: 1 }, 5, [['id']]])
    refuses(t, openStores(db), { order }, /^order /);
});

test('a field can be narrowed, required, joined or computed', async (t, db) => {
  const open = fields({
    kind: { type: 'string', predicates: ['eq', 'cont'], required: true },
    store: { type: 'string', column: 'stores.name' },
    doubled: { type: 'integer', column: db.raw('amount * 2') },
  });
  const report = template(db('sales').select('sales.id').join('stores', 'stores.id', 'store_id').where(open));
  await expectIds(t, report, [['kind_like=o&store=Harbour&doubled_gt=200', [2, 3]]]);
  refuses(t, report, 'kind_not_eq=food', /kind does not take; it takes eq, like/);
  refuses(t, report, 'kind=food&stor_like=x', /did you mean store_like/);
  refuses(t, report, 'store=Hill', /kind is required/);
});
