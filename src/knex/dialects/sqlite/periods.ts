import type { Storage } from '../../../conditions/field.js';
import type { Calendar } from '../../../values/time/calendar.js';
import { sql, type Sql } from '../../building/sql.js';
import type { PeriodShape, PeriodTable, PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';
import { storedMicroseconds } from './times.js';

/** Seconds from the year 0 to 1970. Added first, they make an integer division round down before 1970 too. */
const EPOCH = 62_167_219_200;

/** Whole seconds since 1970. SQLite's own functions would round 23:59:59.9996 up to the next day. */
function secondsOf(column: Sql, storage: Storage | undefined): Sql {
  if (storage === 'text' || storage === 'iso')
    return sql`cast(strftime('%s', substr(${column}, 1, 19)) as integer)`;
  return sql`((cast(${storedMicroseconds(column, storage)} as integer) + ${EPOCH}000000) / 1000000 - ${EPOCH})`;
}

/** The arguments by which `date` and `strftime` get the time on the zone's clock. */
function localTime(column: Sql, { isInstant, zone, years, storage }: PeriodShape): Sql {
  if (isInstant && zone)
    return sql`(select t + ${offsetCase('t', zone, years)} from (select ${secondsOf(column, storage)} as t)), 'unixepoch'`;
  return storage === 'text'
    ? sql`substr(${column}, 1, ${isInstant ? 19 : 10})`
    : sql`${secondsOf(column, storage)}, 'unixepoch'`;
}

/** `modifiersOf` gives those that lead from a time to the first day of its period. */
const dateWith =
  (modifiersOf: (time: Sql, calendar: Calendar) => Sql): PrintPeriod =>
  (column, shape) => {
    const time = localTime(column, shape);
    return sql`date(${time}${modifiersOf(time, shape.calendar)})`;
  };

const inMonths =
  (months: number) =>
  (time: Sql, { yearShift }: Calendar) =>
    sql`, 'start of month', -((strftime('%m', ${time}) + ${11 - yearShift}) % ${months}) || ' months'`;

export const sqlitePeriods: PeriodTable = {
  hour: (column, shape) => sql`strftime('%Y-%m-%d %H:00', ${localTime(column, shape)})`,
  day: dateWith(() => ''),
  week: dateWith((_time, { weekShift }) => `, '-6 days', 'weekday ${(weekShift + 1) % 7}'`),
  month: dateWith(() => ", 'start of month'"),
  quarter: dateWith(inMonths(3)),
  year: dateWith((time, calendar) =>
    calendar.yearShift > 0 ? inMonths(12)(time, calendar) : ", 'start of year'",
  ),
};
