import { isNonEmpty } from '../../../non-empty.js';
import { boundName } from '../../../sql/names.js';
import type { QuerySnapshot } from '../../snapshot/snapshot.js';
import { statementsIn } from '../../snapshot/walk.js';
import { is } from '../../tree/pieces.js';
import type { Context } from '../context.js';

/**
 * Given an expression first, Knex's `groupBy(a, b)` forgets all its other arguments, and SQLite and MariaDB would
 * then answer with the wrong groups. What is left to see is a selected column that nothing groups by.
 */
export function checkGrouping({ statements }: QuerySnapshot, { scope, naming }: Context): void {
  const values = statementsIn(statements, 'group').map(({ props }) => props.value);
  const markers = values.flatMap((value) => (is(value, 'marker') ? [value.marker] : []));
  if (!isNonEmpty(markers) || markers.length < values.length) return;
  const grouped = [
    ...markers.map(({ name }) => boundName(name).at(-1)),
    ...scope.outline.groups.flatMap(({ name, column }) => [name, column?.at(-1)]),
  ];
  const lost = scope.outputs.find(
    ({ name, column }) =>
      name && column && !grouped.some((one) => naming.same(one, name) || naming.same(one, column.at(-1))),
  );
  if (lost)
    throw markers[0].error(
      `groups a query that selects ${lost.name?.text} too. List all its columns: groupBy([a, b])`,
    );
}
