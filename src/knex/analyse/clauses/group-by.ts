import { is } from '../../node-tools.js';
import { statementsIn } from '../../snapshot/walk.js';
import { lastSegment } from '../names/raw-text.js';
import type { Scope } from '../names/scope.js';

/**
 * Given an expression first, Knex's `groupBy(a, b)` forgets all its other arguments, and SQLite and MariaDB would
 * then answer with the wrong groups. What is left to see is a selected column that nothing groups by.
 */
export function checkGrouping({ query, outputs }: Scope): void {
  const values = statementsIn(query.statements, 'group').map(({ props }) => props.value);
  const markers = values.flatMap((value) => (is(value, 'marker') ? [value.marker] : []));
  if (markers.length === 0 || markers.length < values.length) return;
  const grouped = markers.flatMap((marker) => {
    const column = marker.is('placeholder') ? marker.mark.options.column : undefined;
    return [marker.name, typeof column === 'string' ? column : marker.name].map(lastSegment);
  });
  const lost = outputs.find(({ name, column }) => {
    const names = [name, column && lastSegment(column)];
    return name && column && !grouped.some((one) => names.includes(one));
  });
  if (lost)
    throw markers[0]!.error(
      `groups a query that selects ${lost.name} too. List all its columns: groupBy([a, b])`,
    );
}
