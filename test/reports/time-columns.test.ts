// Which column is the time axis, what it is stored as, and which range its conditions leave.
import { choice, fields, optional, period, placeholder, template, value } from 'knex-grinder';
import { dashboardTables } from '../support/data/dashboard-tables.js';
import { linesOf, pairsOf, takings } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(dashboardTables, takings);

const MONTH = period('day', 'month');
const DAYS = fields({ day: 'date' });
const [FROM, UNTIL] = [value('from', 'date'), value('until', 'date')];
const ZERO = { fill: 0 };
const byMonth = (db) => db('sale').select({ mon: MONTH }).count('* as n').groupBy('mon');
const sorted = async (rows) => (await linesOf(rows)).sort();

function cohorts(db, joinedFields = {}) {
  const buyers = db('buyer')
    .select('id', { cohort: period('joined', 'month') })
    .where(fields({ name: 'string', ...joinedFields }));
  return db
    .with('c', buyers)
    .with('a', db('sale').select('buyer', { mon: MONTH }).where(DAYS))
    .from('a')
    .join('c', 'c.id', 'a.buyer')
    .select('cohort', 'mon')
    .count('* as n')
    .where('buyer', '>', 3)
    .groupBy('cohort', 'mon');
}

const COHORTS = [
  '2025-01-01 2025-01-01 1',
  '2025-01-01 2025-02-01 0',
  '2025-01-01 2025-03-01 1',
  '2025-03-01 2025-01-01 0',
  '2025-03-01 2025-02-01 0',
  '2025-03-01 2025-03-01 1',
];

test('of two periods, the axis is the one that is filtered, or the one that is named', async (t, db) => {
  t.deepEqual(await sorted(template(cohorts(db)).series('day=2025-Q1', ZERO)), COHORTS);
  const both = template(cohorts(db, { joined: 'date' }));
  t.deepEqual(await sorted(both.series('day=2025-Q1', ZERO)), COHORTS);
  const params = 'day=2025-Q1&joined=2025';
  await t.throwsAsync(both.series(params), { name: 'TemplateError', message: /cohort, mon.*option period/ });
  for (const options of [{ period: 'mon' }, { groups: ['cohort'] }])
    t.deepEqual(await sorted(both.series(params, { ...options, ...ZERO })), COHORTS);
  t.is((await both.series(params, { period: 'cohort' })).length, 24);
  t.is((await both.compare(params, 'day')).rows.length, 6);
});

test('two columns of one name in two tables are not one axis', async (t, db) => {
  const query = db.raw(
    `with c as (select id, :month as cohort from takings where id = 4), a as (select :month as mon from sale where :days)
     select mon, cohort, count(*) as n from a cross join c group by 1, 2`,
    { month: MONTH, days: DAYS },
  );
  t.deepEqual(await linesOf(template(query).series('day=2025-Q1', ZERO)), [
    '2025-01-01 2024-01-01 4',
    '2025-02-01 2024-01-01 0',
    '2025-03-01 2024-01-01 3',
  ]);
});

test('a named column that the request did not choose is skipped, and a wrong name is an error', async (t, db) => {
  const by = choice('by', { mon: MONTH, kind: 'kind', store: 'store' }, { many: true });
  const report = template(db('sale').select(by).count('* as n').where(DAYS).groupBy(by).orderBy(by));
  const options = { period: 'mon', groups: ['kind', 'store'] };
  for (const params of ['by=mon', 'by=mon,store', 'by=kind'])
    t.deepEqual(
      await report.series(`${params}&day=2025-Q1`, options),
      await report.series(`${params}&day=2025-Q1`),
    );
  for (const [wrong, message] of [
    [{ groups: ['knid'] }, /knid in the option groups.*mon, kind, store, n/],
    [{ period: 'month' }, /month in the option period/],
    [{ period: 'n' }, /n for its period, which is not a period/],
    [{ groups: 'kind' }, /a list of result columns/],
    [{ period: 1 }, /name of a result column/],
    [{ period: 'mon', groups: ['mon'] }, /cannot be one of its groups/],
  ]) {
    await t.throwsAsync(report.series('by=mon', wrong), { name: 'TemplateError', message });
    await t.throwsAsync(report.compare('by=mon&day=2025', 'day', wrong), { name: 'TemplateError', message });
  }
  const starred = template(db('sale').select('sale.*', { mon: MONTH }).where(DAYS));
  t.is((await starred.series('day=2025-Q1', { groups: ['store'] })).length, 10);
  await t.throwsAsync(starred.series('', { groups: ['stor'] }), {
    name: 'TemplateError',
    message: /stor in/,
  });
});

