import type { WrittenCondition } from '../../../conditions/written-condition.js';
import { is, props } from '../../node-tools.js';
import type { ConditionList, Node, Props, QueryNode } from '../../nodes.js';
import { firstMarker, statementsIn } from '../../snapshot/walk.js';
import { formOf, groupCondition, inList } from '../../statements.js';
import type { ListName } from '../../statements.js';
import { guard } from '../context.js';
import type { Context } from '../context.js';
import { eachStatement } from '../optional.js';
import { analyseComparison, holdsValue } from './comparison.js';
import { analysePlaceholder } from './placeholder.js';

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

function analyseStatement(statement: Props, list: ListName, context: Context): Node {
  const { column, value, not, bool } = statement.props;
  const form = formOf(statement.props);
  if (!firstMarker(statement)) return statement;
  if (form === 'Raw' && is(value, 'marker')) {
    const part = analysePlaceholder(value.marker, context);
    const written: WrittenCondition = not ? { kind: 'not', part } : part;
    return { kind: 'clause', list, bool, written };
  }
  if (form === 'Wrapped' && is(value, 'query'))
    return props(groupCondition(list, bool, not, analyseGroup(value, context)));
  if (form === 'Wrapped' && is(value, 'group')) {
    const items = value.items.map(({ node }) => analyseCondition(node as Props, 'on', context));
    return props(groupCondition(list, bool, not, { kind: 'group', items }));
  }
  const compares = column !== undefined && (holdsValue(value) || holdsValue(column));
  return compares ? analyseComparison(statement, list, context) : context.analyse(statement);
}

/** Binds one condition of a WHERE, a HAVING or an ON. */
export function analyseCondition(statement: Props, list: ListName, context: Context): ConditionItem {
  return { or: statement.props.bool === 'or', node: analyseStatement(statement, list, context) };
}

/** Binds the callback of a bracketed group. */
export function analyseGroup(query: QueryNode, outer: Context): ConditionList {
  const items: ConditionItem[] = [];
  eachStatement(query.statements, outer, (statement, context, guards) => {
    const { grouping } = statement.props;
    // Knex would print nothing for `having(q => q.having(…))`; what was meant is plain.
    if (grouping === 'where' || (grouping === 'having' && context.clause === 'having')) {
      const where = props(inList('where', statement.props));
      if (isSkipped(where)) return;
      const { or, node } = analyseCondition(where, 'where', context);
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
