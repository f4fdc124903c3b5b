// Queries for which pages, streams and facets once lost or repeated rows.
import { choice, fields, many, one, placeholder, search, template } from 'knex-grinder';
import { allPages, ascending, collect, expectIds, firsts, misplaced, plain } from '../support/assertions.js';
import { shop } from '../support/data/shop.js';
import { knex, onDatabases, queriesOf } from '../support/databases.js';

const COUNT = 5_200;

const test = onDatabases(shop, async (db) => {
  await db.raw('create table tickets (id int primary key, opened_at timestamp null)');
  const openedAt = (id) =>
    new Date(Date.UTC(2024, 0, 1, (id * 7) % 500)).toISOString().slice(0, 19).replace('T', ' ');
  await db.batchInsert(
    'tickets',
    Array.from({ length: COUNT }, (_, id) => ({ id, opened_at: openedAt(id) })),
    400,
  );
});

const RANDOM = { sqlite: 'random()', postgres: 'random()', mysql: 'rand()' };
const AGE = {
  sqlite: "julianday('now') - julianday(opened_at)",
  postgres: 'now() - opened_at',
  mysql: 'timestampdiff(microsecond, opened_at, current_timestamp(6))',
};

/** The expression as a sort of the query's own, as an alias, and as a column of a derived table. */
function sortedBy(db, sql) {
  const selected = () => db('tickets').select('id', db.raw(`${sql} as place`));
  const place = placeholder('place');
  return [
    db('tickets').select('id').orderByRaw(sql),
    selected().orderBy(place),
    db.from(selected().as('placed')).select('id').orderBy(place),
    db.raw(`select id from tickets order by ${sql}`),
  ].map((query) => template(query, { key: 'id', unknown: 'ignore' }));
}

test('a stream has each row once, in an order that changes between queries', async (t, db, { name }) => {
  for (const report of [...sortedBy(db, RANDOM[name]), ...sortedBy(db, AGE[name])]) {
    const ids = firsts(await collect(report.stream('order=place')));
    t.deepEqual([ids.length, new Set(ids).size], [COUNT, COUNT]);
  }
});

test('a random order has no cursors, and those of an order by the clock lose no row', async (t, db, {
  name,
}) => {
  for (const report of sortedBy(db, RANDOM[name]))
    t.like((await report.page('order=place&page=2')).meta, {
      next_cursor: null,
      previous_cursor: null,
      total_record_count: COUNT,
    });
  const expected = await db('tickets').orderBy('opened_at', 'desc').orderBy('id').pluck('id');
  for (const report of sortedBy(db, AGE[name])) {
    t.is(typeof (await report.page('order=place')).meta.next_cursor, 'string');
    t.deepEqual(firsts(await allPages(report, { order: 'place' }, 999)), expected);
  }
});

test('a page of a grouped join with a distinct count in HAVING', async (t, db) => {
  const query = db('sales')
    .join('stores', 'stores.id', 'store_id')
    .select('name')
    .countDistinct('kind as kinds')
    .groupBy('name')
    .having(placeholder('kinds_gt', 'integer'))
    .orderBy('name');
  for (const options of [{}, { key: 'name' }]) {
    const { results, meta } = await template(query, options).page('kinds_gt=1&per_page=1');
    t.deepEqual([results[0].name, meta.total_record_count], ['Harbour', 2]);
  }
});

test('a relation that never refers to the outer row is a mistake', async (t, db) => {
  const reportOf = (relation) =>
    template(
      db('stores')
        .select('id')
        .where(fields({ sales: relation })),
    );
  misplaced(t, () => reportOf(one(db('sales'), { amount: 'integer' })), /never refers to the outer row/);
  for (const query of [
    db('sales'),
    db('sales').where('kind', 'food'),
    db('sales').where('sales.store_id', 'stores.id'),
    db('sales').join('tickets', 'tickets.id', 'sales.id'),
  ])
    misplaced(t, () => reportOf(many(query, { amount: 'integer' })), /never refers to the outer row/);
  for (const query of [
    db('sales').whereRaw('store_id = stores.id'),
    db('sales').where((group) => group.where('store_id', db.ref('stores.id'))),
  ])
    t.deepEqual(
      ascending(firsts(await reportOf(many(query, { amount: 'integer' })).run('sales_amount_gt=750'))),
      [3, 5],
    );
  t.is(await reportOf(one(db('sales').orderBy('id'), { amount: 'integer' })).count('sales_amount=100'), 6);
});

test("the NULL of a relation's facet finds as many rows as its count", async (t, db) => {
  const branches = (manager) =>
    many(db('stores as b').whereRaw('b.parent_id = stores.id'), { manager, staff: 'integer' });
  for (const [manager, sentBack] of [
    ['string', { branches_manager_null: true }],
    [{ type: 'string', nullAs: 'none' }, { branches_manager: 'none' }],
  ]) {
    const report = template(db('stores').where(fields({ branches: branches(manager) })));
    for (const params of [
      {},
      { branches_staff_lt: 5 },
      { branches_staff_null: true },
      { branches: { where: { staff_gt: 5 } } },
    ]) {
      const facet = (await report.facets(params, ['branches_manager'])).branches_manager;
      const { count = 0 } = facet.find(({ value }) => value === null || value === 'none') ?? {};
      t.is(count, await report.count({ ...params, ...sentBack }), JSON.stringify(params));
    }
  }
});

test('a placeholder that filters no rows has no facet', async (t, db) => {
  const kind = placeholder('kind', 'string');
  const flagged = () => db('sales').select('id', db.raw('case when ? then 1 else 0 end as flag', [kind]));
  await t.throwsAsync(template(flagged()).facets('', ['kind']), {
    name: 'TemplateError',
    message: /filters no rows/,
  });
  t.deepEqual((await template(flagged().where(kind)).facets('kind=toys', ['kind'])).kind[0], {
    value: 'food',
    count: 5,
  });
});