test("a column that a subquery lacks is the database's error", async (t, db) => {
  const query = db.from(db.from(byMonth(db).as('a')).select('mon', 'absent').as('b')).select('mon', 'absent');
  await t.throwsAsync(template(query).series(''), { any: true, message: /absent/ });
});

test('rows that are not grouped are paired by the key, if it is selected', async (t, db) => {
  const query = db('sale').select('store', 'amount').where(DAYS).whereIn('id', [3, 5]);
  await t.throwsAsync(template(query).compare('day=2025-01', 'day'), {
    name: 'TemplateError',
    message: /groups/,
  });
  t.deepEqual(await pairsOf(template(query, { key: 'store' }).compare('day=2025-01', 'day')), [
    '1 20 | 1 10',
  ]);
});

test("a period has its column's zone and epoch under any name", async (t, db) => {
  const EPOCH = { type: 'datetime', epoch: 'seconds' };
  for (const [column, spec] of [
    ['at', 'datetime'],
    ['stamp', EPOCH],
  ]) {
    const times = fields({ time: { ...(column === 'at' ? { type: spec } : spec), column } });
    const rows = () => db('takings').where(times);
    const monthsOf = (query, name) =>
      query
        .select({ mon: period(name, 'month') })
        .count('* as n')
        .groupBy('mon');
    const bindings = {
      mon: period(column, 'month'),
      from: value('time_gte', spec),
      until: value('time_lte', spec),
    };
    const queries = [
      monthsOf(db.with('e', rows()).from('e'), `e.${column}`),
      monthsOf(db.with('e', rows().select(`${column} as ts`)).from('e'), 'ts'),
      monthsOf(db.with('e', ['ts'], rows().select(column)).from('e as x'), 'x.ts'),
      monthsOf(db.from(rows().min(`${column} as first`).groupBy('id').as('e')), 'first'),
      monthsOf(
        db.from(db('takings').select(`${column} as time`).as('e')).where(fields({ time: spec })),
        'e.time',
      ),
      db.raw(
        `select :mon as mon, count(*) as n from takings where ${column} >= :from and ${column} <= :until group by 1`,
        bindings,
      ),
    ];
    for (const query of queries) {
      const report = template(query, { timeZone: 'America/New_York' });
      const series = report.series('time_gte=2024-01-01&time_lte=2024-02-29', ZERO);
      t.deepEqual(
        await linesOf(series),
        ['2024-01-01 2', '2024-02-01 0'],
        report.toSQL('time_gte=2024&time_lte=2024').sql,
      );
    }
  }
});

test('a period takes nothing from a field of another column that has its name', async (t, db) => {
  const renamed = db('takings')
    .select('day as at')
    .where(fields({ at: { type: 'datetime', column: 'takings.at' } }));
  const query = db.from(renamed.as('e')).select({ first: period('at', 'day') });
  const report = template(query, { timeZone: 'America/New_York' });
  t.deepEqual(await linesOf(report.run('at=2024-01-10')), ['2024-01-10']);
});

