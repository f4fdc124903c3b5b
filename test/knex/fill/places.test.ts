import { allOf, anyOf, not, optional, placeholder as p, template, value } from 'knex-grinder';
import { expectIds, sequence } from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { ALL, shop, storeIds, totals } from '../../support/data/shop.js';

const test = onDatabases(shop);

const sold = (db) => db('sales').select('store_id').where(p('kind'));
const soldBy = (q) => q.from('sales').select('store_id').where(p('kind'));
const ofThisStore = (q) => q.from('sales').whereRaw('store_id = stores.id').where(p('kind'));
const SELLERS = [1, 2, 3, 4, 5];

/** Each is a query for the stores that sold the `kind`, with the placeholder in another place. */
const WAYS = {
  'IN, as a builder': (db) => storeIds(db).whereIn('id', sold(db)),
  'IN, as a callback': (db) => storeIds(db).whereIn('id', soldBy),
  'a callback that uses this': (db) =>
    storeIds(db).whereIn('id', function () {
      soldBy(this);
    }),
  EXISTS: (db) => storeIds(db).whereExists(ofThisStore),
  FROM: (db) => db.distinct('store_id').from(sold(db).as('s')),
  'FROM, as a callback': (db) => db.distinct('store_id').from((q) => soldBy(q).as('s')),
  'FROM, as an object': (db) => db.distinct('store_id').from({ s: sold(db) }),
  JOIN: (db) => storeIds(db).distinct().join(sold(db).as('s'), 's.store_id', 'stores.id'),
  ON: (db) =>
    storeIds(db)
      .distinct()
      .join('sales', (j) => j.on('store_id', 'stores.id').andOn(p('kind'))),
  'a group in ON': (db) =>
    storeIds(db)
      .distinct()
      .join('sales', (j) => j.on('store_id', 'stores.id').andOn((g) => g.on(p('kind')).orOn(p('amount')))),
  'a value in ON': (db) =>
    storeIds(db)
      .distinct()
      .join('sales', (j) => j.on('store_id', 'stores.id').andOnVal('kind', value('kind'))),
  'a list in ON': (db) =>
    storeIds(db)
      .distinct()
      .join('sales', (j) => j.on('store_id', 'stores.id').onIn('kind', value('kind'))),
  'a raw join': (db) =>
    storeIds(db)
      .distinct()
      .joinRaw('join sales on store_id = stores.id and ?', [p('kind')]),
  SELECT: (db) =>
    db
      .select('id')
      .from(storeIds(db).select(ofThisStore(db.count()).as('n')).as('s'))
      .where('n', '>', 0),
  'a CTE': (db) => db.with('s', soldBy).distinct('store_id').from('s'),
  'a raw CTE': (db) =>
    db
      .with('s', db.raw('select store_id from sales where ?', [p('kind')]))
      .distinct('store_id')
      .from('s'),
  'both arms of a union': (db) =>
    sold(db)
      .where('store_id', '<', 3)
      .union(sold(db).where('store_id', '>=', 3)),
  'an aggregate': (db) =>
    db('sales')
      .select('store_id')
      .groupBy('store_id')
      .havingRaw('sum(case when ? then 1 else 0 end) > 0', [p('kind')]),
  'an aggregate with an alias': (db) =>
    db
      .select('store_id')
      .where('n', '>', 0)
      .from(
        db('sales')
          .select('store_id')
          .sum({ n: db.raw('case when ? then 1 else 0 end', [p('kind')]) })
          .groupBy('store_id')
          .as('s'),
      ),
  'a named binding': (db) =>
    db('sales')
      .distinct('store_id')
      .whereRaw(':id: > :zero and :kind', { id: 'id', zero: 0, kind: p('kind') }),
  'raw within raw': (db) =>
    db('sales')
      .distinct('store_id')
      .whereRaw('id > 0 and ?', [db.raw('?', [p('kind')]).wrap('(', ')')]),
  'a subquery within raw': (db) => storeIds(db).whereRaw('id in ?', [sold(db)]),
  'a subquery within a subquery': (db) =>
    storeIds(db).whereIn('id', (a) =>
      a
        .select('id')
        .from('stores')
        .where((b) => b.whereIn('id', soldBy)),
    ),
  anyOf: (db) => storeIds(db).where(anyOf(ofThisStore(db.select(1)), p('name'))),
};

for (const [place, build] of Object.entries(WAYS)) {
  test(`a placeholder in ${place}`, (t, db) =>
    expectIds(t, template(build(db)), [
      [{ kind: 'toys' }, [1, 2]],
      ['kind=tools', [3, 5]],
      [{}, SELLERS],
    ]));
}

