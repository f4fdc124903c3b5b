import { ONE_VALUE } from '../../../contract/value-predicates.js';
import type { Marker, NamedMark } from '../../../placeholders/marker.js';
import type { FixedCondition, SqlCondition, ValueNode } from '../../tree/nodes.js';
import { snapshot } from '../../snapshot/take.js';
import type { Context } from '../context.js';
import type { Resolved } from '../names/columns.js';
import { siteContextOf } from '../names/site-context.js';

/** Declares a placeholder that stands for a condition. Fixed parts of `anyOf` and the like are Knex conditions. */
export function analysePlaceholder(marker: Marker, context: Context): SqlCondition {
  return context.declarations.condition(marker, siteContextOf(context), (part): FixedCondition => {
    const node = context.analyseFixed(snapshot(part, context.client));
    if (node === undefined) throw marker.error('takes placeholders, raw SQL, callbacks and subqueries');
    return { node };
  });
}

/** SQLite compares an expression with text as if every number were smaller, and so would quietly miss rows. */
export function requireType(
  marker: Marker<NamedMark>,
  compared: Resolved | undefined,
  { dialect }: Context,
): void {
  if (dialect.values.untyped?.neededFor !== 'expressions' || marker.mark.options.type !== undefined) return;
  if (compared && (compared.numeric || !compared.column.computed)) return;
  throw marker.error(`may be compared with an expression, and needs a type, such as 'number' or 'string'`);
}

/** A `value()` that stands for nothing but itself, and drops out when absent unless it is `nullable`. */
export function analyseBareValue(
  marker: Marker<NamedMark>,
  context: Context,
  compared?: Resolved,
  predicate = ONE_VALUE,
): ValueNode {
  const site = context.declarations.value(marker, siteContextOf(context), predicate, compared);
  const whenAbsent = marker.mark.options.nullable ? 'null' : 'drop';
  return { kind: 'value', site, name: marker.name, form: 'one', whenAbsent, use: 'compared' };
}