test('a date that is written into the query is a part of the range', async (t, db) => {
  const inRaw = (condition) =>
    db.raw(`select :month as mon, count(*) as n from sale where :days and ${condition} group by 1`, {
      month: MONTH,
      days: DAYS,
    });
  for (const query of [
    inRaw("day < '2025-02-01'"),
    inRaw("'2025-01-31' >= day"),
    inRaw("date(at) > '2000-01-01' and date(day) between '2000-01-01' and '2025-01-31'"),
    byMonth(db).where(DAYS).where('day', '<', '2025-02-01'),
    byMonth(db).where(DAYS).whereBetween('day', ['2020-01-01', '2025-01-31']),
    byMonth(db).modify(optional((query) => query.where(DAYS).where('day', '<', '2025-02-01'))),
    db.from(byMonth(db).where(DAYS).as('m')).where('mon', '<=', '2025-01-15'),
  ])
    t.deepEqual(await linesOf(template(query).series('day=2025-Q1', ZERO)), ['2025-01-01 4'], String(query));
  for (const query of [
    inRaw("(day < '2025-02-01' or kind = 'z')"),
    inRaw("amount < 36 and day not between '2025-03-01' and '2025-03-31'"),
    byMonth(db).where(DAYS).where('day', '<>', '2025-01-02'),
    byMonth(db)
      .where(DAYS)
      .modify(optional((query) => query.where(placeholder('kind')).where('day', '<', '2025-02-01'))),
  ])
    t.is((await template(query).series('day=2025-Q1')).length, 3, String(query));
});

test("a period outside the server's own bounds is not shown as empty", async (t, db) => {
  const expected = ['2025-01-01 4 | null', '2025-02-01 0 | 2024-11-01 0', '2025-03-01 3 | 2024-12-01 2'];
  for (const report of [
    template(byMonth(db).where(DAYS).where('day', '>=', '2024-11-01')),
    template(byMonth(db).where(DAYS)).with({ day_gte: '2024-11' }),
  ])
    t.deepEqual(await pairsOf(report.compare('day=2025-Q1', 'day', ZERO)), expected);
});

test('a condition on a measure in ON is refused where it would hide a period', async (t, db) => {
  const months = () => byMonth(db).where(DAYS).as('m');
  const stores = () => db('store').select('m.mon', 'm.n').where('store.id', 1);
  for (const query of [
    stores().join(months(), (on) => on.onVal('m.n', '>', 3)),
    stores().leftJoin(months(), (on) => on.onVal('m.n', '>', 3)),
    stores().join(months(), 'm.n', '>', 'store.id'),
    stores().joinRaw('join ? on m.n > 3', [months()]),
  ])
    await t.throwsAsync(template(query).series('day=2025-Q1'), {
      name: 'TemplateError',
      message: /look empty/,
    });
  const sent = template(stores().join(months(), (on) => on.on(placeholder('n_gt', 'integer'))));
  await t.throwsAsync(sent.series('n_gt=3'), { name: 'ParamError' });
  const kept = db
    .from(months())
    .leftJoin(byMonth(db).as('big'), (on) => on.on('big.mon', 'm.mon').onVal('big.n', '>', 3))
    .select('m.mon', 'big.n');
  t.deepEqual(await linesOf(template(kept).series('day=2025-Q1', ZERO)), [
    '2025-01-01 4',
    '2025-02-01 0',
    '2025-03-01 null',
  ]);
});

test('two parameters hold the range wherever they stand', async (t, db, { name }) => {
  const nextDay = {
    sqlite: "date(?, '+1 day')",
    postgres: '?::date + 1',
    mysql: 'date_add(?, interval 1 day)',
  }[name];
  const computed = byMonth(db).whereRaw(`day >= ? and day < ${nextDay}`, [FROM, UNTIL]);
  const named = (key, predicate) => placeholder(key, { type: 'date', column: 'day', predicate });
  const expected = [
    '2025-01-01 4 | 2024-10-01 2',
    '2025-02-01 0 | 2024-11-01 0',
    '2025-03-01 3 | 2024-12-01 2',
  ];
  const bounds = 'from=2025-01-01&until=2025-03-31';
  for (const [query, params, names = ['from', 'until']] of [
    [computed, bounds],
    [byMonth(db).whereRaw('not (day < ? or day > ?)', [FROM, UNTIL]), bounds],
    [byMonth(db).whereRaw('day between ? and ?', [FROM, UNTIL]), 'from=2025-01&until=2025-03'],
    [byMonth(db).whereRaw('day >= ? and day < ?', [FROM, UNTIL]), 'from=2025-01-01&until=2025-04-01'],
    [byMonth(db).whereBetween('day', [FROM, UNTIL]), bounds],
    [byMonth(db).where(named('from', 'gte')).where(named('until', 'lte')), bounds],
    [byMonth(db).where(DAYS), 'day_gte=2025-01&day_lte=2025-03', ['day_gte', 'day_lte']],
  ]) {
    const compared = template(query).compare(params, names, ZERO);
    t.deepEqual(await pairsOf(compared), expected, String(query));
    t.deepEqual((await compared).previous, { start: '2024-10-01', end: '2024-12-31' });
  }
  const report = template(computed);
  await t.throwsAsync(report.compare(bounds, 'day'), {
    name: 'TemplateError',
    message: /\['from', 'until'\]/,
  });
  for (const names of [['from'], ['from', 'to'], ['from', 1]])
    await t.throwsAsync(report.compare(bounds, names), { name: 'TemplateError' });
  await t.throwsAsync(report.compare('from=2025-03-01&until=2025-01-01', ['from', 'until']), {
    name: 'ParamError',
  });
  await t.throwsAsync(report.with({ until: '2025-03-31' }).compare('from=2025-01-01', ['from', 'until']), {
    name: 'ParamError',
    message: /^until .*server's own bounds/,
  });
});