test('a recursive CTE', (t, db) => {
  const below = (q) =>
    q
      .select('id', db.raw('0'))
      .from('stores')
      .where(p('id', 'integer'))
      .unionAll((step) =>
        step
          .select('s.id', db.raw('depth + 1'))
          .from('stores as s')
          .join('below', 'below.id', 's.parent_id')
          .where(p('depth_lt')),
      );
  return expectIds(
    t,
    template(db.withRecursive('below', ['id', 'depth'], below).select('id').from('below')),
    [
      ['id=3', [3, 4, 5]],
      ['id=1&depth_lt=1', [1, 2, 3]],
    ],
  );
});

test('HAVING names an alias, however it was given', async (t, db) => {
  const base = () => db('sales').select('store_id').groupBy('store_id');
  const queries = [
    base().sum('amount as total'),
    base().sum({ total: 'amount' }),
    base().sum('amount', { as: 'total' }),
    base().select(db.raw('sum(amount) as total')),
    base().select(db.raw('sum(??) as ??', ['amount', 'total'])),
    base().select(db.raw("count(*) n, coalesce(sum(amount), 0) total, 'a, b' as c")),
    base().select({ total: db.raw('max(amount) + sum(amount) - max(amount)') }),
  ];
  for (const query of queries) {
    await expectIds(t, template(query.clone().having(p('total_gt'))), [['total_gt=900', [3, 5]]]);
    await expectIds(t, template(query.clone().having('total', '>', value('least'))), [['least=900', [3, 5]]]);
    await expectIds(t, template(db.select('store_id').from(query.as('t')).where(p('total_gt'))), [
      ['total_gt=900', [3, 5]],
    ]);
  }
});

test('groups in HAVING, written with where or with having', async (t, db) => {
  for (const [and, or] of [
    ['where', 'orWhere'],
    ['having', 'orHaving'],
  ]) {
    await expectIds(t, template(totals(db).having((q) => q[and](p('total_lt'))[or](p('total_gt')))), [
      ['total_lt=60&total_gt=1200', [2, 3]],
      ['', SELLERS],
    ]);
  }
});

test('an alias in WHERE stands for its expression, unless it is made from a column of its own name', async (t, db) => {
  const renamed = storeIds(db)
    .select('name as title', db.raw('staff * 2 as hands'))
    .where(p('title_like'))
    .where(p('hands_gt'));
  await expectIds(t, template(renamed), [
    ['title_like=ill', [2, 4]],
    ['hands_gt=15', [1, 5]],
  ]);
  const shadowed = db('sales')
    .select('store_id')
    .sum('amount as amount')
    .groupBy('store_id')
    .where(p('amount_lt'));
  await expectIds(t, template(shadowed), [['amount_lt=101', [1, 2, 4]]]);
});

test("a placeholder's column may be an expression that holds placeholders", (t, db) => {
  const column = db('sales').sum('amount').whereRaw('store_id = stores.id').where(p('kind'));
  const either = db.raw('staff > 10 or staff < 1');
  return expectIds(
    t,
    template(
      storeIds(db)
        .where(p('sold_gt', { column }))
        .where(p('odd', { column: either, type: 'boolean' })),
    ),
    [
      ['sold_gt=500', [1, 3, 5]],
      ['sold_gt=500&kind=food', [3]],
      ['odd=false', [1, 2, 3]],
    ],
  );
});

test('one parameter feeds several places', (t, db) => {
  const query = storeIds(db)
    .where(p('id_gt', 'integer'))
    .whereIn('id', db('sales').select('store_id').where(p('id_gt', 'integer')));
  return expectIds(t, template(query), [['id_gt=3', [4, 5]]]);
});

test('sorts fill in the order of the request, at the place of the first', (t, db) => {
  const query = storeIds(db)
    .whereNotNull('region')
    .orderByRaw('case when id = 2 then 0 else 1 end')
    .orderBy([p('region'), { column: p('name'), order: 'desc' }])
    .orderBy('id');
  return expectIds(
    t,
    template(query),
    [
      ['', [2, 1, 3, 4, 5]],
      ['order=region,name_desc', [2, 5, 1, 4, 3]],
      ['order=name_asc,region', [2, 1, 3, 4, 5]],
      ['order=name', [2, 5, 4, 3, 1]],
    ],
    sequence,
  );
});

test("Knex's nulls argument sorts by the value too when it stands beside a placeholder", (t, db) =>
  expectIds(
    t,
    template(storeIds(db).orderBy(p('name')).orderBy('staff', 'desc', 'last')),
    [['', [5, 1, 3, 2, 6, 4]]],
    sequence,
  ));

