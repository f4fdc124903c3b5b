// Clients and hosts that cannot run the whole suite: Cloudflare D1, a mock, and PgBouncer.
import { once } from 'node:events';
import test from 'ava';
import knex from 'knex';
import D1 from 'knex-cloudflare-d1';
import { fields, many, period, search, template } from 'knex-grinder';
import { createTracker, MockClient } from 'knex-mock-client';
import { Miniflare } from 'miniflare';
import { allPages, firsts } from '../support/assertions.js';
import { found } from '../support/data/depots.js';
import { serve } from '../support/served.js';

const open = fields({ id: 'integer', n: 'integer', name: 'string', day: 'date' });
const listOf = (db, options) =>
  template(
    db('people')
      .select('id')
      .where(open)
      .where(search(['name']))
      .orderBy(open),
    { key: 'id', ...options },
  );

test('D1 filters, pages and fills a series, and a request past its limits is a ParamError', async (t) => {
  // With `cf: false` it asks nothing of the network.
  const host = new Miniflare({ modules: true, script: 'export default {}', d1Databases: ['DB'], cf: false });
  const db = knex({
    client: D1,
    connection: { database: await host.getD1Database('DB') },
    useNullAsDefault: true,
  });
  t.teardown(() => db.destroy().then(() => host.dispose()));
  await db.raw('create table people (id int, n int, name text, day text)');
  await db.raw(
    `insert into people values (1, 5, 'Kim.International@example.test', '2024-01-05'), (2, null, 'École', '2024-03-01'), (3, 7, null, null), (4, null, null, null)`,
  );
  const report = listOf(db, { prepare: true });
  t.deepEqual(firsts(await allPages(report, { order: 'n' }, 1)), [2, 4, 1, 3]);
  for (const params of [
    'name_cont=kim.international@example.test',
    'name_ieq=KIM.international@example.test',
    'search=kim inter',
    'day=2024-01',
  ])
    t.deepEqual(firsts(await report.run(params)), [1], params);
  t.is(await report.count('name_start=écol'), 1);
  for (const params of [
    { name_cont: 'x'.repeat(60) },
    { name_cont: 'é'.repeat(12) },
    { id_in: Array.from({ length: 101 }, (_, i) => i) },
  ])
    await t.throwsAsync(report.page(params), { name: 'ParamError', message: /limit/ });
  const people = template(db('people').where(fields({ nmae: 'string', n: 'integer' })));
  t.deepEqual(await found(people, { indexes: true }), ['query_fails nmae', 'no_index n']);
  const get = serve({ people });
  t.is((await get('/people.csv?n=7')).text, 'id,n,name,day\r\n3,7,,\r\n');
  t.deepEqual([(await get('/people')).status, get.errors], [200, []]);
  const months = template(
    db('people')
      .select({ month: period('day', 'month') })
      .count('* as n')
      .where(open)
      .groupBy('month'),
  );
  t.deepEqual(
    (await months.series('day=2024-Q1', { fill: 0 })).map(({ n }) => n),
    [1, 0, 1],
  );

  const units = Object.fromEntries(
    ['day', 'week', 'quarter'].map((unit) => [`${unit}s`, period('day', unit)]),
  );
  const zoned = template(
    db('people')
      .select(units)
      .where(fields({ day: 'datetime' }))
      .groupBy(Object.values(units)),
    { timeZone: 'America/New_York' },
  );
  t.deepEqual(await zoned.run('day=2024-02'), [
    { days: '2024-02-29', weeks: '2024-02-26', quarters: '2024-01-01' },
  ]);
  await t.throwsAsync(zoned.run(''), { name: 'ParamError', message: /100000 bytes/ });

  // However conditions nest, the request is answered or refused, and never the database's error.
  const nulls = (count) => Array.from({ length: count }, () => ({ n_null: true }));
  t.is(await report.count({ or: nulls(400) }), 2);
  const twins = many(db('people as twin').whereRaw('twin.n = people.n'), {
    n: 'integer',
    name: 'string',
    day: 'datetime',
  });
  const related = template(
    db('people').where(fields({ n: 'integer', name: 'string', day: 'datetime', twins })),
    { key: 'id' },
  );
  const outcomes = new Set();
  for (const leaf of [{ name_start: 'ki' }, { day: '2024-01-05' }])
    for (const width of [1, 2, 4, 6, 7, 9, 10, 12, 18]) {
      const tree = nulls(6).reduce(
        (inner, _, i) => ({ [i % 2 ? 'and' : 'or']: [inner, ...nulls(width)] }),
        leaf,
      );
      for (const filter of [tree, { twins: { some: tree } }])
        outcomes.add(
          await related.page({ filter }).then(
            () => 'answered',
            ({ name }) => (name === 'Error' ? `${width} ${Object.keys(filter)}` : name),
          ),
        );
    }
  t.deepEqual([...outcomes], ['answered', 'ParamError']);
});

for (const dialect of ['pg', 'mysql', 'sqlite3']) {
  test.serial(`an endpoint can be tested with a mock of ${dialect}`, async (t) => {
    const db = knex({ client: MockClient, dialect, useNullAsDefault: true });
    const tracker = createTracker(db);
    t.teardown(() => tracker.reset());
    tracker.on.select(/^select count/).response([{ total: 3 }]);
    tracker.on.select('people').response([{ id: 1 }, { id: 2 }]);
    for (const report of [listOf(db), listOf(db, { key: undefined, prepare: true })]) {
      t.like(await report.page('n_gt=4&order=name&per_page=2'), {
        results: [{ id: 1 }, { id: 2 }],
        meta: { total_record_count: 3 },
      });
      t.is(await report.count('n_gt=4'), 3);
    }
    t.true(tracker.history.select.every(({ bindings }) => bindings.includes(4)));
  });
}

test('behind PgBouncer, prepare leaves no statement on the server, and warns once', async (t) => {
  const url = process.env.GRINDER_PGBOUNCER_URL;
  t.truthy(
    url,
    'GRINDER_PGBOUNCER_URL must name a PgBouncer in transaction mode, with one connection to the server',
  );
  const db = knex({ client: 'pg', connection: url, pool: { min: 0, max: 5 } });
  t.teardown(() => db.destroy());
  const warning = once(process, 'warning');
  const report = template(
    db.from(db.raw('generate_series(1, 9) as numbers (id)')).where(open).orderBy(open),
    { key: 'id', prepare: true },
  );
  const ids = Array.from({ length: 40 }, (_, i) => (i % 9) + 1);
  const pages = await Promise.all(ids.map((id, i) => report.page({ id_gte: id, per_page: i + 1 })));
  t.deepEqual(
    pages.map(({ results }) => results[0].id),
    ids,
  );
  t.deepEqual(await db('pg_prepared_statements'), []);
  t.regex((await warning)[0].message, /pooler/);
});
