import { placeholder as p, template } from 'knex-grinder';
import { expectIds, misplaced, refuses } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, storeIds } from '../support/data/shop.js';

const test = onDatabases(shop);

const CASES = [
  ['region', 'North', [1, 2]],
  ['region_eq', ['North', 'East'], [1, 2, 5]],
  ['region_not_eq', 'North', [3, 4, 5]],
  ['staff_in', ['4', '7'], [2, 3]],
  ['staff_not_in', ['4', '7'], [1, 5, 6]],
  ['staff_gt', '7', [1, 5]],
  ['staff_gte', '7', [1, 3, 5]],
  ['staff_gteq', '7', [1, 3, 5]],
  ['staff_lt', '7', [2, 6]],
  ['staff_lte', '7', [2, 3, 6]],
  ['staff_lteq', '7', [2, 3, 6]],
  ['staff_between', ['4', '10'], [1, 2, 3]],
  ['staff_between', { start: '10' }, [1, 5]],
  ['staff_between', ['', '4'], [2, 6]],
  ['staff_between', { start: '', end: '' }, ALL],
  ...['like', 'cont', 'i_cont'].flatMap((suffix) => [
    [`name_${suffix}`, 'ILL', [2, 4]],
    [`region_not_${suffix}`, 'or', [3, 4, 5]],
  ]),
  ['name_start', 'h', [1, 2]],
  ['name_not_start', 'h', [3, 4, 5, 6]],
  ['name_end', 'L', [2, 4]],
  ['name_not_end', 'L', [1, 3, 5, 6]],
  ['name_matches', '_i%', [2, 4]],
  ['name_matches', 'ar', [1, 3]],
  ['name_matches', '.*', []],
  ['name_does_not_match', 'm%', [1, 2, 5, 6]],
  ['manager_null', '1', [2]],
  ['manager_null', 'false', [1, 3, 4, 5, 6]],
  ['manager_null', ['0', '1'], [2]],
  ['manager_not_null', 'no', [2]],
  ['manager_blank', 'true', [2, 5]],
  ['manager_not_blank', 'true', [1, 3, 4, 6]],
  ['manager_present', '0', [2, 5]],
  ['staff_present', '1', [1, 2, 3, 5, 6]],
  ['open_true', '1', [1, 3, 5]],
  ['open_true', '0', [2, 6]],
  ['open_false', '1', [2, 6]],
  ['open_not_true', '1', [2, 6]],
  ['open_not_false', '1', [1, 3, 5]],
  ['name_like_any', ['arb', 'qu'], [1, 6]],
  ['name_cont_all', ['a', 'r'], [1, 3]],
  ['name_not_like_all', ['a', 'h'], [4]],
  ['staff_gt_any', ['11', '9'], [1, 5]],
  ['staff_lteq_all', ['11', '4'], [2, 6]],
  ['name_like_all', [], []],
  ['region_not_like_any', [], ALL],
];

test('every predicate, as an untyped placeholder', async (t, db) => {
  for (const [key, value, expected] of CASES)
    await expectIds(t, template(storeIds(db).where(p(key))), [[{ [key]: value }, expected]]);
});

test('every predicate, on typed fields', (t, db) =>
  expectIds(
    t,
    openStores(db),
    CASES.map(([key, value, expected]) => [{ [key]: value }, expected]),
  ));

test('a predicate refuses a value of the wrong shape', (t, db) => {
  const wrong = {
    staff_gt: ['1', '2'],
    staff_lt: [],
    name_like: ['a', 'b'],
    staff_between: '1',
    id_between: [1, 2, 3],
    name_null: 'maybe',
  };
  t.deepEqual(
    refuses(t, openStores(db), wrong, /staff_gt/).issues.map(({ param }) => param),
    Object.keys(wrong),
  );
});

test('keepNulls keeps NULL rows under every kind of negation', async (t, db) => {
  const region = { type: 'string', keepNulls: true };
  const notNorth = [3, 4, 5, 6];
  await expectIds(t, openStores(db, {}, { region }), [
    ['region_not_eq=North', notNorth],
    ['region_not_like=nor', notNorth],
    [{ not: { region: 'North' } }, notNorth],
    [{ not: { region_not_eq: 'North' } }, [1, 2]],
  ]);
  await expectIds(t, template(storeIds(db).whereNot((q) => q.where(p('region', region)))), [
    ['region=North', notNorth],
  ]);
});

test('an untyped number is not compared with text as a number', (t, db) =>
  expectIds(t, template(storeIds(db).where(p('name'))), [
    [{ name: 0 }, []],
    [{ name: false }, []],
  ]));

test('an untyped expression is compared by what it gives', (t, db) => {
  const query = storeIds(db)
    .where(p('hands', { column: db.raw('staff * 2') }))
    .where(p('code', { column: db.raw("replace(name, 'Hill', '067')") }));
  return expectIds(t, template(query), [
    ['hands=8&hands=14', [2, 3]],
    ['code=067', [2]],
    ['code=67', []],
  ]);
});

test('custom predicates join the table', async (t, db) => {
  const predicates = {
    longer: (column, value, client) => client.raw('length(??) > ? or 1 = 0', [column, Number(value)]),
    start: (column, value) => (q) => q.where(column, 'like', `_${value}%`),
    sells: (_column, kinds, client) =>
      client.queryBuilder().from('sales').whereRaw('store_id = stores.id').whereIn('kind', [kinds].flat()),
    broken: () => undefined,
  };
  const query = storeIds(db)
    .where(p('name_longer'))
    .where(p('name_start_any'))
    .whereNot(p('sells'))
    .where(p('id_broken'));
  await expectIds(t, template(query, { predicates }), [
    ['name_longer=6', [1, 5]],
    ['name_start_any=ar&name_start_any=u', [1, 3, 6]],
    ['sells=food&sells=toys', [5, 6]],
  ]);
  misplaced(t, () => template(query, { predicates }).grind('id_broken=1'), /broken must return/);

  const open = openStores(
    db,
    { predicates },
    { name: 'string', sells: 'string', code: { column: db.raw('lower(name)') } },
  );
  await expectIds(t, open, [[{ or: [{ code: { longer: 6 } }, { sells: 'toys' }] }, [1, 2, 5]]]);
  refuses(t, open, 'name_sells=1', /name_sells/);
});