test('SELECT and GROUP BY take a column when its parameter has a value', async (t, db) => {
  const large = () => p('large', { column: db.raw('case when amount > 500 then 1 else 0 end') });
  const query = db('sales')
    .select(p('kind'), large())
    .count('* as n')
    .groupBy(p('kind'))
    .groupBy([large()])
    .orderBy('n');
  const read = async (params) =>
    (await template(query).run(params)).map((row) => ({ ...row, n: Number(row.n) }));
  t.deepEqual(await read({}), [{ n: 9 }]);
  t.deepEqual(await read({ large: 1 }), [
    { large: 1, n: 3 },
    { large: 0, n: 6 },
  ]);
  t.deepEqual((await read({ kind: 1 })).at(-1), { kind: 'food', n: 5 });
});

test('DISTINCT stays when its placeholder drops', async (t, db) => {
  t.is((await template(db('sales').select('kind').distinct(p('store_id'))).run({})).length, 3);
});

test('an aggregate of a placeholder is there when it is asked for', async (t, db) => {
  const report = template(db('sales').min('id as first').max(p('amount'), { as: 'most' }));
  t.deepEqual({ ...(await report.run({}))[0] }, { first: 1 });
  t.deepEqual({ ...(await report.run({ amount: 1 }))[0] }, { first: 1, most: 1000 });
});

test('window functions take sorts, partitions and conditions, as bindings', async (t, db) => {
  const top = (window) => template(db.select('id').from(window.as('w')).where('n', 1));
  await expectIds(
    t,
    top(
      db('sales')
        .select('id')
        .rowNumber('n', [p('amount'), 'id'], [p('kind')]),
    ),
    [
      ['order=-amount', [9]],
      ['order=amount&kind=1', [4, 6, 7]],
      ['', [1]],
    ],
  );
  await expectIds(t, top(db('stores').select('id').rank('n', p('name'))), [
    ['order=-name', [5]],
    ['', ALL],
  ]);
  const raw = top(
    db('sales')
      .select('id')
      .rowNumber('n', db.raw('order by case when ? then 0 else 1 end, id', [p('kind')])),
  );
  await expectIds(t, raw, [['kind=tools', [6]]]);
  t.false(raw.toSQL('kind=tools').sql.includes('tools'));
});

test('anyOf, allOf and not mix placeholders with fixed conditions', (t, db) => {
  const either = anyOf(allOf(p('region'), not(p('manager'))), p('staff_gt', 'integer'));
  const fixed = allOf(db.raw('id = 1 or id > 2'), (q) => q.where('id', '<', 6).orWhere(p('id')));
  return expectIds(t, template(storeIds(db).whereRaw('id > 0 and ?', [either]).where(fixed)), [
    ['', [1, 3, 4, 5]],
    ['id=6', [1, 3, 4, 5, 6]],
    ['region=South&manager=Ada', [3]],
    ['region=South&staff_gt=11', [3, 4, 5]],
  ]);
});

test('optional clauses stay only when a placeholder among them is used', async (t, db) => {
  const withSales = optional((q) =>
    q
      .with('t', totals(db))
      .join('t', 't.store_id', 'stores.id')
      .select('total')
      .where(p('total_gt'))
      .orderBy(p('total'))
      .modify(optional((inner) => inner.whereExists(ofThisStore))),
  );
  const report = template(storeIds(db).modify(withSales).orderBy('stores.id'));
  await expectIds(
    t,
    report,
    [
      ['', ALL],
      ['total_gt=900', [3, 5]],
      ['order=total', [2, 4, 1, 5, 3]],
      ['kind=toys', [1, 2]],
    ],
    sequence,
  );
  t.notRegex(report.toSQL({}).sql, /join|with|total/);
});

test.on('postgres', 'mysql')('an optional join is in the schema of its query', async (t, db, { schema }) => {
  const joined = optional((q) => q.join('sales', 'store_id', 'stores.id').where(p('kind')));
  const report = template(storeIds(db).withSchema(schema).modify(joined));
  await expectIds(t, report, [['kind=toys', [1, 2]]]);
  t.regex(report.toSQL('kind=toys').sql, new RegExp(`join .${schema}`));
});

test('raw SQL can be the whole query', async (t, db) => {
  const response = await template(db.raw('select id from stores where ? order by id', [p('region')])).run(
    'region=South',
  );
  t.deepEqual(
    (response.rows ?? (Array.isArray(response[0]) ? response[0] : response)).map(({ id }) => id),
    [3, 4],
  );
});

test.on('postgres')('an escaped question mark stays an operator', (t, db) =>
  expectIds(t, template(storeIds(db).whereRaw(`'{"a": 1}'::jsonb \\? 'a' and ?`, [p('region')])), [
    ['region=East', [5]],
  ]),
);
