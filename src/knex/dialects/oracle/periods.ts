import type { Epoch } from '../../../conditions/field.js';
import type { Sql } from '../../building/sql.js';
import type { PrintPeriod } from '../parts/times.js';

export const oraclePeriod: PrintPeriod = (
  column,
  { unit, isInstant, zone, calendar: { weekShift, yearShift } },
) => {
  const local =
    isInstant && zone
      ? ['cast(from_tz(cast(', column, ` as timestamp), 'UTC') at time zone '${zone}' as date)`]
      : column;
  if (unit === 'hour') return ['to_char(', local, `, 'YYYY-MM-DD HH24":00"')`];
  const truncated = (time: Sql) => [
    'trunc(',
    time,
    `, '${{ day: 'DD', week: 'IW', month: 'MM', quarter: 'Q', year: 'YYYY' }[unit]}')`,
  ];
  let start: Sql = truncated(local);
  if (unit === 'week' && weekShift > 0) start = [truncated([local, ` - ${weekShift}`]), ` + ${weekShift}`];
  if ((unit === 'quarter' || unit === 'year') && yearShift > 0)
    start = ['add_months(', truncated(['add_months(', local, `, -${yearShift})`]), `, ${yearShift})`];
  return ['to_char(', start, ", 'YYYY-MM-DD')"];
};

export const oracleFromEpoch = (column: Sql, unit: Epoch): Sql => [
  "(timestamp '1970-01-01 00:00:00' + numtodsinterval(",
  column,
  ` / ${unit === 'seconds' ? 86_400 : 86_400_000}, 'DAY'))`,
];
