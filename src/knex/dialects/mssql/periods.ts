import type { Epoch } from '../../../conditions/field.js';
import { MONTHS_IN } from '../../../values/time/calendar.js';
import type { Sql } from '../../building/sql.js';
import type { PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

/** Its zones have Windows' names, so the offsets are spelt out. */
export const mssqlPeriod: PrintPeriod = (
  column,
  { unit, isInstant, zone, years, calendar: { weekShift, yearShift } },
) => {
  const seconds = ["datediff_big(second, '19700101', ", column, ')'];
  const local =
    isInstant && zone ? ['dateadd(second, ', offsetCase(seconds, zone, years), ', ', column, ')'] : column;
  if (unit === 'hour') return ['(convert(char(13), ', local, ", 120) + ':00')"];
  // Whole steps are counted from a first day in the year 1, which began on a Monday.
  const [part, step] =
    unit === 'day' || unit === 'week' ? ['day', { day: 1, week: 7 }[unit]] : ['month', MONTHS_IN[unit]];
  const [month, day] = (part === 'day' ? [0, weekShift] : [yearShift, 0]).map((shift) =>
    String(shift + 1).padStart(2, '0'),
  );
  const first = `cast('0001${month}${day}' as date)`;
  return [
    `convert(char(10), dateadd(${part}, datediff(${part}, ${first}, `,
    local,
    `) / ${step} * ${step}, ${first}), 23)`,
  ];
};

/** `dateadd` takes only 32 bits, so whole days and the rest are added apart. */
export function mssqlFromEpoch(column: Sql, unit: Epoch): Sql {
  const milliseconds = ['(cast(', column, ` as bigint)${unit === 'seconds' ? ' * 1000' : ''})`];
  return [
    'dateadd(millisecond, ',
    milliseconds,
    ' % 86400000, dateadd(day, ',
    milliseconds,
    " / 86400000, cast('19700101' as datetime2)))",
  ];
}
