import { fields, grind, placeholder as p, template, value } from 'knex-grinder';
import { allPages, expectIds, firsts, sequence } from '../../../support/assertions.js';
import { knex, onDatabases, snake } from '../../../support/databases.js';
import { shop, storeIds } from '../../../support/data/shop.js';

const test = onDatabases(shop, async (db, { name }) => {
  await db.raw(`create table docs (id int primary key, doc ${name === 'postgres' ? 'jsonb' : 'json'})`);
  await db('docs').insert(
    [
      ['Oslo', '10'],
      ['Bern', '9'],
      ['Rome', 'many'],
    ].map(([city, n], i) => ({ id: i + 1, doc: JSON.stringify({ city, n }) })),
  );
});

const sales = (db, ...items) =>
  db('sales').select('sales.id', ...items.map((item) => (typeof item === 'string' ? db.raw(item) : item)));

test('an alias means its expression, however it is spelt', async (t, db, { name }) => {
  const year = name === 'sqlite' ? "strftime('%Y', sold_on)" : 'extract(year from sold_on)';
  const cases = [
    [`${year} as year`, 'year', 'integer', 2023, [7]],
    [`${year} as year`, 'year_in', 'integer', [2023, 0], [7]],
    [
      "case when amount > 750 then 'max (band)' else 'band' end as band",
      'band',
      'string',
      'max (band)',
      [6, 9],
    ],
    ['amount * 2 dbl', 'dbl_gt', 'integer', 1500, [6, 9]],
    ['0 - amount as Neg', 'neg_lt', 'integer', -750, [6, 9]],
    ['amount % 7 /* , x */ as rest -- as other\n', 'rest', 'string', '6', [3, 9]],
    ['sales.amount * 2 as amount', 'amount', 'integer', 100, [1]],
    [
      '(select max(amount) from sales s where s.store_id = sales.store_id) as top',
      'top',
      'integer',
      300,
      [1, 2, 3],
    ],
  ];
  for (const [item, key, type, given, ids] of cases)
    await expectIds(t, template(sales(db, item).where(p(key, type))), [[{ [key]: given }, ids]]);
});

test('a raw alias is found under a snake-case mapper', async (t, _db, { config, name }) => {
  const db = knex({ ...config, wrapIdentifier: snake });
  t.teardown(() => db.destroy());
  if (name === 'sqlite')
    await db.raw(
      'create table sales as select column1 id, column2 amount from (values (1, 100), (3, 300), (5, 700), (6, 800), (9, 1000))',
    );
  const open = fields({ unitPrice: 'integer' });
  const report = template(sales(db, '0 - amount as unit_price').where(open).orderBy(open), { key: 'id' });
  t.deepEqual(firsts(await allPages(report, { unitPrice_lt: -250, order: 'unitPrice' }, 1)), [9, 6, 5, 3]);
});

test("jsonExtract's alias is filtered, sorted and paged", async (t, db) => {
  const open = fields({ city: 'string' });
  const report = template(
    db('docs').select('id').jsonExtract('doc', '$.city', 'city').where(open).orderBy(open),
    { key: 'id' },
  );
  await expectIds(t, report, [['city=Oslo', [1]]]);
  t.deepEqual(firsts(await allPages(report, { order: 'city' }, 1)), [2, 1, 3]);
});

test('a ground builder can be made a template again', async (t, db) => {
  const ground = grind(
    sales(db, db.raw('amount * ? as scaled', [value('by', 'integer')]))
      .where(p('store_id_in', 'integer'))
      .orderBy(p('scaled')),
    'by=2&store_id_in=1,3&order=-scaled',
  );
  t.deepEqual(
    firsts(
      await allPages(template(ground.where(p('scaled_gt', 'integer')), { key: 'id' }), { scaled_gt: 300 }, 1),
    ),
    [6, 5, 3, 2],
  );
});

test('an expression is kept whole', async (t, db, { name }) => {
  const small = p('small', { type: 'boolean', column: db.raw('not(amount > 45)') });
  await expectIds(t, template(sales(db).where(small)), [['small=true', [7]]]);
  await expectIds(t, template(sales(db).where(p('small_null', { column: db.raw('not(amount > 45)') }))), [
    ['small_null=1', []],
  ]);
  const grouped = db('sales')
    .select('store_id')
    .where(fields({ amount: { type: 'integer', aggregates: ['sum'] } }))
    .groupBy('store_id');
  await expectIds(t, template(grouped.havingRaw('count(*) = 3 or count(*) = 1')), [
    ['amount_sum_gt=700', [5]],
    ['', [1, 2, 5]],
  ]);
  if (name !== 'mysql') return;
  const due = p('due_gt', { type: 'date', column: db.raw('sold_on + interval (amount) day') });
  await expectIds(t, template(sales(db).where(due)), [['due_gt=2026-06-01', [9]]]);
});

