import { fields, optional, placeholder as p, template, value } from 'knex-grinder';
import { expectIds, misplaced, refuses } from '../support/assertions.js';
import { knex, onDatabases } from '../support/databases.js';
import { ALL, openStores, shop, storeIds } from '../support/data/shop.js';

const test = onDatabases(shop);

const TENANT = { type: 'integer', predicates: ['eq'], required: true };
const sales = (db) => db('sales').select('id');

test('required is met at its own place', async (t, db) => {
  const others = db('sales as other').where(
    fields({ store_id: { type: 'integer', column: 'other.store_id' } }),
  );
  const report = template(
    sales(db)
      .where(fields({ store_id: TENANT }))
      .modify(optional((q) => q.whereExists(others))),
  );
  refuses(t, report, 'store_id_gt=0', /store_id is required in where, with eq/);
  await expectIds(t, report, [['store_id=2&store_id_gt=0', [4]]]);
});

test('with() reaches every place that declares the field, or throws', async (t, db) => {
  const open = () => sales(db).where(fields({ store_id: 'integer', amount: 'integer' }));
  for (const second of [
    fields({ store_id: { type: 'integer', predicates: ['eq'] } }),
    p('store_id', 'integer'),
  ]) {
    const report = template(open().unionAll(sales(db).where(second)));
    for (const fixed of [{ store_id_in: [2] }, { or: [{ store_id: 2 }, { amount: 50 }] }])
      misplaced(t, () => report.with(fixed), /cannot reach the where at places\.test/);
    await expectIds(t, report.with({ store_id: 2 }), [['', [4, 4]]]);
  }
  const bounds = template(
    sales(db)
      .where(p('amount_gte'))
      .whereIn('id', sales(db).where(p('amount_lte'))),
  );
  await expectIds(t, bounds.with({ amount_gte: 800 }), [['amount_lte=900', [6]]]);
});

test('under NOT EXISTS a request narrows the subquery, and what stands outside it stays fixed', async (t, db) => {
  const sold = db('sales')
    .whereRaw('store_id = stores.id')
    .where(fields({ kind: 'string', amount: 'integer' }));
  const report = template(storeIds(db).where(p('region')).whereNotExists(sold)).with({
    region: 'South',
    kind: 'food',
  });
  await expectIds(t, report, [
    ['', []],
    ['amount_gt=100', [4]],
    ['amount_gt=5000', [3, 4]],
  ]);
});

test('an option that a method lacks, and a transaction that is none, are errors', async (t, db) => {
  const other = knex({ client: 'pg' });
  const report = openStores(db);
  for (const options of [
    { trx: db },
    { timeZone: 'UTC' },
    { transaction: other },
    { transaction: Promise.resolve() },
    { count: 'no' },
    db,
  ]) {
    for (const method of ['run', 'page'])
      await t.throwsAsync(report[method]('id=1', options), { name: 'TemplateError' });
  }
  for (const method of ['grind', 'toSQL', 'explain', 'toQueryString'])
    misplaced(t, () => report[method]('id=1', { timeZone: 'UTC' }), /takes no options/);
  misplaced(t, () => report.with('id=1', { timeZone: 'UTC' }), /timeZone/);
  t.is((await report.run('id=1', { transaction: undefined })).length, 1);
});

test('a default gives way to any condition on its field, but for the opposite bound', async (t, db) => {
  const cases = [
    [{ id_lte: 2 }, 'id_between=2,4', [2, 3, 4]],
    [{ id_gte: 6 }, 'id_gt=4', [5, 6]],
    [{ id_gte: 3 }, 'id_lte=4', [3, 4]],
    [{ id_gte: 3 }, 'not[id_gt]=4', [3, 4]],
    [{ id_gte: 3 }, 'id=1', [1]],
    [{ id_between: [1, 2] }, 'id_gt=4', [5, 6]],
    [{ region: 'North' }, 'region_null=1', [6]],
    [{ region: 'North' }, 'id_gt=1', [2]],
  ];
  for (const [defaults, params, ids] of cases)
    await expectIds(t, openStores(db, { defaults }), [[params, ids]]);
});

test('false switches a column off, and overrules a default', async (t, db) => {
  const report = template(storeIds(db).select(p('name', 'boolean')).where('id', 1), {
    defaults: { name: true },
  });
  for (const [params, keys] of [
    ['', ['id', 'name']],
    ['name=false', ['id']],
    ['name=0&name=1', ['id', 'name']],
    ['name=1', ['id', 'name']],
  ]) {
    t.deepEqual(Object.keys((await report.run(params))[0]), keys);
    t.is(report.toSQL(params).sql, report.grind(params).toSQL().sql);
  }
});

test('fixed values outlive an absent one beside them', async (t, db) => {
  await expectIds(t, template(storeIds(db).whereNotIn('id', [1, value('also', 'integer')])), [
    ['', ALL.slice(1)],
    ['also=2', ALL.slice(2)],
  ]);
  await expectIds(t, template(storeIds(db).whereBetween('id', [5, value('to', 'integer')])), [
    ['', [5, 6]],
    ['to=5', [5]],
  ]);
  await expectIds(
    t,
    template(
      storeIds(db).whereIn(
        ['id', 'staff'],
        [
          [1, 10],
          [2, value('staff', 'integer')],
        ],
      ),
    ),
    [
      ['', [1]],
      ['staff=4', [1, 2]],
    ],
  );
});
