import type { Sql } from '../../sql.js';
import type { PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';
import { storedMicroseconds } from './times.js';

/** Seconds from the year 0 to 1970. Added first, they make an integer division round down before 1970 too. */
const EPOCH = 62_167_219_200;

export const sqlitePeriod: PrintPeriod = (column, { unit, isInstant, zone, storage }) => {
  const seconds = [
    '((cast(',
    storedMicroseconds(column, storage),
    ` as integer) + ${EPOCH}000000) / 1000000 - ${EPOCH})`,
  ];
  const local =
    isInstant && zone
      ? ['(select t + ', offsetCase('t', zone), ' from (select ', seconds, ' as t))']
      : seconds;
  const time = !isInstant && storage === 'text' ? ['substr(', column, ', 1, 10)'] : [local, ", 'unixepoch'"];
  const date = (modifiers: Sql) => ['date(', time, modifiers, ')'];
  if (unit === 'quarter')
    return date([", 'start of month', ((1 - strftime('%m', ", time, ")) % 3) || ' months'"]);
  return date(
    { day: '', week: ", '-6 days', 'weekday 1'", month: ", 'start of month'", year: ", 'start of year'" }[
      unit
    ],
  );
};
