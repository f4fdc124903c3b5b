import { choice, fields, many, one, optional, placeholder as p, template, value } from 'knex-grinder';
import { firsts, refuses } from '../support/assertions.js';
import { onDatabases, queriesOf, rolledBack } from '../support/databases.js';
import { openStores, shop, storeIds, totals } from '../support/data/shop.js';

const test = onDatabases(shop);

const pairs = (facets) =>
  Object.values(facets).map((facet) => facet.map(({ value, count }) => `${value} ${count}`).join(', '));
const mistake = (t, promise, message) => t.throwsAsync(promise, { name: 'TemplateError', message });

test('count and totals are of all the result rows, in one query each', async (t, db) => {
  const report = template(
    totals(db).count('* as n').where(p('kind')).having(p('total_gt')).orderBy(p('total')),
  );
  const params = 'total_gt=60&page=7&limit=x&order=nothing';
  const sent = await queriesOf(db, async () => {
    t.is(await report.count(params), 4);
    t.deepEqual(await report.totals(params, { total: 'sum', n: 'avg', store_id: 'count' }), {
      total: 3190,
      n: 2,
      store_id: 4,
    });
  });
  t.is(sent.length, 2);
  t.deepEqual(await report.totals('kind=none', { total: 'sum', n: 'count' }), { total: null, n: 0 });
  await mistake(t, report.totals('', { amount: 'sum' }), /cannot find amount/);
  await mistake(t, report.totals('', { total: 'sum(1); --' }), /unknown aggregate/);
  await t.throwsAsync(report.count('knid=x'), { name: 'ParamError' });
});

test('totals of a star, a join, a choice and raw SQL', async (t, db) => {
  const joined = template(db('sales').join('stores', 'stores.id', 'store_id').where(p('region')));
  t.deepEqual(await joined.totals('region=North', { amount: 'sum', staff: 'max' }), {
    amount: 650,
    staff: 10,
  });
  await mistake(t, joined.totals('', { id: 'sum' }), /two result columns/);
  await mistake(t, joined.totals('', { nothing: 'sum' }), /cannot find/);
  const show = choice('show', { revenue: db.raw('sum(amount)'), n: db.raw('count(*)') }, { many: true });
  t.deepEqual(
    await template(db('sales').select('kind', show).groupBy('kind')).totals('show=n', {
      revenue: 'sum',
      n: 'sum',
    }),
    { n: 9 },
  );
  const raw = template(
    db.raw('select kind, amount * 2 as Twice from sales where ? order by id', [p('kind')]),
  );
  t.deepEqual(
    [await raw.totals('kind=toys', { twice: 'sum' }), pairs(await raw.facets('kind=toys', ['kind']))],
    [{ twice: 500 }, ['food 5, tools 2, toys 2']],
  );
});

test("a facet leaves out its field's own conditions, unless they are fixed or required", async (t, db) => {
  const report = openStores(db, { defaults: { open: true } });
  t.deepEqual(pairs(await report.facets('region=North', ['region', 'open'])), [
    'East 1, North 1, South 1',
    'false 1, true 1',
  ]);
  t.deepEqual(
    pairs(
      await openStores(db).facets({ filter: 'region = North | region = East', staff_lt: 11 }, ['region']),
    ),
    ['North 2, South 1, null 1'],
  );
  t.deepEqual(
    pairs(await openStores(db).facets({ filter: 'region = North | id = 3' }, ['region'], { size: 1 })),
    ['North 2'],
  );
  t.deepEqual(
    pairs(await openStores(db).with({ region_not_eq: 'East' }).facets('region=North', ['region'])),
    ['North 2, South 2'],
  );
  t.deepEqual(
    pairs(
      await openStores(db, {}, { region: { type: 'string', required: true } }).facets('region=North', [
        'region',
      ]),
    ),
    ['North 2'],
  );
  t.deepEqual(
    (
      await template(db('sales').where(p('sold_on', 'date')).where(p('id'))).facets('sold_on=2020&id=7', [
        'sold_on',
      ])
    ).sold_on,
    [{ value: '2023-12-31', count: 1 }],
  );
});