test('a range in HAVING is moved, and the conditions beside it are taken off', async (t, db) => {
  const firsts = db('sale').select('store').count('* as n').groupBy('store', 'buyer').where('store', 1);
  const query = firsts.havingRaw('min(day) between ? and ?', [FROM, UNTIL]).havingRaw('count(*) < 2');
  const compared = template(query).compare('from=2025-03-01&until=2025-04-30', ['from', 'until']);
  t.deepEqual(await pairsOf(compared), ['1 1 | 1 2']);
});

test("to: 'length' goes back as many days, whatever the months are", async (t, db) => {
  const report = template(db('sale').count('* as n').where(DAYS), { now: () => new Date('2025-03-10') });
  for (const [day, start, end] of [
    ['2025-02', '2025-01-04', '2025-01-31'],
    ['2025-03', '2025-01-29', '2025-02-28'],
    ['2024', '2022-12-31', '2023-12-31'],
    ['mtd', '2025-02-19', '2025-02-28'],
  ]) {
    const { rows, previous } = await report.compare({ day }, 'day', { to: 'length' });
    t.deepEqual(previous, { start, end });
    t.deepEqual([rows[0].previous], await report.run({ day_between: [start, end] }));
  }
});

test('the earlier range is never only a day that the zone skipped', async (t, db) => {
  const report = template(
    db('sale')
      .count('* as n')
      .where(fields({ at: 'datetime' })),
    { timeZone: 'Pacific/Apia' },
  );
  for (const [range, to] of [
    ['2011-12-30..2011-12-31', 'previous'],
    ['2011-12-31..2011-12-31', 'length'],
    ['2012-12-30..2012-12-30', 'year'],
  ])
    t.deepEqual((await report.compare({ at_between: range }, 'at', { to })).previous, {
      start: '2011-12-29',
      end: '2011-12-29',
    });
});

test('a period column must hold periods of one unit', async (t, db) => {
  const years = db('sale').select(period('day', 'year')).count('*').groupByRaw('1');
  await t.throwsAsync(template(db.unionAll([byMonth(db), years])).series(''), {
    name: 'TemplateError',
    message: /one unit/,
  });
  const midMonth = db.unionAll([byMonth(db), db.raw("select '2025-02-15', 1")]);
  await t.throwsAsync(template(midMonth).series(''), {
    name: 'TemplateError',
    message: /as period\(\) writes it/,
  });
  const total = db('sale').select(db.raw("'all'")).count('*');
  const withTotal = template(db.unionAll([byMonth(db).where(DAYS), total]));
  t.deepEqual((await linesOf(withTotal.series('day=2025-Q1', ZERO))).slice(1), [
    '2025-02-01 0',
    '2025-03-01 3',
    'all 12',
  ]);
});

test.on('mysql')('the type in convert() is not a column', async (t, db) => {
  const query = db('sale')
    .select(
      'kind',
      db.raw('convert(avg(amount), signed) as mean, convert(sum(amount), decimal(9, 1)) as total'),
    )
    .groupBy('kind');
  t.deepEqual(await template(query).totals('', { mean: 'overall', total: 'overall' }), {
    mean: 31,
    total: 376,
  });
});
