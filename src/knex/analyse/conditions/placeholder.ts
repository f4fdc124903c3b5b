import type { WrittenCondition } from '../../../conditions/written-condition.js';
import type { Marker } from '../../../placeholders/marker.js';
import { is } from '../../node-tools.js';
import type { Node } from '../../nodes.js';
import { snapshot } from '../../snapshot/take.js';
import type { Context } from '../context.js';
import { siteContextOf } from '../names/columns.js';
import { analyseGroup } from './statement.js';

/** Declares a placeholder that stands for a condition. Fixed parts of `anyOf` and its kin are Knex conditions. */
export function analysePlaceholder(marker: Marker, context: Context): WrittenCondition {
  return context.declarations.condition(marker, siteContextOf(context), (part): Node => {
    const node = snapshot(part, context.client);
    if (is(node, 'query') && node.single.props.table === undefined) return analyseGroup(node, context);
    if (is(node, 'query') || is(node, 'raw')) return context.analyse(node);
    throw marker.error('takes placeholders, raw SQL, callbacks and subqueries');
  });
}
