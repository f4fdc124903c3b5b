// Earlier rows and overall totals go without conditions on aggregates. Nothing that stands beside one goes with it.
import { allOf, anyOf, choice, fields, optional, period, placeholder, template, value } from 'knex-grinder';
import { linesOf, pairsOf } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(async (db) => {
  await db.raw('create table bills (id int primary key, tenant int, kind varchar(9), day date, amount int)');
  await db.raw(`insert into bills values
    (1, 1, 'a', '2025-02-10', 100), (2, 1, 'b', '2025-02-11', 4), (3, 1, 'a', '2025-01-10', 7), (4, 1, 'c', '2025-02-12', 60),
    (5, 2, 'a', '2025-01-10', 999), (6, 2, 'a', '2025-02-11', 500), (7, 2, 'c', '2025-01-11', 888), (8, 1, 'a', '2024-12-01', 3)`);
  await db.raw('create table tenants (id int primary key, name varchar(20))');
  await db.raw("insert into tenants values (1, 'Acme, Inc'), (2, 'Acme')");
});

const day = () => fields({ day: 'date' });
const groups = (db, ...columns) =>
  db('bills')
    .select(...columns, 'kind')
    .sum('amount as total')
    .where(day())
    .groupBy('tenant', 'kind');
const outer = (db) => db.from(groups(db, 'tenant').as('g')).select('kind', 'total').orderBy('kind');
const sorted = (db) => groups(db).orderBy('kind');
const [tenant, over] = [() => placeholder('tenant', 'integer'), () => placeholder('total_gt', 'number')];
const both = (options = {}) => fields({ tenant: { type: 'integer', ...options }, total: 'number' });
const sql = (having) =>
  `select kind, sum(amount) as total from bills where ? group by tenant, kind having ${having} order by kind`;

/** Each keeps tenant 1, and the groups over 50. */
const IN_HAVING = {
  'one fields': (db) => sorted(db).having(both()),
  'two placeholders': (db) => sorted(db).having(tenant()).having(over()),
  allOf: (db) => sorted(db).having(allOf(tenant(), over())),
  brackets: (db) => sorted(db).having((group) => group.where(tenant()).where(over())),
  values: (db) =>
    sorted(db)
      .having('tenant', '=', value('tenant', 'integer'))
      .having('total', '>', value('total_gt', 'number')),
  'raw values': (db) =>
    sorted(db).havingRaw('tenant = ? and sum(amount) > ?', [
      value('tenant', 'integer'),
      value('total_gt', 'number'),
    ]),
  'raw SQL': (db) => db.raw(sql('? and ?'), [day(), tenant(), over()]),
  'raw SQL with values': (db) =>
    db.raw(sql('(sum(amount) > ? and tenant = ?)'), [
      day(),
      value('total_gt', 'number'),
      value('tenant', 'integer'),
    ]),
  'each option of a choice': (db) =>
    sorted(db).having(
      choice(
        'scope',
        { all: allOf(tenant(), over()), big: allOf(tenant(), over(), db.raw('count(*) > 9')) },
        { required: true },
      ),
    ),
};
const OUTSIDE = {
  'an outer fields': (db) => outer(db).where(both()),
  'outer raw SQL': (db) =>
    outer(db).whereRaw('tenant = ? and total > ?', [value('tenant', 'integer'), value('total_gt', 'number')]),
  'an inner HAVING': (db) => db.from(groups(db).having(both()).as('g')).orderBy('kind'),
};
const PAIRS = ['a 100 | a 7', 'c 60 | null'];
const scopeOf = (name) => (name.includes('choice') ? { scope: 'all' } : {});

test('compare() keeps a fixed condition beside one on an aggregate', async (t, db) => {
  for (const [name, query] of Object.entries({ ...IN_HAVING, ...OUTSIDE })) {
    const [report, request] = [template(query(db)), { day: '2025-02', ...scopeOf(name) }];
    t.deepEqual(
      await pairsOf(report.with({ tenant: 1 }).compare({ ...request, total_gt: 50 }, 'day')),
      PAIRS,
      name,
    );
    t.deepEqual(await pairsOf(report.with({ tenant: 1, total_gt: 50 }).compare(request, 'day')), PAIRS, name);
    t.deepEqual(await pairsOf(report.compare({ ...request, tenant: 1, total_gt: 50 }, 'day')), PAIRS, name);
  }
});

test('an overall total keeps a fixed or required condition on a group', async (t, db) => {
  const overall = async (report, params) =>
    (await report.totals({ day: '2025-02', ...params }, { total: 'overall' })).total;
  for (const [name, query] of Object.entries(IN_HAVING)) {
    const report = template(query(db));
    t.is(await overall(report.with({ tenant: 1 }), { total_gt: 50, ...scopeOf(name) }), 164, name);
    t.is(await overall(report.with({ tenant: 2, total_gt: 600 }), scopeOf(name)), 500, name);
  }
  t.is(
    await overall(template(sorted(db).having(both({ required: true }))), { tenant: 1, total_gt: 50 }),
    164,
  );
  const joined = db('bills')
    .join('tenants', 'tenants.id', 'tenant')
    .select('bills.tenant')
    .sum('amount as total');
  t.is(
    await overall(template(joined.where(day()).groupBy('bills.tenant').having(both())).with({ tenant: 1 })),
    164,
  );
});

