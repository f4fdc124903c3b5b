import mapValues from 'lodash/mapValues.js';
import { asRowCount } from '../../request/value-predicates.js';
import { is, list, props } from '../node-tools.js';
import type { Node, Props } from '../nodes.js';
import { bindBareValue } from './bind-comparison.js';
import type { Context } from './context.js';

/** The columns of an UPDATE or an INSERT. One whose value is absent is left out. */
function bindAssignments(node: Node, context: Context): Node {
  if (is(node, 'list')) return list(node.items.map((row) => bindAssignments(row, context)));
  if (!is(node, 'props')) return context.bind(node);
  const bindOne = (value: Node) =>
    is(value, 'marker') && value.marker.is('value')
      ? bindBareValue(value.marker, context)
      : context.bind(value);
  return props(mapValues(node.props, bindOne), true);
}

/** Binds the clauses that a query has only one of: its table, its offset, what it writes. */
export function bindSingle(single: Props, context: Context): Props {
  const bindOne = (node: Node, key: string): Node => {
    if (key === 'update' || key === 'insert') return bindAssignments(node, { ...context, clause: 'set' });
    if (key === 'merge' && is(node, 'props'))
      return props({ updates: bindOne(node.props.updates, 'update') });
    const inner = { ...context, clause: key === 'table' ? 'from' : key };
    const isOffset = key === 'offset' && is(node, 'marker');
    return isOffset && node.marker.is('value')
      ? bindBareValue(asRowCount(node.marker), inner)
      : inner.bind(node);
  };
  return props(mapValues(single.props, bindOne), true);
}
