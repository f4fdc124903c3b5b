import {
  assemble,
  clausesOf,
  selects,
  type Builder,
  type BuilderState,
  type Clauses,
  type Statement,
} from '../internals/builder.js';
import type { ConditionItem, FixedQuery, Node, QueryNode } from '../tree/nodes.js';
import { fillOrdering, sortStatement, withoutRepeats } from './fill-order.js';
import { DROPPED, type Filler } from './filler.js';
import { closed, copy, derive, withWholeBounds } from './reshape.js';
import { guardWrite, refuseUnmetRequirement } from './write-guard.js';

/** Adds the conditions that remain. `a OR absent AND b` is `a OR b`: the next takes over a dropped one's OR. */
export function fillConditions(
  items: readonly ConditionItem[],
  filler: Filler,
  into: Statement[] = [],
): Statement[] {
  let hasPendingOr = false;
  for (const item of items) {
    const statement = filler.fill(item.node) as Statement | typeof DROPPED;
    if (statement === DROPPED) {
      hasPendingOr ||= filler.startsWithOr(item);
      continue;
    }
    into.push(hasPendingOr ? { ...statement, bool: 'or' } : statement);
    hasPendingOr = false;
  }
  return into;
}

function fillSingle(node: Node, filler: Filler): Clauses['single'] {
  const single = filler.fill(node);
  return single === DROPPED ? {} : (single as Clauses['single']);
}

function fillHaving({ having, impliedHaving }: QueryNode, filler: Filler, into: Statement[]): void {
  if (impliedHaving.items.length === 0) return void fillConditions(having.items, filler, into);
  const [own, implied] = [fillConditions(having.items, filler), fillConditions(impliedHaving.items, filler)];
  into.push(...(implied.length > 0 ? closed('having', own) : own), ...implied);
}

function fillClauses(query: QueryNode, filler: Filler): Clauses {
  for (const requirement of query.requirements)
    if (!filler.usesAny(requirement.sites)) refuseUnmetRequirement(requirement, filler);
  if (query.writeGuard) guardWrite(query.writeGuard, filler);
  const statements: Statement[] = [];
  for (const node of query.others) {
    const statement = filler.fill(node);
    if (statement !== DROPPED) statements.push(statement as Statement);
  }

  fillConditions(query.where.items, filler, statements);

  fillHaving(query, filler, statements);
  if (query.ordering.items.length > 0 || query.ordering.key.length > 0) {
    for (const item of withoutRepeats(fillOrdering(query.ordering, filler)))
      statements.push(sortStatement(item, filler));
  }
  return { single: fillSingle(query.single, filler), statements };
}

/** Any other query stays as Knex prints it. */
function requestsChangeBounds({ state, single, ordering }: QueryNode): boolean {
  const live = typeof single === 'object' && single?.kind === 'props' ? single.live : [];
  return selects(state) && (ordering.offers.size > 0 || live.includes('limit') || live.includes('offset'));
}

/** For the databases that do not take every ORDER BY where Knex puts it. */
function withValidSorts(filled: Clauses, query: QueryNode, { dialect, template }: Filler): Clauses {
  const isOutside = query.sortsOutside && filled.statements.some(({ grouping }) => grouping === 'order');
  const clauses = isOutside
    ? clausesOf(derive(assemble(query.state, filled), ['order', 'limit', 'offset']))
    : filled;
  if (!dialect.knex.limitsByTop || !requestsChangeBounds(query)) return clauses;
  const whole = withWholeBounds(assemble(query.state, clauses), dialect);
  const { limit, offset } = clausesOf(whole).single;
  // SQL Server takes an ORDER BY in a subquery only beside TOP or OFFSET.
  const hasUselessSort = query !== template.root && limit === undefined && !offset;
  return clausesOf(hasUselessSort ? copy(whole, ['order']) : whole);
}

function asCallback(state: BuilderState, { single, statements }: Clauses) {
  return (builder: Builder) =>
    void assemble(state, { single: { ...single }, statements: [...statements] }, builder);
}

/** Returns a builder or a callback, whichever the developer wrote: Knex brackets them differently. */
export function fillQuery(query: QueryNode | FixedQuery, outer: Filler): unknown {
  const { state } = query;
  // As in Knex, a subquery does not inherit the context, so its placeholders are named as its table is.
  const filler = outer.with({ context: state.queryContext });
  const clauses =
    query.kind === 'query'
      ? withValidSorts(fillClauses(query, filler), query, filler)
      : {
          single: fillSingle(query.single, filler),
          statements: query.statements.map((node) => filler.fill(node) as Statement),
        };
  return query.isCallback ? asCallback(state, clauses) : assemble(state, clauses);
}
