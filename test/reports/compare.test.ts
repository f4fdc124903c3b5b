import { fields, limit, period, placeholder, template, value } from 'knex-grinder';
import { pairsOf, takings, takingsReport } from '../support/data/takings.js';
import { onDatabases, queriesOf, rolledBack } from '../support/databases.js';

const test = onDatabases(takings);

const byShop = (db) => db('takings').select('shop').sum('amount as total').groupBy('shop').orderBy('shop');
const SHOPS = ['mill 60 | mill 5', 'quay 7 | null', 'null | dock 90'];

test('groups are paired, with two queries, and one that has only an earlier row comes last', async (t, db) => {
  for (const prepare of [false, true]) {
    const report = takingsReport(db, { prepare });
    const sent = await queriesOf(db, async () =>
      t.deepEqual(await pairsOf(report.compare('by=shop&day=2024-Q1&order=shop', 'day')), SHOPS),
    );
    t.is(sent.length, 2);
    t.deepEqual(await pairsOf(report.compare('show=total,buyers&day=2024-03', 'day', { to: 'year' })), [
      '50 2 | 4 1',
    ]);
  }
  await rolledBack(db, async (transaction) => {
    await transaction('takings').where('shop', 'dock').del();
    t.deepEqual(
      await pairsOf(
        template(byShop(db).where(fields({ day: 'date' }))).compare('day=2024-Q1', 'day', { transaction }),
      ),
      SHOPS.slice(0, 2),
    );
  });
});

const RANGES = [
  ['2024-03', 'previous', '2024-02-01..2024-02-29'],
  ['2024-02', 'previous', '2024-01-01..2024-01-31'],
  ['2024-02-01..2024-03-31', 'previous', '2023-12-01..2024-01-31'],
  ['2024', 'previous', '2023-01-01..2023-12-31'],
  ['2024-03-10', 'previous', '2024-03-09..2024-03-09'],
  ['2024-03-05..2024-03-14', 'previous', '2024-02-24..2024-03-04'],
  ['2024-W11', 'previous', '2024-03-04..2024-03-10'],
  ['2025-02', 'year', '2024-02-01..2024-02-29'],
  ['2024-02', 'year', '2023-02-01..2023-02-28'],
  ['2024-02-10..2024-02-28', 'year', '2023-02-10..2023-02-28'],
  ['2025-02-10..2025-02-28', 'year', '2024-02-10..2024-02-28'],
];

test('the earlier rows are those of run() for the earlier range, in each zone and storage', async (t, db) => {
  for (const field of ['day', 'at', 'stamp']) {
    const report = takingsReport(db, { timeZone: 'America/New_York' }, field);
    for (const [range, to, expected] of RANGES) {
      const { rows, previous } = await report.compare(
        { [range.includes('..') ? `${field}_between` : field]: range },
        field,
        { to },
      );
      t.is(`${previous.start}..${previous.end}`, expected, `${field} ${range}`);
      t.deepEqual([rows[0].previous], await report.run({ [`${field}_between`]: expected }));
    }
  }
});

test('a to-date range moves by its unit', async (t, db) => {
  const previousOf = async (today, day, options) => {
    const { previous } = await takingsReport(db, { now: () => new Date(today), ...options }).compare(
      { day },
      'day',
    );
    return `${previous.start}..${previous.end}`;
  };
  t.is(await previousOf('2024-03-30', 'mtd'), '2024-02-01..2024-02-29');
  t.is(await previousOf('2024-04-30', 'mtd'), '2024-03-01..2024-03-30');
  t.is(await previousOf('2024-01-31', 'qtd'), '2023-10-01..2023-10-31');
  t.is(await previousOf('2024-02-29', 'ytd', { yearStart: 4 }), '2022-04-01..2023-02-28');
  t.is(await previousOf('2024-03-12', 'wtd', { weekStart: 'sunday' }), '2024-03-03..2024-03-05');
});

test('a range of instants moves by its length, and no row is in both', async (t, db) => {
  const report = takingsReport(db, {}, 'at');
  const compared = report.compare({ at_between: ['2024-03-10T08:00Z', '2024-03-10T10:00Z'] }, 'at');
  t.deepEqual((await compared).previous, { start: '2024-03-10T06:00:00Z', end: '2024-03-10T07:59:59.999Z' });
  t.deepEqual(await pairsOf(compared), ['20 | 30']);
  t.deepEqual(await pairsOf(report.compare('at=last 18 hours', 'at')), ['20 | 30']);
  const january = report.compare({ at_gte: '2024-01-01T00:00:00Z', at_lte: '2024-01-31T23:59:59Z' }, 'at');
  t.deepEqual(
    [(await january).previous, await pairsOf(january)],
    [{ start: '2023-12-01', end: '2023-12-31' }, ['10 | 5']],
  );
});