test('a direction given as raw SQL or to a window is kept', async (t, db) => {
  await expectIds(
    t,
    template(storeIds(db).orderByRaw('?? ?', ['name', db.raw('desc')]), { key: 'id' }),
    [['', [5, 6, 4, 3, 2, 1]]],
    sequence,
  );
  const order = [{ column: 'staff', order: 'desc nulls last' }, { column: p('id') }];
  const ranks = template(db('stores').rowNumber('n', order).orderBy('id'));
  await expectIds(t, ranks, [['order=id', [2, 4, 3, 6, 1, 5]]], sequence);
});

test('HAVING takes an alias with a binding, one that hides a column, and a count of pairs', async (t, db, {
  name,
}) => {
  const band = db.raw(
    `amount ${name === 'mysql' ? 'div cast(? as signed)' : '/ cast(? as integer)'} as band`,
    [500],
  );
  await expectIds(t, template(db('sales').select(band).groupBy('band').having(p('band_gt', 'integer'))), [
    ['band_gt=0', [1, 2]],
  ]);
  await expectIds(
    t,
    template(
      db('sales')
        .select(db.raw('store_id * 10 as store_id'))
        .groupBy('sales.store_id')
        .having(p('store_id_gt', 'integer')),
    ),
    [['store_id_gt=35', [40, 50]]],
  );
  if (name === 'sqlite') return;
  const pairs = db('sales')
    .select('store_id')
    .countDistinct({ n: ['kind', 'store_id'] })
    .groupBy('store_id')
    .having(p('n_gt'));
  await expectIds(t, template(pairs), [['n_gt=1', [1, 3]]]);
});

test('a number divides as a number, and an integer as the database divides integers', async (t, db, {
  name,
}) => {
  const halves = (sql, type) =>
    template(
      db('sales')
        .select('store_id')
        .groupBy('store_id')
        .havingRaw(sql, [value('by', type)]),
    );
  for (const sql of ['count(*) / ? = 1.5', 'count(*) / nullif(?, 0) = 1.5', '(count(*) * ?) / 4 = 1.5'])
    await expectIds(t, halves(sql, 'number'), [['by=2', [1]]]);
  await expectIds(t, halves('count(*) / ? = 1.5', 'integer'), [['by=2', name === 'mysql' ? [1] : []]]);
});

test.on('postgres')(
  'an integer fits date arithmetic, and a large product does not overflow',
  async (t, db) => {
    const where = (sql) => template(sales(db).whereRaw(sql, [value('n', 'integer')]));
    const sums = [
      "sold_on < date '2023-12-25' + 7 * ?",
      "sold_on < date '2023-12-31' + make_interval(days => ?)",
      "sold_on - ? * 7 < '2023-12-25'",
    ];
    for (const sql of sums) await expectIds(t, where(sql), [['n=1', [7]]]);
    await expectIds(t, where('sold_on > current_date + amount * ?'), [['n=1', []]]);
    await expectIds(t, where('1 + amount * ? > 999999999999'), [['n=1000000000', [9]]]);
  },
);

test.on('postgres')('text that holds numbers, money and a nondeterministic collation', async (t, db) => {
  const aliased = db('docs').select('id', db.raw("doc->>'n' as n"), db.raw("doc->>'city' as city"));
  await expectIds(t, template(aliased.where(fields({ n: 'integer', city: 'string' }))), [
    ['n_gt=9', [1]],
    ['n_in=9,10', [1, 2]],
    ['city=Rome', [3]],
  ]);
  const month = db('sales')
    .select('id', db.raw("date_trunc('month', sold_on) as month"))
    .where(p('month', 'date'));
  await expectIds(t, template(month), [['month=2024-03-01', [3, 6]]]);
  await db.raw(`create collation blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
    create table goods (id int, price money, name text collate blind);
    insert into goods values (1, '5', 'Água'), (2, '10.50', 'agua'), (3, '70000', null)`);
  const cases = [
    ['price_gt=5', [2, 3]],
    ['price=10.5', [2]],
    ['price_in=5,6', [1]],
    ['price_in=10.5,70000', [2, 3]],
    ['name_cont=GU', [1, 2]],
    ['name_start=á', [1]],
  ];
  for (const price of ['number', { type: 'number', storage: 'money' }])
    await expectIds(
      t,
      template(
        db('goods')
          .select('id')
          .where(fields({ price, name: 'string' })),
      ),
      cases,
    );
});
