import { is, itemsOf, props } from '../../node-tools.js';
import type {
  BoundQuery,
  ConditionList,
  Node,
  Ordering,
  Props,
  QueryNode,
  Requirement,
  SqlColumn,
} from '../../nodes.js';
import { firstMarker, statementsIn } from '../../snapshot/walk.js';
import { addImpliedHaving, markersIn } from '../conditions/implied-having.js';
import { analyseCondition, isSkipped } from '../conditions/statement.js';
import type { ConditionItem } from '../conditions/statement.js';
import { guard } from '../context.js';
import type { Context } from '../context.js';
import { Scope } from '../names/scope.js';
import { eachStatement } from '../optional.js';
import { checkGrouping } from './group-by.js';
import { OrderByAnalyser } from './order-by.js';
import { anyDependency, dependenciesOf } from './requirements.js';
import type { Dependencies } from './requirements.js';
import { analyseColumns } from './select.js';
import { analyseSingle } from './single.js';

const WRITES = ['update', 'del', 'insert', 'upsert'];

/** What only the outermost query has. */
export interface Outermost {
  readonly key: readonly SqlColumn[];
  readonly leftovers: Ordering['leftovers'];
}

/** The context for the clauses of a query. */
export function enter(query: QueryNode, outer: Context): Context {
  return {
    ...outer,
    scope: new Scope(query, outer.scope),
    writes: outer.writes || WRITES.includes(query.state.method),
  };
}

function analyseJoin({ props: join }: Props, context: Context): Node {
  const table = { ...context, clause: 'join' }.analyse(join.table);
  const on = { ...context, clause: 'on' };
  const items = itemsOf(join.clauses).map((clause) => analyseCondition(clause as Props, 'on', on));
  return props({ ...join, table, clauses: { kind: 'clauses', items } });
}

function requirementsOf(
  method: string,
  single: Props,
  columns: readonly Dependencies[],
  where: ConditionList,
): Requirement[] {
  const { update, insert, counter, merge } = single.props;
  const assignments = [
    counter ? undefined : update,
    ...itemsOf(insert),
    is(merge, 'props') ? merge.props.updates : undefined,
  ];
  const dependencies: [Dependencies, string][] = [
    // With its last column gone the query would select `*`, and show what nobody wrote into it.
    [anyDependency(columns), 'the query would have no column to select'],
    ...assignments.map((node): [Dependencies, string] => [
      dependenciesOf(node),
      'the query would have nothing to write',
    ]),
    [
      method === 'update' || method === 'del' ? dependenciesOf(where) : undefined,
      'the write would lose its WHERE',
    ],
  ];
  return dependencies.flatMap(([sites, reason]) => (sites?.length ? [{ sites, reason }] : []));
}

/** Declares the placeholders of one query. `entered` comes from `enter`. */
export function analyseQuery(query: QueryNode, entered: Context, outermost?: Outermost): BoundQuery {
  checkGrouping(entered.scope!);
  const statements = addImpliedHaving(query.statements, entered);
  const filtersRows = new Set(markersIn(statements, 'where', 'join'));
  const base = { ...entered, filtersRows, filtersGroups: new Set(markersIn(statements, 'having')) };
  const hasSorts = statementsIn(statements, 'order').some(({ props: { value } }) => is(value, 'marker'));
  const ordering = new OrderByAnalyser((outermost?.key.length ?? 0) > 0);
  const conditions = { where: [] as ConditionItem[], having: [] as ConditionItem[] };
  const others: Node[] = [];
  const columns: Dependencies[] = [];
  const single = analyseSingle(query.single, base);

  eachStatement(statements, base, (statement, inner, guards) => {
    const grouping = statement.props.grouping as string;
    const context = { ...inner, clause: grouping === 'columns' ? 'select' : grouping };
    if (grouping === 'where' || grouping === 'having') {
      if (isSkipped(statement)) return;
      const { or, node } = analyseCondition(statement, grouping, context);
      conditions[grouping].push({ or, node: guard(node, guards) });
    } else if (grouping === 'order') {
      ordering.add(statement, context, guards, hasSorts);
    } else if (grouping === 'columns' || grouping === 'group') {
      const analysed = itemsOf(analyseColumns(statement, context));
      const selects = grouping === 'columns' && guards.length === 0 && !statement.props.distinctOn;
      if (selects) columns.push(...analysed.map(dependenciesOf));
      others.push(...analysed.map((node) => guard(node, guards)));
    } else {
      const isJoin = grouping === 'join' && firstMarker(statement);
      others.push(guard(isJoin ? analyseJoin(statement, context) : context.analyse(statement), guards));
    }
  });

  const where: ConditionList = { kind: 'group', items: conditions.where };
  return {
    kind: 'bound',
    isCallback: query.isCallback,
    state: query.state,
    single,
    others,
    where,
    having: { kind: 'group', items: conditions.having },
    ordering: ordering.finish(outermost?.key, outermost?.leftovers),
    requirements: requirementsOf(query.state.method, single, columns, where),
  };
}