test("the query's own conditions on a group stay too", async (t, db) => {
  for (const query of [
    sorted(db).having('tenant', '=', 1).havingRaw('sum(amount) > 50'),
    sorted(db).havingIn('tenant', [1]).havingRaw('(sum(amount) > 50 or count(*) > 9)'),
    sorted(db).havingRaw('sum(amount) > 50 AND tenant between 0 and 1'),
    sorted(db).having((group) => group.where('tenant', 1).whereRaw('sum(amount) > 50')),
    db.raw(sql('tenant = 1 and sum(amount) > 50'), [day()]),
    sorted(db).modify(optional((inner) => inner.where('tenant', 1).having(over()))),
  ]) {
    const [report, params] = [template(query, { unknown: 'ignore' }), 'day=2025-02&total_gt=50'];
    t.deepEqual(await pairsOf(report.compare(params, 'day')), PAIRS, String(query));
    t.deepEqual(await report.totals(params, { total: 'overall' }), { total: 164 }, String(query));
  }
});

test('the range of compare() stays beside a condition on an aggregate', async (t, db) => {
  const days = db('bills').select('day').sum('amount as total').where('tenant', 1).groupBy('day');
  const query = db
    .from(days.as('days'))
    .select('total')
    .where(fields({ day: 'date', total: 'number' }));
  t.deepEqual(await pairsOf(template(query).compare('day=2025-02&total_gt=70', 'day')), ['100 | 7']);
});

test('a fixed condition that cannot be parted from an aggregate stays whole, or is refused', async (t, db) => {
  const smallest = db('bills')
    .select('kind')
    .min('tenant as tenant')
    .sum('amount as total')
    .where(day())
    .groupBy('kind');
  for (const report of [
    template(sorted(db).having(both())).with({ or: [{ tenant: 1 }, { total_gt: 5000 }] }),
    template(sorted(db).having(anyOf(tenant(), over()))).with({ tenant: 1, total_gt: 5000 }),
    template(sorted(db).havingRaw('tenant = 1 or sum(amount) > 5000')),
    template(sorted(db).havingRaw('case when ? then sum(amount) end > 0', [tenant()])).with({ tenant: 1 }),
    template(
      smallest
        .orderBy('kind')
        .having(placeholder('tenant', { type: 'integer', column: db.raw('min(tenant)') })),
    ).with({ tenant: 1 }),
  ]) {
    t.is((await report.compare('day=2025-02', 'day')).rows.at(-1).previous, null);
    await t.throwsAsync(report.totals('', { total: 'overall' }), {
      name: 'TemplateError',
      message: /aggregate.*WHERE/,
    });
  }
  const aliased = template(groups(db, 'tenant as owner').having(placeholder('owner', 'integer'))).with({
    owner: 1,
  });
  await t.throwsAsync(aliased.totals('', { total: 'overall' }), {
    name: 'TemplateError',
    message: /alias.*WHERE/,
  });
});

test('a custom predicate on a measure is refused by series(), whatever an earlier request was', async (t, db) => {
  const months = db('bills')
    .select({ month: period('day', 'month') }, 'tenant')
    .sum('amount as total')
    .groupBy('month', 'tenant');
  const predicates = { above: (column, least, client) => client.raw('?? > ?', [column, least]) };
  const report = template(db.from(months.as('months')).where(both()), { predicates });
  t.deepEqual(await linesOf(report.series('tenant_above=1')), ['2025-01-01 2 1887', '2025-02-01 2 500']);
  await t.throwsAsync(report.series('total_above=600'), { name: 'ParamError' });
});

test('in with(), a list under eq is literal: never split, parsed, trimmed or taken for NULL', async (t, db) => {
  const idsOf = (report, name) => report.with({ name }).run('');
  for (const options of [{ split: ',' }, { parse: (text) => text.split(',') }, { nullAs: 'Acme, Inc' }]) {
    const spec = { type: 'string', ...options };
    for (const name of [fields({ name: spec }), placeholder('name', spec)]) {
      const report = template(db('tenants').where(name).pluck('id'));
      t.deepEqual(await idsOf(report, 'Acme, Inc'), options.nullAs ? [] : [2]);
      t.deepEqual(await idsOf(report, { eq: ['Acme, Inc'] }), [1]);
      t.deepEqual(await idsOf(report, { eq: [' Acme'] }), []);
      t.deepEqual(await idsOf(report.using({ timeZone: 'Asia/Tokyo' }), { eq: ['Acme'] }), [2]);
    }
  }
  const name = value('name', { type: 'string', parse: (text) => text.slice(0, 4) });
  for (const query of [db('tenants').where('name', name), db('tenants').whereRaw('name = ?', [name])])
    t.deepEqual(await idsOf(template(query.pluck('id')), { eq: ['Acme, Inc'] }), [1]);
});
