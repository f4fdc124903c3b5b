import { Marker } from '../../../placeholders/marker.js';
import { formOf, rawCondition } from '../../building/statements.js';
import type { Grouping } from '../../internals/builder.js';
import { itemsOf, objectOf, type Snapshot, type StatementSnapshot } from '../../snapshot/snapshot.js';
import { statementsIn } from '../../snapshot/walk.js';
import { is } from '../../tree/pieces.js';
import type { Context } from '../context.js';
import { mentionsItself } from '../names/columns.js';
import { isAggregated, outputNamed } from '../names/site-context.js';

export function withinCombination(marker: Marker): Marker[] {
  if (!marker.is('anyOf', 'allOf', 'not')) return [marker];
  return marker.mark.parts.flatMap((part) => (part instanceof Marker ? withinCombination(part) : []));
}

function conditionMarkers(part: Snapshot): Marker[] {
  if (!is(part, 'object')) return [];
  const { value, clauses } = part.props;
  if (is(value, 'marker')) return withinCombination(value.marker);
  if (is(value, 'joinGroup')) return value.clauses.flatMap(conditionMarkers);
  if (is(value, 'query') && formOf(part.props) === 'Wrapped')
    return markersIn(value.statements, 'where', 'having');
  return itemsOf(clauses).flatMap(conditionMarkers);
}

/** The placeholders that are conditions of these clauses themselves, and not of their subqueries. */
export function markersIn(statements: readonly StatementSnapshot[], ...groupings: Grouping[]): Marker[] {
  return statementsIn(statements, ...groupings).flatMap(conditionMarkers);
}

function needsHaving(marker: Marker, context: Context): boolean {
  if (!marker.is('fields')) return false;
  return [...marker.mark.fields].some(([name, { aggregates = [], column = name }]) => {
    const output = outputNamed(column, context);
    return (
      aggregates.length > 0 || (isAggregated(column, context) && !(output && mentionsItself(output, context)))
    );
  });
}

/** In a grouped query, `fields` with aggregates that stands only in WHERE is given a place in HAVING too. */
export function addImpliedHaving(
  all: readonly StatementSnapshot[],
  context: Context,
): readonly StatementSnapshot[] {
  const hasOr = statementsIn(all, 'where', 'having').some((statement) => statement.props.bool === 'or');
  if (!context.scope.isGrouped || hasOr) return all;
  const placed = markersIn(all, 'having');
  const expand = (statements: readonly StatementSnapshot[]): StatementSnapshot[] =>
    statements.flatMap((statement): StatementSnapshot[] => {
      if (statement.kind === 'optional') return [{ ...statement, statements: expand(statement.statements) }];
      const { grouping, value, not } = statement.props;
      const implies = grouping === 'where' && !not && is(value, 'marker') && !placed.includes(value.marker);
      return implies && needsHaving(value.marker, context)
        ? [statement, objectOf({ ...rawCondition('having', 'and', value), isImplied: true })]
        : [statement];
    });
  return expand(all);
}
