import type { Outline } from '../../conditions/outline.js';
import type { Marker } from '../../placeholders/marker.js';
import { is } from '../node-tools.js';
import type { Node } from '../nodes.js';
import { bindGroup } from './bind-conditions.js';
import { placeOf } from './columns.js';
import type { Context } from './context.js';
import { snapshot } from './snapshot.js';

/** Declares a placeholder that stands for a condition. Fixed parts of `anyOf` and its kin are Knex conditions. */
export function bindOutline(marker: Marker, context: Context): Outline {
  return context.declarations.condition(marker, placeOf(context), (part): Node => {
    const node = snapshot(part, context.client);
    if (is(node, 'query') && node.single.props.table === undefined) return bindGroup(node, context);
    if (is(node, 'query') || is(node, 'raw')) return context.bind(node);
    throw marker.error('takes placeholders, raw SQL, callbacks and subqueries');
  });
}
