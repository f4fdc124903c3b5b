import { anyOf, choice, fields, optional, period, placeholder, template, value } from 'knex-grinder';
import { linesOf, takings, takingsReport } from '../support/data/takings.js';
import { knex, onDatabases, queriesOf, rolledBack, snake } from '../support/databases.js';

const test = onDatabases(takings);

const MONTH = period('day', 'month');
const QUARTER = ['2024-01-01 17', '2024-02-01 0', '2024-03-01 50', '2024-04-01 0'];
const ZERO = { fill: 0 };
const byMonth = (db) => db('takings').select({ month: MONTH }).sum('amount as total').groupBy('month');

test('each way to bound the range fills the same months, with one query', async (t, db) => {
  for (const prepare of [false, true]) {
    const report = takingsReport(db, { prepare });
    for (const range of [
      'day_between=2024-01..2024-04',
      'day_gt=2023&day_lt=2024-05-01',
      'day=2024-01&day=2024-03&day=2024-04',
      'filter=day >= 2024-01-01 and not day > 2024-04-30',
      'day=2024&day_lte=2024-04-01&order=-months&page=3',
    ]) {
      const sent = await queriesOf(db, async () =>
        t.deepEqual(await linesOf(report.series(`by=months&${range}`, ZERO)), QUARTER, range),
      );
      t.is(sent.length, 1);
    }
  }
  const fixed = takingsReport(db, { defaults: { day_lte: '2024-04' } }).with({ day_gte: '2024' });
  t.deepEqual(await linesOf(fixed.series('by=months', ZERO)), QUARTER);
});

test('an open end stops at the data, and rows with no date come last', async (t, db) => {
  const report = takingsReport(db);
  t.deepEqual(await linesOf(report.series('by=months&day_gte=2024', ZERO)), QUARTER.slice(0, 3));
  t.deepEqual(await linesOf(report.series('by=quarters')), [
    '2023-01-01 4',
    '2023-04-01 null',
    '2023-07-01 null',
    '2023-10-01 95',
    '2024-01-01 67',
    'null 1',
  ]);
  t.deepEqual(await report.series('by=months&day_gte=2030'), []);
  t.deepEqual(await report.series('by=months&day_gte=2030-05-20&day_lte=2030-05-10'), []);
  t.deepEqual(await report.series('by=years&day=2030'), [{ years: '2030-01-01', total: null }]);
  t.deepEqual(await linesOf(report.series('by=years&or[day]=2030&or[shop]=dock')), ['2023-01-01 90']);
});

test('each group gets every period, and fill may go by column', async (t, db) => {
  const report = takingsReport(db);
  const series = report.series('by=shop,months&show=total,buyers&day=2024-Q1&order=shop', {
    fill: { total: 0, mean: 0 },
  });
  t.deepEqual(await linesOf(series), [
    'mill 2024-01-01 10 1',
    'quay 2024-01-01 7 1',
    'mill 2024-02-01 0 null',
    'quay 2024-02-01 0 null',
    'mill 2024-03-01 50 2',
    'quay 2024-03-01 0 null',
  ]);
  t.deepEqual(await report.series('by=shop,months&day=2030'), []);
  await t.throwsAsync(report.series('by=months', { fill: { totl: 0 } }), {
    name: 'TemplateError',
    message: /fill for totl/,
  });
});

test('periods of one column stay together', async (t, db) => {
  const report = takingsReport(db);
  t.deepEqual(await linesOf(report.series('by=years,months&day_between=2023-12..2024-02', ZERO)), [
    '2023-01-01 2023-12-01 5',
    '2024-01-01 2024-01-01 17',
    '2024-01-01 2024-02-01 0',
  ]);
  t.deepEqual(await linesOf(report.series('by=months,weeks&day_between=2024-01-29..2024-02-05', ZERO)), [
    '2024-01-01 2024-01-29 7',
    '2024-02-01 2024-01-29 0',
    '2024-02-01 2024-02-05 0',
  ]);
});

test("hours and months follow the zone's clock, for each way to store a time", async (t, db) => {
  for (const column of ['at', 'stamp']) {
    const report = takingsReport(db, {}, column).using({ timeZone: 'America/New_York' });
    const hours = await linesOf(report.series({ by: 'hours', [column]: '2024-03-10' }, ZERO));
    t.is(hours.length, 23);
    t.deepEqual(hours.slice(0, 4), [
      '2024-03-10 00:00 0',
      '2024-03-10 01:00 30',
      '2024-03-10 03:00 0',
      '2024-03-10 04:00 20',
    ]);
    t.deepEqual(
      await linesOf(report.series({ by: 'months', [`${column}_between`]: '2024-01..2024-04' }, ZERO)),
      QUARTER,
    );
  }
});

