import { choice, fields, period, placeholder, template, value } from 'knex-grinder';
import { takings, takingsReport } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(takings);

test('overall is the aggregate with no grouping, whatever HAVING and LIMIT keep', async (t, db) => {
  for (const prepare of [false, true]) {
    const report = takingsReport(db, { prepare }).with({ day: '2024' });
    const wanted = { total: 'sum', buyers: 'overall', mean: 'overall' };
    t.deepEqual(await report.totals('by=shop&show=total,buyers,mean', wanted), {
      total: 67,
      buyers: 2,
      mean: 16.75,
    });
    t.deepEqual(await report.totals('by=months&show=total,buyers&total_gt=20&top=1', wanted), {
      total: 50,
      buyers: 2,
    });
    t.deepEqual(await report.totals('show=total,buyers&shop=none', { total: 'overall', buyers: 'overall' }), {
      total: null,
      buyers: 0,
    });
  }
});

test('the expression may hold placeholders, choices and periods, in a builder or in raw SQL', async (t, db) => {
  const columns = {
    large: db.raw('sum(case when amount > ? then 1 else 0 end)', [value('over', 'integer')]),
    milled: db.raw('count(case when ? then 1 end)', [placeholder('shop', 'string')]),
    months: db.raw('count(distinct ?)', [period('at', 'month')]),
    share: db.raw('100.0 * sum(?) / count(*)', [choice('of', { amount: 'amount', buyer: 'buyer' })]),
    last: db.raw('max(shop)'),
  };
  const builder = db('takings')
    .select('buyer', columns)
    .where(fields({ at: 'datetime' }))
    .groupBy('buyer')
    .orderBy('buyer');
  const raw = db.raw(
    'select buyer, ? as large, ? as milled, ? as months, ? as share, ? as last from takings where ? group by buyer order by 1',
    [...Object.values(columns), fields({ at: 'datetime' })],
  );
  const wanted = Object.fromEntries(Object.keys(columns).map((name) => [name, 'overall']));
  for (const query of [builder, raw]) {
    const report = template(query, { timeZone: 'America/New_York' });
    t.deepEqual(await report.totals('at=2024&over=8&shop=mill&of=amount', wanted), {
      large: 3,
      milled: 3,
      months: 2,
      share: 1675,
      last: 'quay',
    });
    t.deepEqual(await report.totals('at=2024&over=25&shop=quay&of=buyer', wanted), {
      large: 1,
      milled: 1,
      months: 2,
      share: 150,
      last: 'quay',
    });
  }
});

test('a column that has no overall value is an error', async (t, db) => {
  const grouped = () =>
    db('takings').select('buyer', db.raw('sum(amount) * buyer as weighted')).groupBy('buyer');
  for (const [query, name] of [
    [grouped(), 'buyer'],
    [grouped(), 'weighted'],
    [grouped(), 'nothing'],
    [grouped().select(db.raw('sum(sum(amount)) over () as running')), 'running'],
    [grouped().count('* as n').unionAll(grouped().count('* as n')), 'n'],
    [db.from(grouped().count('* as n').as('inner')), 'n'],
  ])
    await t.throwsAsync(template(query).totals('', { [name]: 'overall' }), {
      name: 'TemplateError',
      message: /overall/,
    });
});
