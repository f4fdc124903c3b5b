import { grind, placeholder as p, template } from 'knex-grinder';
import { expectIds, firsts, misplaced, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, storeIds, totals } from '../support/data/shop.js';

const test = onDatabases(shop);
const APPLY = { unknown: 'apply' };

test('unknown keys and sorts can be ignored, all or by name', async (t, db) => {
  await expectIds(t, openStores(db, { unknown: 'ignore' }), [['id=2&nope=1&order=nope&id_like=3', [2]]]);
  await expectIds(t, template(storeIds(db), { unknown: 'ignore' }), [['c=campaign&m=5', ALL]]);
  const some = openStores(db, { ignore: ['utm_source'] });
  await expectIds(t, some, [['id=2&utm_source=mail&blank=&list[]=&page=3', [2]]]);
  refuses(t, some, 'utm_medium=mail', /utm_medium/);
});

test('leftovers filter the outermost query, and no OR escapes them', async (t, db) => {
  for (const query of [
    storeIds(db).where('id', 1).orWhere('id', 3),
    storeIds(db).whereRaw('id = 1 or id = 3'),
    storeIds(db).where('id', 1).union(storeIds(db).where('id', 3)),
  ]) {
    await expectIds(t, template(query, APPLY), [
      ['id_gt=1', [3]],
      ['id_lt=2', [1]],
      ['', [1, 3]],
    ]);
  }
  await expectIds(t, template(totals(db).havingRaw('count(*) = 1 or count(*) = 3'), APPLY), [
    ['total_gt=100&kind_not_eq=x', [1, 5]],
  ]);
  await expectIds(t, template(storeIds(db), APPLY), [
    [{ staff: { gt: 4, lt: 12 } }, [1, 3]],
    ['filter=staff > 10 | name = Hill', [2, 5]],
    [{ 'stores.region': 'East' }, [5]],
  ]);
});

test("a leftover sort replaces the query's", async (t, db) => {
  await expectIds(
    t,
    template(storeIds(db).orderBy('id').limit(3), APPLY),
    [
      ['', [1, 2, 3]],
      ['order=name_desc', [5, 6, 4]],
    ],
    sequence,
  );
  const union = db
    .with('s', storeIds(db))
    .select('id')
    .from('s')
    .where('id', '<', 3)
    .union(storeIds(db).where('id', '>', 4))
    .orderBy('id')
    .limit(2);
  await expectIds(
    t,
    template(union, APPLY),
    [
      ['id_gt=1', [2, 5]],
      ['id_lt=6&order=-id', [5, 2]],
    ],
    sequence,
  );
});

test('leftovers must be plain column names', (t, db) => {
  for (const key of ['name as x', 'id; drop table stores', 'a"b', '*', 'count(id)'])
    refuses(t, template(storeIds(db), APPLY), { [key]: 1 }, /plain column/);
  refuses(t, template(storeIds(db), APPLY), 'order=length(name)', /unknown sort/);
});

test('defaults give way to the request', (t, db) =>
  expectIds(
    t,
    openStores(db, { defaults: { region: 'North', staff_gte: 1, order: '-id' } }),
    [
      ['', [2, 1]],
      ['region=&order=id', [1, 2]],
      ['region_in=South&region_in=East', [5, 3]],
      ['staff_lt=5', [2]],
      ['m=or&id=1&id_gt=4', [1]],
    ],
    sequence,
  ));

test('with() fixes parameters, and leaves its template as it was', async (t, db) => {
  const all = openStores(db);
  const north = all.with({ region: 'North' });
  await expectIds(t, north, [
    ['', [1, 2]],
    ['region=', [1, 2]],
    ['region_in=South', []],
    ['m=or&id=2&id_gt=2', [2]],
  ]);
  await expectIds(t, north.with('staff_gt=5'), [['', [1]]]);
  await expectIds(t, all, [['', ALL]]);
  for (const params of [
    'region=South',
    'region_eq=South',
    'region[eq]=South',
    'filter=region = South | id = 1',
  ])
    refuses(t, north, params, /region.*fixed by the server/);
  refuses(t, all.with({ order: 'name' }), 'sort=id', /fixed by the server/);
});

test("with() throws the developer's error for anything absent, unknown or wrong", (t, db) => {
  const report = openStores(db, { unknown: 'ignore' });
  const wrong = [
    { region: undefined },
    { region: ' ' },
    { id: [null] },
    { regoin: 'North' },
    { regoin: undefined },
    { id: 'x' },
    { filter: { or: [{ id: 1 }, { region: null }] } },
    { filter: {} },
    undefined,
  ];
  for (const params of wrong) misplaced(t, () => report.with(params), /with\(\)/);
  misplaced(t, () => report.with({ id: 1 }).with({ id: 2 }), /fixed/);
});

test('grind() is the one-off form', async (t, db) => {
  t.deepEqual(
    firsts(await grind(storeIds(db).where(p('region')), 'region=East&x=1', { unknown: 'ignore' })),
    [5],
  );
});
