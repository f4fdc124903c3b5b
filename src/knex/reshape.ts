// Changes to a ground builder that Knex's own methods would get wrong or cannot make.
import omit from 'lodash/omit.js';
import pick from 'lodash/pick.js';
import { assemble, clausesOf, replayConditions, stateOf } from './internals.js';
import type { Builder, BuilderState, Statement } from './internals.js';
import type { Fragment } from './sql.js';
import { groupCondition, inList, rawCondition } from './statements.js';

export const DERIVED = 'grinder_rows';

/** A copy without some parts of the query, and with changes to its shell. */
export function copy(
  builder: Builder,
  without: readonly string[] = [],
  changes?: Partial<BuilderState>,
): Builder {
  const { single, statements } = clausesOf(builder);
  const kept = statements.filter(({ grouping }) => !without.includes(grouping as string));
  return assemble({ ...stateOf(builder), ...changes }, { single: omit(single, without), statements: kept });
}

export function has(builder: Builder, grouping: string): boolean {
  return clausesOf(builder).statements.some((statement) => statement.grouping === grouping);
}

/** Adds a condition that no OR among the existing ones can escape, raw ones included. */
export function narrow(builder: Builder, list: 'where' | 'having', condition: Fragment): Builder {
  const existing = clausesOf(builder).statements.filter(({ grouping }) => grouping === list);
  const mayHoldOr = ({ bool, type }: Statement, i: number) =>
    (i > 0 && bool === 'or') || type === `${list}Raw`;
  const isLoose = existing.some(mayHoldOr);
  const narrowed = copy(builder, isLoose ? [list] : []);
  const { statements } = clausesOf(narrowed);
  if (isLoose) {
    const inner = list === 'where' ? existing : existing.map((statement) => inList('where', statement));
    statements.push(groupCondition(list, 'and', false, replayConditions(inner)));
  }
  statements.push(rawCondition(list, 'and', condition));
  return narrowed;
}

/**
 * `select * from (builder)`. The parts in `moved` go to the outer query, as do the CTEs, since not every
 * database takes them in a subquery.
 */
export function derive(builder: Builder, moved: readonly string[]): Builder {
  const { single, statements } = clausesOf(builder);
  const outward = ['with', 'as', 'pluck', ...moved];
  const inner = copy(builder, outward, { method: 'select', comments: [], listeners: [] }).as(DERIVED);
  return assemble(stateOf(builder), {
    single: { ...pick(single, [...outward, 'skipBinding']), table: inner },
    statements: statements.filter(({ grouping }) => outward.includes(grouping as string)),
  });
}
