import { is, itemsOf, props } from '../node-tools.js';
import type {
  BoundQuery,
  ConditionList,
  Need,
  Node,
  Ordering,
  Props,
  QueryNode,
  SqlColumn,
} from '../nodes.js';
import { bindCondition, isSkipped } from './bind-conditions.js';
import type { ConditionItem } from './bind-conditions.js';
import { OrderingBinder } from './bind-order.js';
import { bindColumns } from './bind-select.js';
import { bindSingle } from './bind-single.js';
import { checkGrouping } from './check-grouping.js';
import { guard } from './context.js';
import type { Context } from './context.js';
import { addImpliedHaving, markersIn } from './having-fields.js';
import { anyLifeline, lifelineOf } from './needs.js';
import type { Lifeline } from './needs.js';
import { eachStatement } from './optional.js';
import { Scope } from './scope.js';
import { firstMarker, statementsIn } from './walk.js';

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
    writes: outer.writes || WRITES.includes(query.shell.method),
  };
}

function bindJoin({ props: join }: Props, context: Context): Node {
  const table = { ...context, clause: 'join' }.bind(join.table);
  const on = { ...context, clause: 'on' };
  const items = itemsOf(join.clauses).map((clause) => bindCondition(clause as Props, 'on', on));
  return props({ ...join, table, clauses: { kind: 'clauses', items } });
}

function needsOf(method: string, single: Props, columns: readonly Lifeline[], where: ConditionList): Need[] {
  const { update, insert, counter, merge } = single.props;
  const assignments = [
    counter ? undefined : update,
    ...itemsOf(insert),
    is(merge, 'props') ? merge.props.updates : undefined,
  ];
  const lifelines: [Lifeline, string][] = [
    // With its last column gone the query would select `*`, and show what nobody wrote into it.
    [anyLifeline(columns), 'the query would have no column to select'],
    ...assignments.map((node): [Lifeline, string] => [
      lifelineOf(node),
      'the query would have nothing to write',
    ]),
    [
      method === 'update' || method === 'del' ? lifelineOf(where) : undefined,
      'the write would lose its WHERE',
    ],
  ];
  return lifelines.flatMap(([sites, reason]) => (sites?.length ? [{ sites, reason }] : []));
}

/** Declares the placeholders of one query. `entered` comes from `enter`. */
export function bindQuery(query: QueryNode, entered: Context, outermost?: Outermost): BoundQuery {
  checkGrouping(entered.scope!);
  const statements = addImpliedHaving(query.statements, entered);
  const filtersRows = new Set(markersIn(statements, 'where', 'join'));
  const base = { ...entered, filtersRows, filtersGroups: new Set(markersIn(statements, 'having')) };
  const hasSorts = statementsIn(statements, 'order').some(({ props: { value } }) => is(value, 'marker'));
  const ordering = new OrderingBinder((outermost?.key.length ?? 0) > 0);
  const conditions = { where: [] as ConditionItem[], having: [] as ConditionItem[] };
  const others: Node[] = [];
  const columns: Lifeline[] = [];
  const single = bindSingle(query.single, base);

  eachStatement(statements, base, (statement, inner, guards) => {
    const grouping = statement.props.grouping as string;
    const context = { ...inner, clause: grouping === 'columns' ? 'select' : grouping };
    if (grouping === 'where' || grouping === 'having') {
      if (isSkipped(statement)) return;
      const { or, node } = bindCondition(statement, grouping, context);
      conditions[grouping].push({ or, node: guard(node, guards) });
    } else if (grouping === 'order') {
      ordering.add(statement, context, guards, hasSorts);
    } else if (grouping === 'columns' || grouping === 'group') {
      const bound = itemsOf(bindColumns(statement, context));
      const selects = grouping === 'columns' && guards.length === 0 && !statement.props.distinctOn;
      if (selects) columns.push(...bound.map(lifelineOf));
      others.push(...bound.map((node) => guard(node, guards)));
    } else {
      const isJoin = grouping === 'join' && firstMarker(statement);
      others.push(guard(isJoin ? bindJoin(statement, context) : context.bind(statement), guards));
    }
  });

  const where: ConditionList = { kind: 'group', items: conditions.where };
  return {
    kind: 'bound',
    isCallback: query.isCallback,
    shell: query.shell,
    single,
    others,
    where,
    having: { kind: 'group', items: conditions.having },
    ordering: ordering.finish(outermost?.key, outermost?.leftovers),
    needs: needsOf(query.shell.method, single, columns, where),
  };
}
