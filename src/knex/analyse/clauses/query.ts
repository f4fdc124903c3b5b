import mapValues from 'lodash/mapValues.js';
import uniq from 'lodash/uniq.js';
import { outlineOfQuery } from '../../model/outline.js';
import { Scope } from '../../model/scope.js';
import { itemsOf, type ClauseSnapshot, type QuerySnapshot } from '../../snapshot/snapshot.js';
import { firstMarker, statementsIn } from '../../snapshot/walk.js';
import { conditionAtSite, group, guard, props } from '../../tree/node-tools.js';
import type {
  ConditionGroup,
  ConditionItem,
  Node,
  Ordering,
  QueryNode,
  SqlColumn,
  WriteGuard,
} from '../../tree/nodes.js';
import { is } from '../../tree/pieces.js';
import { addImpliedHaving, markersIn } from '../conditions/implied-having.js';
import { analyseCondition, isSkipped } from '../conditions/statement.js';
import { inClause, withSites, type Context } from '../context.js';
import { eachStatement, guardCondition } from '../optional.js';
import { checkGrouping } from './group-by.js';
import { OrderByAnalyser } from './order-by.js';
import { LOSES_WHERE, requirementsOf } from './requirements.js';
import { analyseColumns } from './select.js';
import { analyseSingle } from './single.js';
import { checkWriteClauses } from './write-clauses.js';

const WRITES = ['update', 'del', 'insert', 'upsert'];

/** What only the outermost query has. */
export interface Outermost {
  readonly key: readonly SqlColumn[];
  /** The sorts and the WHERE of `unknown: 'apply'`. */
  readonly leftovers: (NonNullable<Ordering['leftovers']> & { readonly where: number }) | undefined;
}

/** The context for the clauses of a query. */
export function enter(query: QuerySnapshot, outer: Context): Context {
  const scope = new Scope(outlineOfQuery(query, outer), outer.scope, outer);
  const writes = outer.writes || WRITES.includes(query.state.method);
  return { ...outer, scope, writes, outerClause: undefined, isNegated: false };
}

function analyseJoin({ props: join }: ClauseSnapshot, method: string, context: Context): Node {
  const table = inClause('join', context).analyse(join.table);
  const items = itemsOf(join.clauses).map((clause) =>
    analyseCondition(clause as ClauseSnapshot, 'on', inClause('on', context)),
  );
  context.conditionLists.push({ scope: context.scope, clause: 'on', node: group(items) });
  const asEqualities = method === 'del' && context.dialect.knex.deletesUsing;
  return props({ ...join, table, clauses: { kind: 'joinConditions', items, asEqualities } });
}

function writeGuardOf(
  method: string,
  own: ConditionGroup,
  sites: number[],
  leftover: number | undefined,
): WriteGuard | undefined {
  if ((method !== 'update' && method !== 'del') || (sites.length === 0 && leftover === undefined))
    return undefined;
  if (leftover === undefined) return { where: own, requirement: { sites, reason: LOSES_WHERE } };
  const where = group([own, conditionAtSite(leftover)].map((node) => ({ or: false, node })));
  const reason = sites.length > 0 ? LOSES_WHERE : 'the write would have no WHERE';
  return { where, requirement: { sites: [...sites, leftover], reason } };
}

/** Declares the placeholders of one query. `entered` comes from `enter`. */
export function analyseQuery(query: QuerySnapshot, entered: Context, outermost?: Outermost): QueryNode {
  checkGrouping(query, entered);
  checkWriteClauses(query);
  const { state, isCallback } = query;
  const statements = addImpliedHaving(query.statements, entered);
  const filtersRows = new Set(markersIn(statements, 'where', 'join'));
  const base = { ...entered, filtersRows, filtersGroups: new Set(markersIn(statements, 'having')) };
  const hasSorts = statementsIn(statements, 'order').some(({ props: { value } }) => is(value, 'marker'));
  const ordering = new OrderByAnalyser((outermost?.key.length ?? 0) > 0);
  const conditions: Record<'where' | 'having' | 'implied', ConditionItem[]> = {
    where: [],
    having: [],
    implied: [],
  };
  const [others, columns, whereSites]: [Node[], Node[], number[]] = [[], [], []];
  const single = analyseSingle(query.single, base);

  eachStatement(statements, base, (statement, inner, guards) => {
    const grouping = statement.props.grouping!;
    const context = inClause(grouping === 'columns' ? 'select' : grouping, inner);
    if (grouping === 'where' || grouping === 'having') {
      if (isSkipped(statement)) return;
      const [item, sites] = withSites(context, () => analyseCondition(statement, grouping, context));
      conditions[statement.props.isImplied ? 'implied' : grouping].push(
        guardCondition(item, guards, context),
      );
      if (grouping === 'where') whereSites.push(...sites);
    } else if (grouping === 'order') {
      ordering.add(statement, context, guards, hasSorts);
    } else if (grouping === 'columns' || grouping === 'group') {
      const nodes = analyseColumns(statement, context);
      if (grouping === 'columns' && guards.length === 0 && !statement.props.distinctOn)
        columns.push(...nodes);
      others.push(...nodes.map((node) => guard(node, guards)));
    } else {
      const isJoin = grouping === 'join' && firstMarker(statement);
      others.push(
        guard(isJoin ? analyseJoin(statement, state.method, context) : context.analyse(statement), guards),
      );
    }
  });

  const { where, having, implied: impliedHaving } = mapValues(conditions, group);
  entered.conditionLists.push({ scope: entered.scope, clause: 'where', node: where });
  for (const node of [having, impliedHaving])
    entered.conditionLists.push({ scope: entered.scope, clause: 'having', node });
  const guardSites = conditions.where.flatMap(({ node }) => (is(node, 'guarded') ? node.sites : []));
  const sites = uniq([...whereSites, ...guardSites]);
  return {
    kind: 'query',
    isCallback,
    state,
    single,
    others,
    where,
    having,
    impliedHaving,
    ordering: ordering.finish(outermost?.key, outermost?.leftovers),
    sortsOutside: entered.scope.sortsResults && !entered.scope.isUnion,
    requirements: requirementsOf(single, columns),
    writeGuard: writeGuardOf(state.method, where, sites, outermost?.leftovers?.where),
  };
}
