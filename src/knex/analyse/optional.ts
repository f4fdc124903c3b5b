import type { Props, StatementNode } from '../nodes.js';
import type { Context } from './context.js';

/** For each `optional` round a statement, the sites of which the request must fill one. */
export type Guards = readonly (readonly number[])[];

/** Visits statements in order, opening each `optional`. A guard is complete once its `optional` has been visited. */
export function eachStatement(
  statements: readonly StatementNode[],
  context: Context,
  visit: (statement: Props, context: Context, guards: Guards) => void,
  guards: Guards = [],
): void {
  for (const statement of statements) {
    if (statement.kind === 'props') {
      visit(statement, context, guards);
      continue;
    }
    const own: number[] = [];
    const inner = { ...context, conditional: true };
    const { sites } = context.declarations;
    const first = sites.length;
    eachStatement(statement.statements, inner, visit, [...guards, own]);
    if (sites.length === first)
      throw statement.marker.error('has no placeholder in it, so it would never be used');
    own.push(...sites.slice(first).map(({ index }) => index));
  }
}
