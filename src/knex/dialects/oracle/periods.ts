import type { Epoch } from '../../../conditions/field.js';
import type { Calendar } from '../../../values/time/calendar.js';
import { sql, type Sql } from '../../building/sql.js';
import type { PeriodShape, PeriodTable, PrintPeriod } from '../parts/times.js';

const localTime = (column: Sql, { isInstant, zone }: PeriodShape): Sql =>
  isInstant && zone
    ? sql`cast(from_tz(cast(${column} as timestamp), 'UTC') at time zone '${zone}' as date)`
    : column;

const plusDays = (time: Sql, days: number): Sql => sql`${time} ${days < 0 ? '-' : '+'} ${Math.abs(days)}`;
const plusMonths = (time: Sql, months: number): Sql => sql`add_months(${time}, ${months})`;

/** For another first day or month, the time is moved back, cut, and moved forward again. */
const truncated =
  (format: string, by?: keyof Calendar): PrintPeriod =>
  (column, shape) => {
    const shift = by ? shape.calendar[by] : 0;
    const moved = (time: Sql, count: number) =>
      count === 0 ? time : (by === 'weekShift' ? plusDays : plusMonths)(time, count);
    return sql`to_char(${moved(sql`trunc(${moved(localTime(column, shape), -shift)}, '${format}')`, shift)}, 'YYYY-MM-DD')`;
  };

export const oraclePeriods: PeriodTable = {
  hour: (column, shape) => sql`to_char(${localTime(column, shape)}, 'YYYY-MM-DD HH24":00"')`,
  day: truncated('DD'),
  week: truncated('IW', 'weekShift'),
  month: truncated('MM'),
  quarter: truncated('Q', 'yearShift'),
  year: truncated('YYYY', 'yearShift'),
};

export const oracleFromEpoch = (column: Sql, unit: Epoch): Sql =>
  sql`(timestamp '1970-01-01 00:00:00' + numtodsinterval(${column} / ${unit === 'seconds' ? 86_400 : 86_400_000}, 'DAY'))`;
