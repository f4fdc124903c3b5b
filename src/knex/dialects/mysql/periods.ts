import type { Epoch } from '../../../conditions/field.js';
import type { Calendar } from '../../../values/time/calendar.js';
import { sql, type Sql } from '../../building/sql.js';
import type { PeriodShape, PeriodTable, PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

const timestampLiteral = (seconds: number) =>
  `timestamp '${new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ')}'`;

/** Its zone tables are often empty. The shorter `interval(x, …)` cannot be used: ONLY_FULL_GROUP_BY does not see that two are the same. */
const localTime = (column: Sql, { isInstant, zone, years }: PeriodShape): Sql =>
  isInstant && zone
    ? sql`(${column} + interval ${offsetCase(column, zone, years, timestampLiteral)} second)`
    : column;

/** `back` goes from a time to one in the first day or month of its period. */
const formatted =
  (pattern: string, back?: (time: Sql, calendar: Calendar) => Sql): PrintPeriod =>
  (column, shape) => {
    const time = localTime(column, shape);
    return sql`date_format(${time}${back?.(time, shape.calendar) ?? ''}, '${pattern}')`;
  };

const inMonths = (months: number) =>
  formatted(
    '%Y-%m-01',
    (time, { yearShift }) => sql` - interval (month(${time}) + ${11 - yearShift}) mod ${months} month`,
  );

export const mysqlPeriods: PeriodTable = {
  hour: formatted('%Y-%m-%d %H:00'),
  day: formatted('%Y-%m-%d'),
  week: formatted(
    '%Y-%m-%d',
    (time, { weekShift }) => sql` - interval (weekday(${time}) + ${7 - weekShift}) mod 7 day`,
  ),
  month: formatted('%Y-%m-01'),
  quarter: inMonths(3),
  year: (column, shape) =>
    (shape.calendar.yearShift > 0 ? inMonths(12) : formatted('%Y-01-01'))(column, shape),
};

/** `from_unixtime` would use the session's zone, and takes nothing before 1970. */
export const mysqlFromEpoch = (column: Sql, unit: Epoch): Sql =>
  sql`(timestamp '1970-01-01 00:00:00' + interval ${column} * ${unit === 'seconds' ? 1e6 : 1e3} microsecond)`;