test('periods are paired by their place in the range', async (t, db) => {
  const report = takingsReport(db);
  t.deepEqual(await pairsOf(report.compare('by=months&day=2024-Q1', 'day', { fill: 0 })), [
    '2024-01-01 17 | 2023-10-01 90',
    '2024-02-01 0 | 2023-11-01 0',
    '2024-03-01 50 | 2023-12-01 5',
  ]);
  t.deepEqual((await pairsOf(report.compare('by=days&day=2024-02', 'day'))).slice(-3), [
    '2024-02-29 null | 2024-01-29 null',
    'null | 2024-01-30 null',
    'null | 2024-01-31 7',
  ]);
  const both = await pairsOf(report.compare('by=months,shop&day=2024-Q1&order=shop', 'day', { fill: 0 }));
  t.deepEqual([both.length, both[4]], [9, '2024-03-01 mill 50 | 2023-12-01 mill 5']);
  const cohorts = db('takings')
    .select({ year: period('at', 'year') })
    .count('* as n')
    .where(fields({ day: 'date' }))
    .groupBy('year');
  t.deepEqual(await pairsOf(template(cohorts).compare('day=2024-03', 'day', { to: 'year' })), [
    '2024-01-01 2 | null',
    'null | 2023-01-01 1',
  ]);
});

test('HAVING and LIMIT choose among the current rows only', async (t, db) => {
  const report = takingsReport(db);
  const day = fields({ day: 'date' });
  const top = () => byShop(db).where(day).clearOrder().orderBy('total', 'desc');
  const cases = [
    [report, 'by=shop&order=-total&top=1'],
    [report, 'by=shop&total_gt=50'],
    [template(top().limit(1)), ''],
    [template(top().havingRaw('sum(amount) > 50')), ''],
    [
      template(
        db.raw(
          'select shop, sum(amount) as total from takings where ? group by shop having sum(amount) > 50 order by 2 desc limit 1',
          [day],
        ),
      ),
      '',
    ],
    [template(db.from(top().modify(limit('top')).as('best'))), 'top=1'],
    [template(db.from(byShop(db).where(day).as('shops')).where(fields({ total: 'number' }))), 'total_gt=50'],
  ];
  for (const [one, params] of cases)
    t.deepEqual(await pairsOf(one.compare(`day=2024-Q1&${params}`, 'day')), ['mill 60 | mill 5'], params);
  t.deepEqual(await pairsOf(report.compare('by=months&day=2024-Q1&total_gt=20', 'day')), [
    '2024-03-01 50 | 2023-12-01 5',
  ]);
  await t.throwsAsync(template(db.from(top().limit(1).as('best'))).compare('day=2024', 'day'), {
    name: 'TemplateError',
    message: /LIMIT/,
  });
});

test('the range may be in placeholders, values or defaults', async (t, db) => {
  const [from, to] = [value('from', 'date'), value('to', 'date')];
  const named = (name, predicate) => placeholder(name, { type: 'date', column: 'day', predicate });
  const bounds = 'from=2024-01-01&to=2024-03-31';
  for (const [query, field, params] of [
    [byShop(db).where(named('from', 'gte')).where(named('to', 'lte')), 'from', bounds],
    [byShop(db).whereBetween('day', [from, to]), 'day', bounds],
    [byShop(db).whereRaw('(? is null or day between ? and ?)', [from, from, to]), 'day', bounds],
    [byShop(db).whereRaw('day >= ? and day < ?', [from, to]), 'day', 'from=2024-01-01&to=2024-04-01'],
    [
      byShop(db).where(placeholder('day_gt', 'date')).where(placeholder('day_lt', 'date')),
      'day',
      'day_gt=2023&day_lt=2024-04',
    ],
  ])
    t.deepEqual(await pairsOf(template(query).compare(params, field)), SHOPS, String(query));
  t.deepEqual(
    await pairsOf(
      takingsReport(db, { defaults: { day: 'this quarter' } }).compare('by=shop&order=shop', 'day'),
    ),
    SHOPS,
  );
});

test('what with() fixed holds for the earlier rows too', async (t, db) => {
  const report = takingsReport(db);
  t.deepEqual(await pairsOf(report.with({ shop: 'mill' }).compare('day=2024-Q1', 'day')), ['60 | 5']);
  t.deepEqual(await pairsOf(report.with({ day_gte: '2023-11' }).compare('day=2024-Q1', 'day')), ['67 | 5']);
  await t.throwsAsync(report.with({ day: '2024' }).compare('', 'day'), {
    name: 'ParamError',
    message: /server's own bounds/,
  });
});

test('what cannot be compared is refused', async (t, db) => {
  const report = takingsReport(db);
  for (const params of [
    '',
    'day_gte=2024',
    'or[day]=2024&or[shop]=mill',
    'day_not_eq=2024',
    'day_gt=2024&day_lt=2024',
    'day=0001',
  ])
    await t.throwsAsync(report.compare(params, 'day'), { name: 'ParamError', message: /^day / }, params);
  for (const [field, options] of [
    ['shop'],
    ['dya'],
    [undefined],
    ['day', { to: 'month' }],
    ['day', { fil: 0 }],
  ])
    await t.throwsAsync(report.compare('day=2024', field, options), { name: 'TemplateError' });
  const hidden = db('takings')
    .sum('amount as total')
    .where(fields({ day: 'date' }))
    .groupBy('shop');
  await t.throwsAsync(template(hidden).compare('day=2024', 'day'), {
    name: 'TemplateError',
    message: /same groups/,
  });
});
