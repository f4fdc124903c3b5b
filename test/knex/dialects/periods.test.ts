// The calendar here is Intl's own, read in another way than the library reads it.
import { fields, period, template, value } from 'knex-grinder';
import { misplaced } from '../../support/assertions.js';
import { offline, onDatabases } from '../../support/databases.js';

const HOUR = 3_600_000;
const AROUND = [
  '1969-12-31',
  '2010-11-07',
  '2011-12-30',
  '2018-11-04',
  '2020-12-31',
  '2021-01-03',
  '2024-02-29',
  '2024-03-10',
  '2024-03-31',
  '2024-06-30',
  '2024-11-03',
  '2060-09-30',
];
// Every quarter of an hour is some zone's midnight, so each instant is taken along with the millisecond before it.
const INSTANTS = AROUND.flatMap((day) =>
  [2, 3, 4, 5, 10, 10.25, 11.25, 18.25, 22, 23, 24, 27, 28, 29].flatMap((hours) =>
    [0, -1].map((nudge) => Date.parse(day) + hours * HOUR + nudge),
  ),
);
const ZONES = [
  'UTC',
  'America/New_York',
  'America/Sao_Paulo',
  'Asia/Kathmandu',
  'Pacific/Apia',
  'Pacific/Chatham',
  'CET',
];
const UNITS = ['day', 'week', 'month', 'quarter', 'year'];

function firstDay(instant, timeZone, unit) {
  const [year, month, day] = new Date(instant)
    .toLocaleDateString('en-CA', { timeZone })
    .split('-')
    .map(Number);
  let date = new Date(Date.UTC(year, month - 1, day));
  const starts = {
    day: () => true,
    week: () => date.getUTCDay() === 1,
    month: () => date.getUTCDate() === 1,
    quarter: () => starts.month() && date.getUTCMonth() % 3 === 0,
    year: () => starts.month() && date.getUTCMonth() === 0,
  };
  while (!starts[unit]()) date = new Date(date - 24 * HOUR);
  return date.toISOString().slice(0, 10);
}

const plain = (instant) => new Date(instant).toISOString().replace('T', ' ').replace('Z', '');

const test = onDatabases(async (db, { name }) => {
  const more = {
    sqlite: ', iso text, milliseconds integer, seconds real',
    postgres: ', zoned timestamptz',
    mysql: '',
  }[name];
  await db.raw(
    `create table events (id int, text ${name === 'postgres' ? 'timestamp' : 'datetime(3)'}, day date${more})`,
  );
  const forms = (at) =>
    ({
      sqlite: { iso: new Date(at).toISOString(), milliseconds: at, seconds: at / 1000 },
      postgres: { zoned: new Date(at).toISOString() },
    })[name];
  await db.batchInsert(
    'events',
    INSTANTS.map((at, id) => ({ id, text: plain(at), day: plain(at).slice(0, 10), ...forms(at) })),
    100,
  );
});

const periodsOf = (db, column, field) =>
  template(
    db('events')
      .select(Object.fromEntries(UNITS.map((unit) => [unit, period(column, unit, field)])))
      .orderBy('id'),
  );
const expected = (zone) =>
  INSTANTS.map((at) => Object.fromEntries(UNITS.map((unit) => [unit, firstDay(at, zone, unit)])));

test("a time's period is in the template's zone, across year ends and changes of the clocks", async (t, db, {
  name,
}) => {
  const stored = ['text', 'iso', 'milliseconds', 'seconds'].map((storage) => [storage, storage]);
  const columns = {
    sqlite: [...stored, ['text'], ['milliseconds']],
    postgres: [['text'], ['zoned']],
    mysql: [['text']],
  }[name];
  const reports = columns.map(([column, storage]) => periodsOf(db, column, { type: 'datetime', storage }));
  for (const timeZone of ZONES) {
    const rows = expected(timeZone);
    for (const [i, report] of reports.entries())
      t.deepEqual(
        (await report.using({ timeZone }).run()).map((row) => ({ ...row })),
        rows,
        `${columns[i]} in ${timeZone}`,
      );
  }
});

test("a date's period is the same in every zone", async (t, db) => {
  t.deepEqual(
    (await periodsOf(db, 'day', 'date').using({ timeZone: 'Pacific/Apia' }).run()).map((row) => ({ ...row })),
    expected('UTC'),
  );
});

test('it stands wherever an expression does', async (t, db) => {
  const year = period('day', 'year');
  const query = db('events')
    .select(db.raw('? as year', [year]))
    .where(year, '>', '2020-06-01')
    .groupBy(year)
    .orderBy(year, 'desc');
  t.deepEqual(
    (await template(query).run()).map((row) => row.year),
    ['2060-01-01', '2024-01-01', '2021-01-01'],
  );
  misplaced(t, () => period('day', 'decade'), /unit/);
  misplaced(t, () => period('day', 'day', 'string'), /type/);
  t.regex(template(offline('oracledb')('t').select({ y: year })).toSQL().sql, /trunc\("day", 'YYYY'\)/);
});

test('a period has only the offsets that its range needs, and the same rows', async (t, db, { name }) => {
  await db.raw(`create table visits (at ${name === 'mysql' ? 'datetime' : 'timestamp'})`);
  const times = [
    '1999-07-01 03:30',
    '2023-12-31 23:30',
    '2024-01-01 04:30',
    '2024-03-10 07:30',
    '2024-07-01 04:30',
    '2025-01-01 04:30',
    '2025-07-01 04:30',
  ];
  await db('visits').insert(times.map((time) => ({ at: `${time}:00` })));
  const hours = () =>
    db('visits')
      .select({ hour: period('at', 'hour') })
      .orderBy('at');
  const [at, options] = [fields({ at: 'datetime' }), { timeZone: 'America/New_York' }];
  const report = template(hours().where(at), options);
  const all = (await report.run('')).map(({ hour }) => hour);
  for (const [params, from, to] of [
    ['at=2024', 3, 6],
    ['at=2023', 1, 3],
    ['at=1999', 0, 1],
    ['at_gte=2024-07', 4, 7],
    ['at_lt=2024', 0, 3],
  ])
    t.deepEqual(
      (await report.run(params)).map(({ hour }) => hour),
      all.slice(from, to),
      params,
    );
  t.true(report.toSQL('at=2024').sql.length < 2_000);
  const sometimes = hours().whereRaw('(? is null or at >= ?)', [
    value('narrow', { required: false }),
    value('since', 'datetime'),
  ]);
  t.deepEqual(await template(sometimes, options).run('since=2025-07'), await report.run(''));
  // The query's own OR lets rows past the range.
  t.deepEqual(
    await template(hours().where(at).orWhereNotNull('at'), options).run('at=2024'),
    await report.run(''),
  );
});
