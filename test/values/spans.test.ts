import { fields, placeholder as p, template } from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import { z } from 'zod';
import { expectIds, firsts, ids, misplaced, refuses } from '../support/assertions.js';
import { knex, offline, onDatabases } from '../support/databases.js';
import { openSamples, samples } from '../support/data/samples.js';

const test = onDatabases(samples);

// A Monday, and still Sunday in New York.
const now = () => new Date('2024-03-11T02:00:00Z');

test.on('sqlite')('each span has its first and last day', (t) => {
  const report = template(offline('sqlite3')('t').where(fields({ day: 'date' })), { now, locale: 'de' });
  const spans = {
    2024: '2024-01-01 2024-12-31',
    '2024-Q1': '2024-01-01 2024-03-31',
    'q4 2023': '2023-10-01 2023-12-31',
    '2024-02': '2024-02-01 2024-02-29',
    '2024年2月': '2024-02-01 2024-02-29',
    'March 2024': '2024-03-01 2024-03-31',
    'Dezember 2023': '2023-12-01 2023-12-31',
    '2024-W10': '2024-03-04 2024-03-10',
    '2020-W53': '2020-12-28 2021-01-03',
    Today: '2024-03-11',
    yesterday: '2024-03-10',
    tomorrow: '2024-03-12',
    '3 days ago': '2024-03-08',
    '2 months ago': '2024-01-01 2024-01-31',
    'this week': '2024-03-11 2024-03-17',
    last_month: '2024-02-01 2024-02-29',
    'last quarter': '2023-10-01 2023-12-31',
    'next year': '2025-01-01 2025-12-31',
    'last 30 days': '2024-02-10 2024-03-10',
    'last 12 months': '2023-03-01 2024-02-29',
    'next 2 weeks': '2024-03-18 2024-03-31',
    'now-6h': '2024-03-10',
  };
  for (const [day, expected] of Object.entries(spans)) {
    // The bindings before these are for the index.
    const exact = report.toSQL({ day }).bindings.slice(-expected.split(' ').length);
    t.is(exact.join(' '), expected, day);
    t.deepEqual(report.toSQL(report.toQueryString({ day })), report.toSQL({ day }));
  }
  for (const day of ['2021-W53', '2024-13', '2024-Q5', 'last 0 days', 'last fortnight', '0000', 'now-1x'])
    refuses(t, report, { day }, /such as.*last 30 days/);
  for (const day of ['last 3000 years', 'next 9999999 years', 'now-999999999w'])
    refuses(t, report, { day }, /years 1 to 9999/);
});

test('every predicate takes a span whole, in the zone', async (t, db) => {
  await expectIds(t, openSamples(db, { now }), [
    ['day=2024-03', [1, 2, 3, 7]],
    ['day_gt=2024-Q1', [4, 5]],
    ['day_lt=2024-W10', []],
    ['day_not_in=2024-03,2025', [4]],
    ['day_between=2024-04..2025', [4, 5]],
    ['day_between=..yesterday', [1, 2, 3, 7]],
    ['day=2025', [5]],
    [{ day: 2025 }, [5]],
    ['id_between=2..3', [2, 3]],
    ['at=last week', [1, 2, 3, 4]],
    ['at_gte=now-14h&at_lt=now+2h', [3, 4, 5]],
  ]);
  await expectIds(t, openSamples(db, { now, timeZone: 'America/New_York' }), [
    ['at=today', [3, 4, 5]],
    ['day=today', [2, 3]],
    ['at_gt=this week', [6]],
  ]);
});

test('what the server gives moves with the clock, through a schema too', async (t, db) => {
  let day = 10;
  const clock = () => new Date(Date.UTC(2024, 2, day, 12));
  const daysBack = z.string().transform((count) => new Date(Date.UTC(2024, 2, day - Number(count))));
  const reports = [
    openSamples(db, { now: clock, defaults: { at_gte: 'today' } }),
    openSamples(db, { now: clock }).with({ or: [{ at_gte: 'today' }, { id: 0 }] }),
    template(db('samples').select('id').where(p('at_gte', daysBack)), { defaults: { at_gte: '0' } }),
  ];
  const before = reports.map((report) => report.toSQL('').bindings);
  for (const report of reports) t.deepEqual(await ids(report, ''), [2, 3, 4, 5, 6]);
  day = 11;
  for (const [i, report] of reports.entries()) {
    t.deepEqual(await ids(report, ''), [5, 6]);
    t.notDeepEqual(report.toSQL('').bindings, before[i]);
  }
  t.is(reports[0].toQueryString('at_between=Last Month..today'), 'at_between=last+month&at_between=today');
  t.deepEqual(reports[0].describe().find(({ name }) => name === 'at').default, { at_gte: 'today' });
});

test.on('sqlite')('other targets take spans, and a custom predicate only days', (t, db) => {
  const body = elasticsearch
    .template({ query: fields({ at: 'datetime' }) }, { now })
    .using({ timeZone: 'Europe/Berlin' });
  t.deepEqual(body.grind('at=last month').query, {
    range: { at: { gte: '2024-01-31T23:00:00Z', lt: '2024-02-29T23:00:00Z' } },
  });
  const report = openSamples(db, {
    now,
    predicates: { on: (column, day, client) => client.raw('?? = ?', [column, day]) },
  });
  t.deepEqual(report.toSQL('day_on=today').bindings, ['2024-03-11']);
  refuses(t, report, 'day_on=2024', /one day/);
});

test("using() gives a request its user's zone and locale, and leaves the template as it is", async (t, db) => {
  const report = openSamples(db, { locale: 'en-US', defaults: { at: '3/10/2024' } });
  const theirs = report.using({ timeZone: 'america/new_york', locale: 'de' });
  for (let i = 0; i < 2; i++) {
    t.notDeepEqual(theirs.toSQL('').bindings, report.toSQL('').bindings);
    await expectIds(t, theirs, [
      ['', [3, 4, 5]],
      ['price=2.900', [3]],
    ]);
    await expectIds(t, report, [
      ['', [2, 3, 4]],
      ['price=2.900', []],
    ]);
  }
  for (const options of [
    { timeZone: 'Mars' },
    { locale: '?' },
    { knex: undefined },
    { knex: offline('mssql') },
    { db },
  ])
    misplaced(t, () => report.using(options), /timeZone|locale|Knex|option/);
});

test.on('sqlite')('using() runs every method on another connection', async (t, db, { config }) => {
  for (const wrapIdentifier of [undefined, (name, wrap) => wrap(name === 'samples' ? 'theirs' : name)]) {
    const other = knex({ ...config, wrapIdentifier });
    t.teardown(() => other.destroy());
    await other.raw('create table ?? as select 42 as id', ['samples']);
    const report = openSamples(db, { key: 'id' }, { id: 'integer' }).with({ id_gt: 6 });
    const theirs = report.using({ knex: other });
    for (const [one, id] of [
      [report, 7],
      [theirs, 42],
      [report, 7],
    ]) {
      t.deepEqual(
        [await ids(one, ''), firsts((await one.page()).results), await one.totals('', { id: 'sum' })],
        [[id], [id], { id }],
      );
    }
  }
});
