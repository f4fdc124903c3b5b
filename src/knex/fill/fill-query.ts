import { assemble } from '../internals.js';
import type { Builder, Clauses, Shell, Statement } from '../internals.js';
import type { BoundQuery, ConditionList, Need, Node, QueryNode } from '../nodes.js';
import { fillOrdering, sortStatement } from './fill-order.js';
import { DROPPED } from './job.js';
import type { Job } from './job.js';

/** Adds the conditions that remain. `a OR absent AND b` is `a OR b`: the next takes over a dropped one's OR. */
export function fillConditions({ items }: ConditionList, job: Job, into: Statement[] = []): Statement[] {
  let owesOr = false;
  for (const { or, node } of items) {
    const statement = job.fill(node) as Statement | typeof DROPPED;
    if (statement === DROPPED) {
      owesOr ||= or;
      continue;
    }
    into.push(owesOr ? { ...statement, bool: 'or' } : statement);
    owesOr = false;
  }
  return into;
}

function refuseUnmet({ sites, reason }: Need, job: Job): void {
  const { contract } = job.blueprint;
  const names = sites.map((index) => {
    const { role, name } = contract.sites[index]!;
    return role === 'fields' ? contract.settings.keys.filter : name;
  });
  const [first, ...others] = new Set(names);
  const alternatives = others.length > 0 ? ` (or ${others.join(', or ')})` : '';
  job.refuse(first!, 'required', `is required${alternatives}: without it ${reason}`);
}

function fillSingle(node: Node, job: Job): Clauses['single'] {
  const single = job.fill(node);
  return single === DROPPED ? {} : (single as Clauses['single']);
}

function fillBound(query: BoundQuery, job: Job): Clauses {
  for (const need of query.needs) if (!job.usesAny(need.sites)) refuseUnmet(need, job);
  const statements: Statement[] = [];
  for (const node of query.others) {
    const statement = job.fill(node);
    if (statement !== DROPPED) statements.push(statement as Statement);
  }
  fillConditions(query.where, job, statements);
  fillConditions(query.having, job, statements);
  if (query.ordering.items.length > 0 || query.ordering.key.length > 0) {
    for (const item of fillOrdering(query.ordering, job)) statements.push(sortStatement(item, job));
  }
  return { single: fillSingle(query.single, job), statements };
}

function asCallback(shell: Shell, { single, statements }: Clauses) {
  return (builder: Builder) =>
    void assemble(shell, { single: { ...single }, statements: [...statements] }, builder);
}

/** Gives a builder or a callback, whichever the developer wrote: Knex brackets them differently. */
export function fillQuery(query: BoundQuery | QueryNode, job: Job): unknown {
  const { shell } = query;
  const outer = job.context;
  job.context = shell.queryContext ?? outer;
  const clauses =
    query.kind === 'bound'
      ? fillBound(query, job)
      : {
          single: fillSingle(query.single, job),
          statements: query.statements.map((node) => job.fill(node) as Statement),
        };
  job.context = outer;
  return query.isCallback ? asCallback(shell, clauses) : assemble(shell, clauses);
}
