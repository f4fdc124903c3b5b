import type { Epoch } from '../../../conditions/field.js';
import { MONTHS_IN } from '../../../values/time/calendar.js';
import type { Sql } from '../../building/sql.js';
import type { PrintPeriod, Years } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

const timestampLiteral = (seconds: number) =>
  `timestamp '${new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ')}'`;

/** Its zone tables are often empty. The shorter `interval(x, …)` cannot be used: ONLY_FULL_GROUP_BY does not see that two are the same. */
const localTime = (column: Sql, zone: string, years: Years | undefined): Sql => [
  '(',
  column,
  ' + interval ',
  offsetCase(column, zone, years, timestampLiteral),
  ' second)',
];

export const mysqlPeriod: PrintPeriod = (
  column,
  { unit, isInstant, zone, years, calendar: { weekShift, yearShift } },
) => {
  const local = isInstant && zone ? localTime(column, zone, years) : column;
  const format = (pattern: string, back: Sql = '') => ['date_format(', local, back, `, '${pattern}')`];
  if (unit === 'week')
    return format('%Y-%m-%d', [' - interval (weekday(', local, `) + ${7 - weekShift}) mod 7 day`]);
  if (unit === 'quarter' || (unit === 'year' && yearShift > 0))
    return format('%Y-%m-01', [
      ' - interval (month(',
      local,
      `) + ${11 - yearShift}) mod ${MONTHS_IN[unit]} month`,
    ]);
  return format({ hour: '%Y-%m-%d %H:00', day: '%Y-%m-%d', month: '%Y-%m-01', year: '%Y-01-01' }[unit]);
};

/** `from_unixtime` would use the session's zone, and takes nothing before 1970. */
export const mysqlFromEpoch = (column: Sql, unit: Epoch): Sql => [
  "(timestamp '1970-01-01 00:00:00' + interval ",
  column,
  ` * ${unit === 'seconds' ? 1e6 : 1e3} microsecond)`,
];
