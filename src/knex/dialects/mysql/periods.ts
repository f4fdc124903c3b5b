import { historyOf } from '../../../values/time/zone.js';
import type { Sql } from '../../sql.js';
import type { PrintPeriod } from '../parts/times.js';

/** Its zone tables are often empty. `interval` finds a number's place in a sorted list, and `elt` takes that item. */
function localTime(column: Sql, zone: string): Sql {
  const { offsets, changes } = historyOf(zone);
  const place =
    changes.length > 0
      ? ["interval(timestampdiff(second, '1970-01-01', ", column, `), ${changes.join(',')}) + 1`]
      : '1';
  return ['(', column, ' + interval elt(', place, `, ${offsets.join(',')}) + 0 second)`];
}

export const mysqlPeriod: PrintPeriod = (column, { unit, isInstant, zone }) => {
  const local = isInstant && zone ? localTime(column, zone) : column;
  if (unit === 'week') return ['date_format(', local, ' - interval weekday(', local, ") day, '%Y-%m-%d')"];
  if (unit === 'quarter')
    return ['date_format(', local, ' - interval (month(', local, ") - 1) mod 3 month, '%Y-%m-01')"];
  return ['date_format(', local, `, '${{ day: '%Y-%m-%d', month: '%Y-%m-01', year: '%Y-01-01' }[unit]}')`];
};
