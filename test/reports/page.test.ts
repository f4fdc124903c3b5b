import { placeholder as p, template, TemplateError, value } from 'knex-grinder';
import { firsts, plain, toJson } from '../support/assertions.js';
import { knex, onDatabases, snake } from '../support/databases.js';
import { shop, storeIds, totals } from '../support/data/shop.js';

const test = onDatabases(shop);

const joined = (db) => db('stores').join('sales', 'store_id', 'stores.id');

const QUERIES = {
  'a plain query': [(db) => db('sales').orderBy('kind'), 9],
  'no rows': [(db) => db('sales').where('id', 0), 0],
  'GROUP BY and HAVING': [(db) => totals(db).havingRaw('count(*) < 3').orderBy('total'), 4],
  'an aggregate alone': [(db) => db('sales').count().sum('amount'), 1],
  DISTINCT: [(db) => db('sales').distinct('kind'), 3],
  'a union': [(db) => storeIds(db).union(db('sales').select('id')).orderBy('id', 'desc'), 9],
  'a CTE': [(db) => db.with('t', totals(db)).from('t').where('total', '>', 60), 4],
  'repeated names under *': [joined, 9],
  'repeated names with DISTINCT': [(db) => joined(db).distinct('stores.id', 'sales.id'), 9],
  'repeated names with GROUP BY and a CTE': [
    (db) => joined(db).with('t', totals(db)).select('stores.id').max('sales.id as id').groupBy('stores.id'),
    5,
  ],
  'a LIMIT': [(db) => db('sales').orderBy('id').limit(5), 5],
  'a LIMIT and an OFFSET': [(db) => db('sales').orderBy('id').limit(5).offset(6), 3],
  'a lock': [(db) => storeIds(db).forUpdate(), 6],
  pluck: [(db) => db('stores').pluck('stores.name'), 6],
};

const sorted = (rows) => rows.map((row) => toJson(row)).sort();

for (const [kind, [build, total]] of Object.entries(QUERIES)) {
  test(`the pages of ${kind} hold each row once, and the total is right`, async (t, db) => {
    const report = template(build(db));
    const rows = [];
    for (let page = 1; page <= 6; page++) {
      const { results, meta } = await report.page({ page, per_page: 2 });
      t.deepEqual(meta, {
        total_record_count: total,
        total_is_exact: true,
        has_next_page: page * 2 < total,
        total_pages: Math.ceil(total / 2),
        current_page: page,
        per_page: 2,
        next_cursor: null,
        previous_cursor: null,
      });
      rows.push(...results);
    }
    t.deepEqual(sorted(rows), sorted(await report.run()));
  });
}

test.on('postgres')('DISTINCT ON needs no order of its own', async (t, db) => {
  const { results, meta } = await template(
    db('sales').distinctOn('store_id').select('kind', 'store_id'),
  ).page('per_page=9');
  t.deepEqual([results.length, meta.total_record_count], [5, 5]);
});

test('with no key, heavy ties still repeat and lose no row', async (t, db) => {
  await db.schema.createTable('ties', (table) => {
    table.json('notes');
    table.integer('grade');
    table.integer('id');
  });
  await db.batchInsert(
    'ties',
    Array.from({ length: 300 }, (_, id) => ({ notes: '{}', grade: id % 2, id })),
    300,
  );
  const report = template(db('ties').orderBy(p('grade')));
  const seen = new Set();
  for (let page = 1; page <= 30; page++) {
    for (const { id } of (await report.page({ order: 'grade', page, per_page: 10 }, { count: false }))
      .results)
      seen.add(id);
  }
  t.is(seen.size, 300);
});

test('paging keys have defaults and limits, and can be fixed or renamed', async (t, db) => {
  const query = storeIds(db).orderBy('id');
  t.like((await template(query).page(undefined, { count: false })).meta, {
    per_page: 50,
    total_record_count: null,
    total_pages: null,
  });
  t.is((await template(query).page('per_page=1000&page=')).results.length, 6);
  t.deepEqual(
    firsts((await template(query, { perPage: 4, keys: { page: 'p' } }).page('p=2')).results),
    [5, 6],
  );
  t.deepEqual(
    firsts(
      (
        await template(query.clone().offset(value('skip')))
          .with({ per_page: 2 })
          .page('skip=1&page=2')
      ).results,
    ),
    [4, 5],
  );
  for (const params of [
    'per_page=1001',
    'per_page=0',
    'page=1.5',
    'page=1&page=2',
    'page=99999999999999999',
    'page[a]=1',
    'after=x',
  ]) {
    await t.throwsAsync(
      template(query).page(params),
      { name: 'ParamError', message: /^(page|per_page|after) / },
      params,
    );
  }
  await t.throwsAsync(template(db('stores').where('id', 0).del()).page(), { instanceOf: TemplateError });
});

test('page() runs in a transaction', (t, db) =>
  db.transaction(async (transaction) => {
    await transaction('stores').insert({ id: 7 });
    const { results, meta } = await template(storeIds(db), { key: 'id' }).page('page=7&per_page=1', {
      transaction,
    });
    t.deepEqual(plain([results, meta.total_record_count]), [[{ id: 7 }], 7]);
    await transaction('stores').where('id', 7).del();
  }));

test.on('postgres', 'mysql')(
  "the application's hooks see the page, and nothing of paging's own",
  async (t, _db, { config }) => {
    const hooked = knex({
      ...config,
      wrapIdentifier: snake,
      postProcessResponse: (rows, context) => rows.map((row) => `${context}:${Object.values(row)}`),
    });
    t.teardown(() => hooked.destroy());
    const report = template(hooked('sales').select('storeId').orderBy(p('soldOn')).queryContext('c'), {
      key: 'id',
    });
    const first = await report.page('order=-soldOn&per_page=2');
    const second = await report.page({ order: '-soldOn', per_page: 2, after: first.meta.next_cursor });
    t.deepEqual(
      [...first.results, ...second.results, second.meta.total_record_count],
      ['c:3', 'c:1', 'c:5', 'c:3', 9],
    );
  },
);
