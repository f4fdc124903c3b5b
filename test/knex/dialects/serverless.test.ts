// Databases that no test can reach. These check the SQL against the rules in their manuals; test/live parses it.
import test from 'ava';
import { choice, fields, limit, period, placeholder as p, template, value } from 'knex-grinder';
import { refuses } from '../../support/assertions.js';
import { offline } from '../../support/databases.js';
import { answering, someRows } from '../../support/serverless.js';

const open = fields({ id: 'integer', name: 'string', day: 'date' });

async function sentFor(client, queryOf, params, options, answer = someRows(['id', 'name', 'day'])) {
  const { db, sent } = answering(client, answer);
  const page = await template(queryOf(db), options).page(params);
  return { page, sent, sqls: sent.map(({ sql }) => sql).join('\n') };
}

test('a date is its whole day on SQL Server and Oracle', (t) => {
  const sqlOf = (client, params) => template(offline(client)('t').where(open)).grind(params).toString();
  t.regex(
    sqlOf('mssql', 'day=2024-03-10'),
    /between cast\('2024-03-10' as date\) and cast\('2024-03-10 23:59:59.9999999' as datetime2\)/,
  );
  t.regex(sqlOf('oracledb', 'day_gt=2024-03-10'), /"day" > to_timestamp\('2024-03-10 23:59:59.999999999'/);
  t.regex(
    sqlOf('oracledb', { day: Array.from({ length: 101 }, (_, i) => `${1900 + i}-01-01`) }),
    /trunc\("day"\) in/,
  );
});

test('SQL Server sorts by no column twice', async (t) => {
  for (const columns of [['*'], ['id', 'name', 'day'], ['t.id', 't.name as name', 'day']]) {
    const { sqls } = await sentFor('mssql', (db) => db('t').select(columns).orderBy(open), 'order=-name');
    t.regex(sqls, /order by (\[t\]\.)?\[name\] desc, 1, 3$/m);
  }
  const joined = (db) => db('t').join('u', 'u.t_id', 't.id').orderBy(open);
  await t.throwsAsync(sentFor('mssql', joined, 'order=name'), { message: /needs the option key/ });
});

test("SQL Server's OFFSET has an order, and its TOP limits a whole union", async (t) => {
  const db = offline('mssql');
  const skipping = (query) => template(query.orderBy(p('id')).offset(value('skip'))).toSQL('skip=5').sql;
  t.is(skipping(db('t')), 'select * from [t] order by (select null) offset ? rows');
  t.is(skipping(db('t').distinct('id')), 'select distinct [id] from [t] order by 1 offset ? rows');
  const united = (knex) => knex('t').select('id').where(open).union(knex('u').select('id'));
  t.regex(
    template(united(db).modify(limit('top'))).toSQL('top=3').sql,
    /^select top \(\?\) \* from \(select \[id\] from \[t\] union/,
  );
  t.regex(
    (await sentFor('mssql', united, '')).sqls,
    /^select top \(@p0\) \* from \(.* union .*\) as \[grinder_rows\] order by 1$/m,
  );
});

test("a page's own bindings count towards SQL Server's limit", async (t) => {
  const ids = Array.from({ length: 2_098 }, (_, i) => i);
  const queryOf = (db) => db('t').select('id').where(open);
  await t.throwsAsync(sentFor('mssql', queryOf, { id: ids }), {
    name: 'ParamError',
    message: /2098 bindings/,
  });
  t.is((await sentFor('mssql', queryOf, { id: ids.slice(1) })).sent[0].bindings.length, 2_098);
  refuses(t, template(queryOf(offline('mssql'))), { id: [...ids, -1] }, /2098 bindings/);
});

test("a time in SQL Server's cursor keeps its seven decimals", async (t) => {
  const at = (id) =>
    Object.assign(new Date(`2024-03-10T10:00:0${id}.123Z`), { nanosecondsDelta: 0.000_045_6 });
  const args = [(db) => db('t').select('name'), { key: 'at' }, someRows(['name'], at)];
  const { page } = await sentFor('mssql', args[0], 'per_page=2', ...args.slice(1));
  const { sent } = await sentFor('mssql', args[0], { after: page.meta.next_cursor }, ...args.slice(1));
  t.true(sent.some(({ bindings }) => bindings.includes('2024-03-10T10:00:02.1230456')));
});

test('a derived table has a name for each column, and no name twice', async (t) => {
  const grouped = (db) =>
    db('t').join('u', 'u.t_id', 't.id').select('t.id', 'u.id').count('*').groupBy('t.id', 'u.id');
  t.regex(
    (await sentFor('mssql', grouped, 'per_page=2')).sqls,
    /with \[grinder_rows\]\(\[id\], \[id:1\], \[:2\]\) as/,
  );
});

test('Oracle gets numbers for its rows, and no bare star beside a column', async (t) => {
  const skipping = template(offline('oracledb')('t').limit(10).offset(value('skip')));
  t.deepEqual(skipping.toSQL('skip=5').bindings, [15, 5]);
  for (const tableOf of [(db) => db('t'), (db) => db('t').select('*')]) {
    const joined = (db) => tableOf(db).join('u as v', 'v.t_id', 't.id');
    const { sqls } = await sentFor('oracledb', joined, '', { key: 't.id' });
    t.regex(sqls, /\(select "t"\.\*, "v"\.\*, "t"\."id" "grinder_0_0" from/);
  }
});

test('CockroachDB compares a list by ANY, which takes numbers of another type', (t) => {
  const db = offline('cockroachdb');
  for (const query of [
    db('t').where(fields({ n: 'number' })),
    db('t').where(fields({ n: 'integer' })),
    db('t').whereIn('n', value('n', 'number')),
  ])
    t.regex(template(query).toSQL('n=1&n=2').sql, /"n" = any\(/);
});

test("MySQL's pattern for the end of a text starts with no wildcard", (t) => {
  t.deepEqual(template(offline('mysql2')('t').where(open)).toSQL('name_end=é').bindings, ['(?s)[Éé]\\z']);
});

test('Redshift casts no boolean to text, and still keeps every digit of a time', async (t) => {
  const answer = (sql) => ({
    rows: [true, false].map((flag, i) => ({
      grinder_0_0: flag,
      grinder_1_0: sql.includes('as text') ? `10:00:00.12345${i}` : new Date(),
    })),
    fields: [
      { name: 'grinder_0_0', dataTypeID: 16 },
      { name: 'grinder_1_0', dataTypeID: sql.includes('as text') ? 25 : 1114 },
    ],
  });
  const ask = (params) =>
    sentFor('redshift', (db) => db('t').select('name'), params, { key: ['flag', 'at'] }, answer);
  const { page, sqls } = await ask('per_page=1');
  t.notRegex(sqls, /cast\("flag"/);
  t.deepEqual((await ask({ after: page.meta.next_cursor })).sent[0].bindings.slice(0, 2), [
    'true',
    '10:00:00.123450',
  ]);
});

test('SQL Server gets no sort twice, no sort in a subquery with no limit, and an exact average', (t) => {
  const db = offline('mssql');
  const by = choice('by', { month: period('day', 'month') });
  const months = template(db('t').select(by).count('* as n').groupBy(by).orderBy(by), { key: 'month' });
  t.notRegex(months.toSQL('by=month&order=-month').sql.split('order by').at(-1), /desc,/);
  const top = template(db.from(db('t').orderBy('id').modify(limit('top')).as('s')));
  t.notRegex(top.toSQL('').sql, /order by/);
  t.regex(top.toSQL('top=3').sql, /order by/);
  const averages = fields({ id: { type: 'integer', aggregates: ['avg'] } });
  t.regex(
    template(db('t').select('name').groupBy('name').having(averages)).toSQL('id_avg_gt=1').sql,
    /avg\(1\.0 \*/,
  );
});

test('MySQL counts the items of a list, and asks no EXISTS of json_table', (t) => {
  const tags = fields({ tags: { type: 'string', list: 'json' } });
  t.notRegex(template(offline('mysql2')('t').where(tags)).toSQL('tags=a').sql, /exists/);
});
