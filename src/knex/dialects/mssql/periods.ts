import type { PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

/** Its zones have Windows' names. The first of January of the year 1 was a Monday. */
export const mssqlPeriod: PrintPeriod = (column, { unit, isInstant, zone }) => {
  const seconds = ["datediff_big(second, '19700101', ", column, ')'];
  const local =
    isInstant && zone ? ['dateadd(second, ', offsetCase(seconds, zone), ', ', column, ')'] : column;
  const [first, part] = ["cast('00010101' as date)", unit === 'week' ? 'day' : unit];
  return [
    `convert(char(10), dateadd(${part}, datediff(${part}, ${first}, `,
    local,
    `)${unit === 'week' ? ' / 7 * 7' : ''}, ${first}), 23)`,
  ];
};
