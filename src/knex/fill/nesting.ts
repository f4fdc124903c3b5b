import chunk from 'lodash/chunk.js';
import type { Condition } from '../../conditions/condition.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { paramError } from '../../errors.js';
import { joinSql, type Sql } from '../building/sql.js';
import type { Driver } from '../drivers/index.js';

// SQLite nests a run of ORs or ANDs one level for each. It allows 1,000 levels, and D1 only 100.

const LONGEST_RUN = 20;

/** The levels of one comparison with its hints, of a subquery, and of the query around a condition. */
const LEVELS = { comparison: 15, subquery: 10, query: 15 };

export function joinRun(parts: readonly Sql[], separator: string): Sql {
  if (parts.length <= LONGEST_RUN) return joinSql(parts, separator);
  return joinRun(
    chunk(parts, LONGEST_RUN).map((run) => ['(', joinSql(run, separator), ')']),
    separator,
  );
}

/** The first part of a run is the deepest, and the last is at its top. */
function depthOfRun(depths: readonly number[]): number {
  if (depths.length > LONGEST_RUN) return depthOfRun(chunk(depths, LONGEST_RUN).map(depthOfRun));
  return depths.length === 0 ? 1 : depths.reduce((left, right) => Math.max(left, right) + 1);
}

function depthOf(condition: Condition<unknown>): number {
  if ('parts' in condition) return depthOfRun(condition.parts.map(depthOf));
  if (condition.kind === 'search') return depthOf(condition.meaning);
  if (condition.kind === 'not') return depthOf(condition.part) + 1;
  // SQLite counts a subquery's levels once for the query around it, and once more for itself.
  if (condition.kind === 'exists' && condition.part)
    return 2 * depthOf(condition.part) + LEVELS.subquery - LEVELS.comparison;
  return LEVELS.comparison;
}

/** Whether a query with these conditions may be too deep to stand within an expression. */
export const isTooDeepToNest = (conditions: ConditionsBySite, { maxExpressionDepth: most }: Driver) =>
  most !== undefined &&
  conditions.some((condition) => condition && 2 * depthOf(condition) + LEVELS.query > most);

export function refuseTooDeep(condition: Condition<unknown>, { maxExpressionDepth: most }: Driver): void {
  if (most !== undefined && depthOf(condition) + LEVELS.query > most)
    throw paramError(
      'the request',
      'limit',
      `is past this database's limit of ${most} levels in an expression`,
    );
}