test.on('postgres')('an expression with no alias has the name that PostgreSQL gives it', async (t, db) => {
  const grouped = () => db('sales').select('kind').groupBy('kind');
  for (const [query, name, total] of [
    [grouped().count().orderBy('count', 'desc'), 'count', 9],
    [grouped().sum('amount').orderBy(placeholder('sum')), 'sum', 3240],
    [grouped().select(db.raw('count(*)::int')).orderByRaw('count desc'), 'count', 9],
    [db.raw('select kind, cast(sum(amount) as int) from sales group by kind order by sum'), 'sum', 3240],
  ]) {
    const [report, params] = [template(query, { key: 'kind', unknown: 'ignore' }), { order: '-sum' }];
    const rows = await report.run(params);
    t.deepEqual(await allPages(report, params, 1), rows.rows ?? rows);
    for (const way of ['sum', 'overall'])
      t.is(Number((await report.totals('', { [name]: way }))[name]), total);
  }
  const asText = template(db('tickets').select(db.raw('id::text')).where('id', '<', 12), { key: 'id' });
  t.deepEqual(await allPages(asText, {}, 3), await asText.run(''));
});

test.on('postgres')('text predicates see an inet as it is shown', async (t, db) => {
  await db.raw('create table hosts (id int, ip inet, name text)');
  await db.raw(
    "insert into hosts values (1, '10.0.0.1', 'a'), (2, '10.0.32.4', 'b'), (3, '::1', 'c/32'), (4, '10.1.0.0/16', null), (5, null, 'd')",
  );
  const report = template(
    db('hosts')
      .select('id')
      .where(fields({ ip: 'string', name: 'string' }))
      .where(search(['ip', 'name'])),
  );
  await expectIds(t, report, [
    ['search=32', [2, 3]],
    ['search=8', []],
    ['search=-32', [1, 4, 5]],
    ['ip_cont=/', [4]],
    ['ip_not_cont=2', [1, 3, 4]],
    ['ip_end=.1', [1]],
    ['ip_ieq=10.0.0.1', [1]],
    ['ip_matches=10.%.4', [2]],
    ['ip_start=10.0.0.1/', []],
    ['name_end=32', [3]],
  ]);
});

test('an asynchronous postProcessResponse is awaited by every method', async (t, _shared, {
  config,
  name,
}) => {
  const postProcessResponse = async (rows) =>
    Array.isArray(rows) ? rows.map((row) => ({ ...row, seen: true })) : rows;
  const db = knex({ ...config, postProcessResponse });
  t.teardown(() => db.destroy());
  if (name === 'sqlite') await shop(db);
  const query = db('sales')
    .select('kind')
    .max('id as last')
    .where(fields({ sold_on: 'date' }))
    .groupBy('kind')
    .orderBy('kind');
  const expected = plain(await template(query).run('sold_on=2024'));
  t.true(expected.every(({ seen }) => seen));
  for (const report of [template(query), template(query, { key: 'kind' })]) {
    t.deepEqual(await collect(report.stream('sold_on=2024')), expected);
    t.deepEqual((await report.page('sold_on=2024')).results, expected);
    t.deepEqual(
      (await report.compare('sold_on=2024', 'sold_on')).rows.map(({ current }) => current),
      expected,
    );
  }
});

test.on('postgres', 'mysql')(
  'a query that the server has stopped is not sent again',
  async (t, _shared, { config, name }) => {
    const db = knex({ ...config, pool: { min: 1, max: 1 } });
    t.teardown(() => db.destroy());
    const slow = db.raw(
      name === 'postgres'
        ? "pg_sleep(0.5)::text = ''"
        : '(select sum(a.id + b.id + sales.id) from tickets a, tickets b) > 0',
    );
    const waits = choice('waits', { yes: slow }, { required: false });
    await db.raw(
      name === 'postgres'
        ? 'set statement_timeout = 200'
        : 'set @unused = 1 /*!50708 , max_execution_time = 200 */ /*M! , max_statement_time = 0.2 */',
    );
    const report = template(db('sales').where(waits));
    await report.page('');
    const sent = await queriesOf(db, () => t.throwsAsync(report.page('waits=yes', { count: false })));
    t.is(sent.filter((sql) => /pg_sleep|tickets/.test(sql) && /order by/.test(sql)).length, 1);
  },
);

test('pages by number have each row once, though an EXISTS finds several rows for it', async (t, db) => {
  await db.raw('create table replies (ticket_id int)');
  await db.raw('insert into replies select id from tickets where id < 1100');
  await db.raw('insert into replies select id from tickets where id < 1100');
  await db.raw('create index replies_ticket on replies (ticket_id)');
  const replies = db('replies').whereRaw('ticket_id = tickets.id');
  const open = fields({ replies: many(replies, {}) });
  const queries = [
    db('tickets').select('id').where(open).orderBy('id'),
    db('tickets').select('id').where(open).whereExists(replies).orderBy('id'),
    db.raw(
      "select id, 'exists' as word from tickets where ? and EXISTS(select 1 from replies where ticket_id = id) order by id",
      [open],
    ),
  ];
  for (const query of queries)
    for (const options of [{ key: 'id' }, {}])
      for (const offset of [4, 1_060]) {
        const { results } = await template(query, options).page({ replies_null: false, offset, limit: 2 });
        t.deepEqual(firsts(results), [offset, offset + 1], `${query} at ${offset}`);
        t.true(results.every(({ word = 'exists' }) => word === 'exists'));
      }
});
