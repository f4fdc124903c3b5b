import type { ClauseSnapshot, StatementSnapshot } from '../snapshot/snapshot.js';
import type { Guards } from '../tree/ordering.js';
import { withSites, type Context } from './context.js';

/** Visits statements in order, opening each `optional`. A guard is complete once its `optional` has been visited. */
export function eachStatement(
  statements: readonly StatementSnapshot[],
  context: Context,
  visit: (statement: ClauseSnapshot, context: Context, guards: Guards) => void,
  guards: Guards = [],
): void {
  for (const statement of statements) {
    if (statement.kind === 'object') {
      visit(statement, context, guards);
      continue;
    }
    const own: number[] = [];
    const inner = { ...context, conditional: true };
    const [, sites] = withSites(context, () =>
      eachStatement(statement.statements, inner, visit, [...guards, own]),
    );
    if (sites.length === 0)
      throw statement.marker.error('has no placeholder in it, so it would never be used');
    own.push(...sites);
  }
}