test('a series follows weekStart and yearStart', async (t, db) => {
  const report = takingsReport(db, { weekStart: 'sunday' }).using({ yearStart: 2 });
  t.deepEqual(await linesOf(report.series('by=weeks&day=last 2 weeks', ZERO)), [
    '2024-02-25 0',
    '2024-03-03 0',
  ]);
  t.deepEqual(await linesOf(report.series('by=quarters&day=last year', ZERO)), [
    '2023-02-01 4',
    '2023-05-01 0',
    '2023-08-01 90',
    '2023-11-01 22',
  ]);
});

test('the range is found in placeholders, values, subqueries and raw SQL', async (t, db) => {
  const [from, to] = [value('from', 'date'), value('to', 'date')];
  const day = fields({ day: 'date' });
  const [bounds, between] = ['from=2024-01-01&to=2024-04-30', 'day_between=2024-01..2024-04'];
  const renamed = db('takings').select('day as sold', 'amount').where(day);
  const named = (name, predicate) => placeholder(name, { type: 'date', column: 'takings.day', predicate });
  const cases = [
    [byMonth(db).where(named('from', 'gte')).where(named('to', 'lte')), bounds],
    [byMonth(db).whereBetween('day', [from, to]), bounds],
    [byMonth(db).where((query) => query.where('day', '>=', from).where('day', '<=', to)), bounds],
    [byMonth(db).whereRaw('day between ? and ?', [from, to]), bounds],
    [byMonth(db).modify(optional((query) => query.where(day))), between],
    [
      db.raw(
        'select ? as month, sum(amount) as total from takings where (? is null or day >= ?) and day <= ? group by 1',
        [MONTH, from, from, to],
      ),
      bounds,
    ],
    [
      db.raw('select ? as month, sum(amount) as total from takings where amount > 0 and ? group by 1', [
        MONTH,
        day,
      ]),
      between,
    ],
    [db.from(byMonth(db).where(day).as('months')), between],
    [
      db.from(byMonth(db).as('months')).where(fields({ month: 'date' })),
      'month_between=2023-12-15..2024-04-15',
    ],
    [
      db
        .with('months', ['first', 'sum'], byMonth(db).where(day))
        .from('months')
        .select('first', db.raw('?? * 1 as same', 'sum')),
      between,
    ],
    [
      db
        .with('sold', renamed)
        .from('sold')
        .select({ month: period('sold', 'month') })
        .sum('amount as total')
        .groupBy('month'),
      between,
    ],
    [
      db('takings')
        .select(
          { at: choice('unit', { month: MONTH }) },
          db.raw('round(?) as n', [choice('of', { sum: db.raw('sum(amount)') })]),
        )
        .where(day)
        .groupByRaw('1'),
      `${between}&unit=month&of=sum`,
    ],
  ];
  for (const [query, params] of cases)
    t.deepEqual(await linesOf(template(query).series(params, ZERO)), QUARTER, String(query));
});

test('a condition under OR or NOT is not the range', async (t, db) => {
  const day = placeholder('day', 'date');
  for (const query of [
    byMonth(db).where(anyOf(day, db.raw("shop = 'dock'"))),
    byMonth(db).where(day).orWhere('shop', 'dock'),
  ])
    t.deepEqual(await linesOf(template(query).series('day=2030')), ['2023-10-01 90']);
  t.deepEqual(await linesOf(template(byMonth(db).whereNot(day).where('shop', 'dock')).series('day=2030')), [
    '2023-10-01 90',
  ]);
});

