// Changes to a filled builder that Knex's own methods would get wrong or cannot make.
import pickBy from 'lodash/pickBy.js';
import { Conditions, Fragment, sql } from '../building/sql.js';
import { groupCondition, inList, rawCondition } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import {
  assemble,
  clausesOf,
  replayConditions,
  stateOf,
  type Builder,
  type BuilderState,
  type Grouping,
  type Statement,
} from '../internals/builder.js';

export const DERIVED = 'grinder_rows';

/** A copy without some parts of the query, and with changes to its state. */
export function copy(
  builder: Builder,
  without: readonly string[] = [],
  changes?: Partial<BuilderState>,
): Builder {
  const { single, statements } = clausesOf(builder);
  const kept = statements.filter(({ grouping }) => !without.includes(grouping as string));
  return assemble(
    { ...stateOf(builder), ...changes },
    { single: pickBy(single, (_value, key) => !without.includes(key)), statements: kept },
  );
}

export function has(builder: Builder, grouping: Grouping): boolean {
  return clausesOf(builder).statements.some((statement) => statement.grouping === grouping);
}

/** The same conditions, bracketed if an OR among them, a raw one too, would let rows past one that is added. */
export function closed(list: 'where' | 'having', existing: readonly Statement[]): readonly Statement[] {
  const mayHoldOr = ({ bool, type }: Statement, i: number) =>
    (i > 0 && bool === 'or') || type === `${list}Raw`;
  if (!existing.some(mayHoldOr)) return existing;
  const inner = list === 'where' ? existing : existing.map((statement) => inList('where', statement));
  return [groupCondition(list, 'and', false, replayConditions(inner))];
}

export function narrow(builder: Builder, list: 'where' | 'having', condition: Fragment): Builder {
  const existing = clausesOf(builder).statements.filter(({ grouping }) => grouping === list);
  const narrowed = copy(builder, [list]);
  clausesOf(narrowed).statements.push(...closed(list, existing), rawCondition(list, 'and', condition));
  return narrowed;
}

/** For a query that has lost its GROUP BY. */
export function withHavingInWhere(builder: Builder): Builder {
  if (!has(builder, 'having')) return builder;
  const having = clausesOf(builder).statements.filter(({ grouping }) => grouping === 'having');
  const conditions = new Conditions(replayConditions(having.map((statement) => inList('where', statement))));
  const { client, queryContext } = stateOf(builder);
  return narrow(copy(builder, ['having']), 'where', new Fragment(sql`(${conditions})`, client, queryContext));
}

/**
 * `select * from (builder)`. The parts in `moved` go to the outer query, as do the CTEs, since not every
 * database takes them in a subquery.
 */
export function derive(builder: Builder, moved: readonly string[], alias = DERIVED): Builder {
  const { single, statements } = clausesOf(builder);
  const outward = ['with', 'as', 'pluck', ...moved];
  const inner = copy(builder, outward, { method: 'select', comments: [], listeners: [] }).as(alias);
  return assemble(stateOf(builder), {
    single: { ...pickBy(single, (_value, key) => [...outward, 'skipBinding'].includes(key)), table: inner },
    statements: statements.filter(({ grouping }) => outward.includes(grouping as string)),
  });
}

/** SQL Server's TOP would limit only the first SELECT of a union, and its OFFSET is a part of ORDER BY. */
export function withWholeBounds(builder: Builder, { sorting: { noOrder } }: Dialect): Builder {
  const { single, statements } = clausesOf(builder);
  const isUnion = has(builder, 'union');
  if (!single.offset)
    return isUnion && single.limit !== undefined ? derive(builder, ['order', 'limit']) : builder;
  if (has(builder, 'order')) return builder;
  // These sort only by what they select.
  return copy(builder).orderByRaw(isUnion || statements.some(({ distinct }) => distinct) ? '1' : noOrder);
}

/** Sets LIMIT and OFFSET, which Knex's own methods take only as numbers and not as slots. */
export function limited(builder: Builder, limit: number, offset?: unknown): Builder {
  const limitedCopy = copy(builder, ['limit', 'offset']);
  Object.assign(clausesOf(limitedCopy).single, {
    limit,
    offset,
    skipBinding: { limit: false, offset: false },
  });
  return limitedCopy;
}
