import type { Epoch } from '../../../conditions/field.js';
import { sql, type Sql } from '../../building/sql.js';
import type { PeriodShape, PeriodTable, PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

/** Its zones have Windows' names, so the offsets are spelt out. */
function localTime(column: Sql, { isInstant, zone, years }: PeriodShape): Sql {
  const seconds = sql`datediff_big(second, '19700101', ${column})`;
  return isInstant && zone ? sql`dateadd(second, ${offsetCase(seconds, zone, years)}, ${column})` : column;
}

/** Whole steps are counted from a first day in the year 1, which began on a Monday. */
const inSteps =
  (part: 'day' | 'month', step: number): PrintPeriod =>
  (column, shape) => {
    const { weekShift, yearShift } = shape.calendar;
    const [month, day] = (part === 'day' ? [0, weekShift] : [yearShift, 0]).map((shift) =>
      String(shift + 1).padStart(2, '0'),
    );
    const first = `cast('0001${month}${day}' as date)`;
    return [
      `convert(char(10), dateadd(${part}, datediff(${part}, ${first}, `,
      localTime(column, shape),
      `) / ${step} * ${step}, ${first}), 23)`,
    ];
  };

export const mssqlPeriods: PeriodTable = {
  hour: (column, shape) => sql`(convert(char(13), ${localTime(column, shape)}, 120) + ':00')`,
  day: inSteps('day', 1),
  week: inSteps('day', 7),
  month: inSteps('month', 1),
  quarter: inSteps('month', 3),
  year: inSteps('month', 12),
};

/** `dateadd` takes only 32 bits, so whole days and the rest are added apart. */
export function mssqlFromEpoch(column: Sql, unit: Epoch): Sql {
  const milliseconds = sql`(cast(${column} as bigint)${unit === 'seconds' ? ' * 1000' : ''})`;
  const day = sql`dateadd(day, ${milliseconds} / 86400000, cast('19700101' as datetime2))`;
  return sql`dateadd(millisecond, ${milliseconds} % 86400000, ${day})`;
}
