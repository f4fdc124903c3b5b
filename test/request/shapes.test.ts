import { parse } from 'node:querystring';
import { fields, placeholder as p, template } from 'knex-grinder';
import { expectIds, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { QUERIES } from '../support/query-strings.js';
import { ALL, openStores, shop, storeIds } from '../support/data/shop.js';

const test = onDatabases(shop);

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
  for (const params of [[], 5, new Map()]) refuses(t, openStores(db), params, /params must be/);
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
