import range from 'lodash/range.js';
import { historyOf } from '../../../values/time/zone.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Years } from '../parts/times.js';

/** The most branches of one CASE. Nesting keeps the comparisons for a row few, but SQL Server allows only ten levels. */
const BRANCHES = 5;

/** For a database that knows no zones: a zone's offset in seconds at `time`. `literal` writes seconds since 1970 in the type of `time`. */
export function offsetCase(
  time: Sql,
  zone: string,
  years: Years | undefined,
  literal: (seconds: number) => string = String,
): Sql {
  const { offsets, changes } = historyOf(zone);
  const [firstYear, lastYear] = years ?? [-Infinity, Infinity];
  const changesBefore = (year: number) =>
    changes.filter((change) => new Date(change * 1000).getUTCFullYear() < year).length;
  const ends = changes.map((change) => literal(change));
  const amongOffsets = (first: number, end: number): Sql => {
    if (end - first === 1) return String(offsets[first]);
    const size = Math.ceil((end - first) / BRANCHES);
    const branches = range(first, end, size).map((start) =>
      start + size < end
        ? [' when ', time, ` < ${ends[start + size - 1]} then `, amongOffsets(start, start + size)]
        : [' else ', amongOffsets(start, end)],
    );
    return sql`case${branches} end`;
  };
  return amongOffsets(changesBefore(firstYear), changesBefore(lastYear + 1) + 1);
}
