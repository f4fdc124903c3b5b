import type { Outline } from '../../conditions/outline.js';
import { is, props } from '../node-tools.js';
import type { ConditionList, Node, Props, QueryNode } from '../nodes.js';
import { formOf, groupCondition, inList } from '../statements.js';
import type { ListName } from '../statements.js';
import { bindComparison, holdsValue } from './bind-comparison.js';
import { bindOutline } from './bind-outline.js';
import { guard } from './context.js';
import type { Context } from './context.js';
import { eachStatement } from './optional.js';
import { firstMarker, statementsIn } from './walk.js';

export type ConditionItem = ConditionList['items'][number];

/** Knex prints nothing for an empty group, so it must not inherit the OR of a dropped neighbour. */
function printsNothing({ props: statement }: Props): boolean {
  const { value } = statement;
  return (
    formOf(statement) === 'Wrapped' &&
    is(value, 'query') &&
    statementsIn(value.statements, 'where').every(printsNothing)
  );
}

export function isSkipped(statement: Props): boolean {
  return printsNothing(statement) && !firstMarker(statement);
}

function bindStatement(statement: Props, list: ListName, context: Context): Node {
  const { column, value, not, bool } = statement.props;
  const form = formOf(statement.props);
  if (!firstMarker(statement)) return statement;
  if (form === 'Raw' && is(value, 'marker')) {
    const part = bindOutline(value.marker, context);
    const outline: Outline = not ? { kind: 'not', part } : part;
    return { kind: 'clause', list, bool, outline };
  }
  if (form === 'Wrapped' && is(value, 'query'))
    return props(groupCondition(list, bool, not, bindGroup(value, context)));
  if (form === 'Wrapped' && is(value, 'group')) {
    const items = value.items.map(({ node }) => bindCondition(node as Props, 'on', context));
    return props(groupCondition(list, bool, not, { kind: 'group', items }));
  }
  const compares = column !== undefined && (holdsValue(value) || holdsValue(column));
  return compares ? bindComparison(statement, list, context) : context.bind(statement);
}

/** Binds one condition of a WHERE, a HAVING or an ON. */
export function bindCondition(statement: Props, list: ListName, context: Context): ConditionItem {
  return { or: statement.props.bool === 'or', node: bindStatement(statement, list, context) };
}

/** Binds the callback of a bracketed group. */
export function bindGroup(query: QueryNode, outer: Context): ConditionList {
  const items: ConditionItem[] = [];
  eachStatement(query.statements, outer, (statement, context, guards) => {
    const { grouping } = statement.props;
    // Knex would print nothing for `having(q => q.having(…))`; what was meant is plain.
    if (grouping === 'where' || (grouping === 'having' && context.clause === 'having')) {
      const where = props(inList('where', statement.props));
      if (isSkipped(where)) return;
      const { or, node } = bindCondition(where, 'where', context);
      items.push({ or, node: guard(node, guards) });
      return;
    }
    const marker = firstMarker(statement) ?? (guards.length > 0 ? firstMarker(query) : undefined);
    if (marker)
      throw marker.error(
        `adds a ${String(grouping)} clause within brackets, where Knex reads only conditions`,
      );
  });
  return { kind: 'group', items };
}
