// The library's calendar and each database's periods, against a calendar that counts days one by one with Intl.
import { fields, period, template } from 'knex-grinder';
import { onDatabases } from '../support/databases.js';

const HOUR = 3_600_000;
const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
const ZONES = [
  'UTC',
  'America/New_York',
  'Asia/Kolkata',
  'Australia/Lord_Howe',
  'America/St_Johns',
  'America/Santiago',
];
/** Leap days, year ends, month ends, and days on which those zones' clocks change. */
const DAYS = [
  '2000-02-29',
  '2023-02-28',
  '2023-12-31',
  '2024-02-29',
  '2024-03-10',
  '2024-03-31',
  '2024-04-06',
  '2024-09-08',
  '2024-10-05',
  '2024-11-03',
];
const INSTANTS = DAYS.flatMap((day) =>
  Array.from({ length: 9 }, (_, i) => Date.parse(day) + (i * 4.25 - 6) * HOUR),
);

const test = onDatabases(async (db) => {
  await db.schema.createTable('moments', (table) => {
    table.integer('id');
    table.datetime('at', { useTz: false });
  });
  await db('moments').insert(
    INSTANTS.map((time, id) => ({ id, at: new Date(time).toISOString().slice(0, 19).replace('T', ' ') })),
  );
});

const clockOf = (time, timeZone) => new Date(time).toLocaleString('sv-SE', { timeZone });

function firstDay(day, unit, { weekStart, yearStart }) {
  const date = new Date(day);
  const startsEvery = (months) =>
    date.getUTCDate() === 1 && (date.getUTCMonth() + 13 - yearStart) % months === 0;
  const isFirst = {
    day: () => true,
    week: () => WEEKDAYS[date.getUTCDay()] === weekStart,
    month: () => startsEvery(1),
    quarter: () => startsEvery(3),
    year: () => startsEvery(12),
  };
  while (!isFirst[unit]()) date.setUTCDate(date.getUTCDate() - 1);
  return date.toISOString().slice(0, 10);
}

const periodOf = (time, unit, region) => {
  const clock = clockOf(time, region.timeZone);
  return unit === 'hour' ? `${clock.slice(0, 13)}:00` : firstDay(clock.slice(0, 10), unit, region);
};

const UNITS = ['hour', 'day', 'week', 'month', 'quarter', 'year'];
const REGIONS = Array.from({ length: 12 }, (_, i) => ({
  timeZone: ZONES[i % 6],
  weekStart: WEEKDAYS[i % 7],
  yearStart: i + 1,
}));

test('period() agrees with the calendar', async (t, db) => {
  const columns = Object.fromEntries(UNITS.map((unit) => [unit, period('at', unit, 'datetime')]));
  const report = template(db('moments').select(columns).orderBy('id'));
  for (const region of REGIONS) {
    const expected = INSTANTS.map((time) => UNITS.map((unit) => periodOf(time, unit, region)));
    t.deepEqual((await report.using(region).run('')).map(Object.values), expected, JSON.stringify(region));
  }
});

test('spans and the gaps of a series agree with the calendar', async (t, db) => {
  let today = 0;
  for (const unit of UNITS.slice(2)) {
    const query = db('moments')
      .select({ day: period('at', 'day') })
      .count('* as n')
      .where(fields({ at: 'datetime' }))
      .groupBy('day');
    const report = template(query, { now: () => new Date(today) });
    for (const [i, region] of REGIONS.entries()) {
      today = INSTANTS[(i * 8 + unit.length) % INSTANTS.length];
      const series = await report.using(region).series({ at: `${unit} to date` }, { fill: 0 });
      const [first, last] = [periodOf(today, unit, region), periodOf(today, 'day', region)];
      const days = Array.from({ length: (Date.parse(last) - Date.parse(first)) / (24 * HOUR) + 1 }, (_, n) =>
        new Date(Date.parse(first) + n * 24 * HOUR).toISOString().slice(0, 10),
      );
      const daysOfRows = INSTANTS.map((time) => periodOf(time, 'day', region));
      t.deepEqual(
        series.map(({ day, n }) => [day, Number(n)]),
        days.map((day) => [day, daysOfRows.filter((one) => one === day).length]),
      );
    }
  }
});

test("a day's series has the hours that the zone's clocks show", async (t, db) => {
  const report = template(
    db('moments')
      .select({ hour: period('at', 'hour') })
      .where(fields({ at: 'datetime' }))
      .groupBy('hour'),
  );
  for (const region of REGIONS.slice(0, 6))
    for (const day of DAYS.slice(4)) {
      const hours = Array.from({ length: 288 }, (_, i) =>
        periodOf(Date.parse(day) + (i / 4 - 24) * HOUR, 'hour', region),
      );
      const series = await report.using(region).series({ at: day });
      t.deepEqual(
        series.map(({ hour }) => hour),
        [...new Set(hours.filter((hour) => hour.startsWith(day)))],
      );
    }
});
