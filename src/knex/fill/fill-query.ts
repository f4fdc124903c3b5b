import { assemble } from '../internals.js';
import type { Builder, BuilderState, Clauses, Statement } from '../internals.js';
import type { BoundQuery, ConditionList, Node, QueryNode, Requirement } from '../nodes.js';
import { fillOrdering, sortStatement } from './fill-order.js';
import { DROPPED } from './filler.js';
import type { Filler } from './filler.js';

/** Adds the conditions that remain. `a OR absent AND b` is `a OR b`: the next takes over a dropped one's OR. */
export function fillConditions(
  { items }: ConditionList,
  filler: Filler,
  into: Statement[] = [],
): Statement[] {
  let owesOr = false;
  for (const { or, node } of items) {
    const statement = filler.fill(node) as Statement | typeof DROPPED;
    if (statement === DROPPED) {
      owesOr ||= or;
      continue;
    }
    into.push(owesOr ? { ...statement, bool: 'or' } : statement);
    owesOr = false;
  }
  return into;
}

function refuseUnmet({ sites, reason }: Requirement, filler: Filler): void {
  const { contract } = filler.template;
  const names = sites.map((index) => {
    const { role, name } = contract.sites[index]!;
    return role === 'fields' ? contract.settings.keys.filter : name;
  });
  const [first, ...others] = new Set(names);
  const alternatives = others.length > 0 ? ` (or ${others.join(', or ')})` : '';
  filler.refuse(first!, 'required', `is required${alternatives}: without it ${reason}`);
}

function fillSingle(node: Node, filler: Filler): Clauses['single'] {
  const single = filler.fill(node);
  return single === DROPPED ? {} : (single as Clauses['single']);
}

function fillBound(query: BoundQuery, filler: Filler): Clauses {
  for (const requirement of query.requirements)
    if (!filler.usesAny(requirement.sites)) refuseUnmet(requirement, filler);
  const statements: Statement[] = [];
  for (const node of query.others) {
    const statement = filler.fill(node);
    if (statement !== DROPPED) statements.push(statement as Statement);
  }
  fillConditions(query.where, filler, statements);
  fillConditions(query.having, filler, statements);
  if (query.ordering.items.length > 0 || query.ordering.key.length > 0) {
    for (const item of fillOrdering(query.ordering, filler)) statements.push(sortStatement(item, filler));
  }
  return { single: fillSingle(query.single, filler), statements };
}

function asCallback(state: BuilderState, { single, statements }: Clauses) {
  return (builder: Builder) =>
    void assemble(state, { single: { ...single }, statements: [...statements] }, builder);
}

/** Gives a builder or a callback, whichever the developer wrote: Knex brackets them differently. */
export function fillQuery(query: BoundQuery | QueryNode, filler: Filler): unknown {
  const { state } = query;
  const outer = filler.context;
  filler.context = state.queryContext ?? outer;
  const clauses =
    query.kind === 'bound'
      ? fillBound(query, filler)
      : {
          single: fillSingle(query.single, filler),
          statements: query.statements.map((node) => filler.fill(node) as Statement),
        };
  filler.context = outer;
  return query.isCallback ? asCallback(state, clauses) : assemble(state, clauses);
}
