import chunk from 'lodash/chunk.js';
import { historyOf } from '../../../values/time/zone.js';
import type { Sql } from '../../sql.js';

/** For a database that knows no zones: a zone's offset in seconds at `seconds`. Two levels keep the tests for a row few. */
export function offsetCase(seconds: Sql, zone: string): Sql {
  const { offsets, changes } = historyOf(zone);
  const branches = (ends: readonly number[], results: readonly Sql[]): Sql => {
    const tests = results.slice(0, -1).map((result, i) => [' when ', seconds, ` < ${ends[i]} then `, result]);
    return tests.length === 0 ? results : ['case', tests, ' else ', results.slice(-1), ' end'];
  };
  const [runs, ends] = [chunk(offsets.map(String), 20), chunk(changes, 20)];
  return branches(
    ends.flatMap((run) => run.slice(-1)),
    runs.map((run, i) => branches(ends[i] ?? [], run)),
  );
}
