import { Marker } from '../../../placeholders/marker.js';
import { is, itemsOf, props } from '../../node-tools.js';
import type { Node, StatementNode } from '../../nodes.js';
import { statementsIn } from '../../snapshot/walk.js';
import { formOf, rawCondition } from '../../statements.js';
import type { Context } from '../context.js';
import { isAggregated, mentionsItself } from '../names/columns.js';

function withinCombination(marker: Marker): Marker[] {
  if (!marker.is('anyOf', 'allOf', 'not')) return [marker];
  return marker.mark.parts.flatMap((part) => (part instanceof Marker ? withinCombination(part) : []));
}

function conditionMarkers(node: Node): Marker[] {
  if (!is(node, 'props')) return [];
  const { value, clauses } = node.props;
  if (is(value, 'marker')) return withinCombination(value.marker);
  if (is(value, 'group')) return value.items.flatMap((item) => conditionMarkers(item.node));
  if (is(value, 'query') && formOf(node.props) === 'Wrapped')
    return markersIn(value.statements, 'where', 'having');
  return itemsOf(clauses).flatMap(conditionMarkers);
}

/** The placeholders that are conditions of these clauses themselves, and not of their subqueries. */
export function markersIn(statements: readonly StatementNode[], ...groupings: string[]): Marker[] {
  return statementsIn(statements, ...groupings).flatMap(conditionMarkers);
}

function needsHaving(marker: Marker, context: Context): boolean {
  if (!marker.is('fields')) return false;
  return [...marker.mark.fields].some(([name, { aggregates = [], column = name }]) => {
    const output = typeof column === 'string' ? context.scope?.output(column) : undefined;
    return aggregates.length > 0 || (isAggregated(column, context) && !(output && mentionsItself(output)));
  });
}

/** In a grouped query, `fields` with aggregates that stands only in WHERE is given a place in HAVING too. */
export function addImpliedHaving(all: readonly StatementNode[], context: Context): readonly StatementNode[] {
  const hasOr = statementsIn(all, 'where', 'having').some((statement) => statement.props.bool === 'or');
  if (!context.scope?.isGrouped || hasOr) return all;
  const placed = markersIn(all, 'having');
  const expand = (statements: readonly StatementNode[]): StatementNode[] =>
    statements.flatMap((statement): StatementNode[] => {
      if (statement.kind === 'optional') return [{ ...statement, statements: expand(statement.statements) }];
      const { grouping, value, not } = statement.props;
      const implies = grouping === 'where' && !not && is(value, 'marker') && !placed.includes(value.marker);
      return implies && needsHaving(value.marker, context)
        ? [statement, props(rawCondition('having', 'and', value))]
        : [statement];
    });
  return expand(all);
}