test('what would make a period look empty is refused, as the fault of whoever set it', async (t, db) => {
  const report = takingsReport(db);
  for (const params of ['total_gt=20', 'top=1'])
    await t.throwsAsync(report.series(`by=months&${params}`), { name: 'ParamError', message: /look empty/ });
  const outer = () => db.from(byMonth(db).as('months'));
  await t.throwsAsync(template(outer().where(fields({ total: 'number' }))).series('total_gt=9'), {
    name: 'ParamError',
  });
  for (const fixed of [
    report.with({ by: 'months', top: 3 }),
    template(byMonth(db).havingRaw('sum(amount) > 5')),
    template(byMonth(db).limit(5)),
    template(outer().where('total', '>', 5)),
    template(db.from(byMonth(db).orderBy('total').limit(2).as('months'))),
    template(db.raw('select ? as month, count(*) as n from takings group by 1 having count(*) > 1', [MONTH])),
  ])
    await t.throwsAsync(fixed.series(''), { name: 'TemplateError', message: /look empty/ });
  const regulars = db('takings').select('buyer').groupBy('buyer').havingRaw('count(*) > 2');
  t.is((await template(byMonth(db).whereIn('buyer', regulars)).series('')).length, 13);
  t.deepEqual(
    await report.series('by=shop&total_gt=20&order=shop'),
    await report.run('by=shop&total_gt=20&order=shop'),
  );
});

test('an optional LIMIT in raw SQL counts only when it is sent, and the rows are a plain list', async (t, db) => {
  const bindings = {
    by: choice('by', { month: MONTH, shop: 'shop' }),
    day: fields({ day: 'date' }),
    top: value('top', { required: false }),
  };
  const report = template(
    db.raw(
      'select :by as name, sum(amount) as total from takings where :day group by 1 order by 1 limit :top',
      bindings,
    ),
  );
  t.deepEqual(await linesOf(report.series('by=month&day_between=2024-01..2024-04', ZERO)), QUARTER);
  t.deepEqual(await linesOf(report.series('by=shop&top=1')), ['dock 90']);
  await t.throwsAsync(report.series('by=month&top=1'), { name: 'ParamError' });
  t.is((await report.compare('by=shop&day=2024-Q1', 'day')).rows.length, 3);
});

test('too many rows are refused, and too many periods before any query', async (t, db) => {
  const report = takingsReport(db, { limits: { seriesRows: 5 } });
  const tooMany = { name: 'ParamError', message: /limits\.seriesRows/ };
  t.deepEqual(
    await queriesOf(db, () =>
      t.throwsAsync(takingsReport(db).series('by=days&day_between=0001..9999'), tooMany),
    ),
    [],
  );
  for (const params of ['by=months', 'by=months,shop&day=2024-Q1'])
    await t.throwsAsync(report.series(params), tooMany);
  t.is((await report.series('by=months&day_between=2024-01..2024-05')).length, 5);
});

test("a series runs in a transaction, and added rows get the application's names", async (t, db, engine) => {
  await rolledBack(db, async (transaction) => {
    await transaction('takings').insert({ id: 9, day: '2024-02-02', amount: 3 });
    t.deepEqual(await linesOf(takingsReport(db).series('by=months&day=2024-02', { transaction })), [
      '2024-02-01 3',
    ]);
  });
  const camel = (row) =>
    Object.fromEntries(
      Object.entries(row).map(([key, cell]) => [
        key.replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
        cell,
      ]),
    );
  const app = knex({
    ...engine.config,
    wrapIdentifier: snake,
    postProcessResponse: (rows) => rows.map(camel),
  });
  t.teardown(() => app.destroy());
  const source = app.raw("(select '2024-01-05' as sold_on) as sales");
  const query = app
    .from(source)
    .select({ firstDay: period(app.raw(engine.name === 'postgres' ? 'sold_on::date' : 'sold_on'), 'day') })
    .count('* as saleCount');
  const [row] = await template(query.groupByRaw('1')).series('', { fill: { saleCount: 0 } });
  t.deepEqual(Object.keys(row), ['firstDay', 'saleCount']);
});

test('a period within an expression, or a group with no name, is an error', async (t, db) => {
  const hidden = db('takings')
    .select(db.raw('substr(?, 1, 7) as month', [MONTH]))
    .groupByRaw('1');
  await t.throwsAsync(template(hidden).series(''), { name: 'TemplateError', message: /by itself/ });
  const nameless = db('takings').select({ month: MONTH }, db.raw('upper(shop)')).groupByRaw('1, 2');
  await t.throwsAsync(template(nameless).series(''), { name: 'TemplateError', message: /alias/ });
});

test.on('mysql')('groups that the collation takes for equal are one group', async (t, db) => {
  await rolledBack(db, async (transaction) => {
    await transaction('takings').insert({ id: 9, day: '2024-02-02', shop: 'MILL', amount: 3 });
    t.is((await takingsReport(db).series('by=months,shop&day=2024-Q1', { transaction })).length, 6);
  });
});