test('a facet of a joined column, of one, of a group, and within a LIMIT', async (t, db) => {
  const region = optional((q) => q.join('stores', 'stores.id', 'store_id').where(p('region')));
  t.deepEqual(
    pairs(await template(db('sales').modify(region).where(p('kind'))).facets('kind=food', ['region'])),
    ['South 3, North 2'],
  );
  const store = one(db('stores').whereRaw('stores.id = store_id'), { region: 'string' });
  t.deepEqual(
    pairs(await template(db('sales').where(fields({ store }))).facets('store_region=East', ['store_region'])),
    ['North 4, South 4, East 1'],
  );
  const grouped = db('sales')
    .select('kind as type', 'store_id')
    .where(fields({ kind: 'string', amount: 'integer' }))
    .groupBy('kind', 'store_id');
  t.deepEqual(pairs(await template(grouped).facets('kind=toys', ['kind'])), ['food 3, tools 2, toys 2']);
  t.deepEqual(
    pairs(
      await template(db('sales').select('id').where(p('kind')).orderBy('amount', 'desc').limit(3)).facets(
        '',
        ['kind'],
      ),
    ),
    ['tools 2, food 1'],
  );

  await mistake(t, template(grouped).facets('', ['amount']), /groups its rows/);
  await mistake(
    t,
    template(storeIds(db).whereIn('id', db('sales').select('store_id').where(p('kind')))).facets('', [
      'kind',
    ]),
    /subquery/,
  );
  await mistake(
    t,
    template(
      db('stores')
        .distinct('region')
        .where(fields({ sales: many(db('sales').whereRaw('store_id = stores.id'), { kind: 'string' }) })),
    ).facets('', ['sales_kind']),
    /many values/,
  );
  await mistake(t, openStores(db).facets('', ['regoin']), /did you mean region/);
});

test('each takes a transaction', (t, db) =>
  rolledBack(db, async (transaction) => {
    await transaction('stores').where('id', '>', 1).del();
    const report = openStores(db);
    const options = { transaction };
    t.deepEqual(
      [
        await report.count('', options),
        await report.totals('', { id: 'sum' }, options),
        pairs(await report.facets('', ['region'], options)),
      ],
      [1, { id: 1 }, ['North 1']],
    );
  }));

test('the way back gives the same pages as the way on', async (t, db) => {
  const sorts = fields({ manager: 'string', staff: 'integer' });
  const queries = [
    storeIds(db),
    storeIds(db).offset(1).limit(4),
    db('stores').select('id').max('staff as most').groupBy('id', 'manager', 'staff'),
  ];
  for (const query of queries) {
    const report = template(query.orderBy(sorts), { key: 'id', perPage: 2 });
    for (const order of ['', 'manager', '-manager_nulls_first,staff', 'staff_nulls_last']) {
      const pages = [await report.page({ order })];
      while (pages.at(-1).meta.next_cursor)
        pages.push(await report.page({ order, after: pages.at(-1).meta.next_cursor }));
      t.is(pages[0].meta.previous_cursor, null);
      for (let i = pages.length - 1, page = pages[i]; i > 0; i--) {
        page = await report.page({ order, before: page.meta.previous_cursor });
        t.deepEqual(
          [page.results, page.meta.current_page, page.meta.previous_cursor === null],
          [pages[i - 1].results, i, i === 1],
        );
        t.deepEqual((await report.page({ order, after: page.meta.next_cursor })).results, pages[i].results);
      }
    }
  }
});

test('limit and offset page, and give way to other uses of their names', async (t, db) => {
  const paged = async (report, params) => firsts((await report.page(params)).results);
  const report = openStores(db, { defaults: { per_page: 1 } });
  t.deepEqual(
    [
      await paged(report, 'limit=2&offset=3'),
      await paged(report, 'offset=5'),
      await paged(report, 'limit=2&page=2'),
    ],
    [[4, 5], [6], [3, 4]],
  );
  for (const params of [
    'limit=2&per_page=2',
    'offset=1&page=2',
    'limit=1001',
    'offset=-1',
    'limit=0',
    'after=a&before=b',
  ])
    await t.throwsAsync(report.page(params), { name: 'ParamError' });
  await t.throwsAsync(report.with({ per_page: 2 }).page('limit=5'), { message: /fixed by the server/ });
  for (const key of ['limit', 'offset', 'before']) {
    refuses(t, report, { [key]: 1 }, /only page\(\)/);
    t.throws(() => report.toSQL({ [key]: 1 }), { message: /only page\(\)/ });
    t.deepEqual(
      await paged(template(storeIds(db).where('id', '<', value(key, 'integer'))), { [key]: 3 }),
      [1, 2],
    );
    t.deepEqual(
      await paged(
        template(db.from(db('stores').select('id', `id as ${key}`).as('t')), { unknown: 'apply' }),
        { [key]: 3 },
      ),
      [3],
    );
    for (const options of [{ ignore: [key] }, { unknown: 'ignore' }, { root: 'q' }])
      t.is((await openStores(db, options).run({ [key]: 1 })).length, 6);
  }
  t.deepEqual(await paged(openStores(db, { keys: { per_page: 'limit' } }), 'limit=1'), [1]);
  t.is(report.toQueryString('offset=2&limit=3'), 'limit=3&offset=2');
});
