import mapValues from 'lodash/mapValues.js';
import { asRowCount } from '../../../contract/value-predicates.js';
import { is, list, props } from '../../node-tools.js';
import type { Node, Props } from '../../nodes.js';
import { analyseBareValue } from '../conditions/comparison.js';
import type { Context } from '../context.js';

/** The columns of an UPDATE or an INSERT. One whose value is absent is left out. */
function analyseAssignments(node: Node, context: Context): Node {
  if (is(node, 'list')) return list(node.items.map((row) => analyseAssignments(row, context)));
  if (!is(node, 'props')) return context.analyse(node);
  const analyseOne = (value: Node) =>
    is(value, 'marker') && value.marker.is('value')
      ? analyseBareValue(value.marker, context)
      : context.analyse(value);
  return props(mapValues(node.props, analyseOne), true);
}

/** Binds the clauses that a query has only one of: its table, its offset, what it writes. */
export function analyseSingle(single: Props, context: Context): Props {
  const analyseOne = (node: Node, key: string): Node => {
    if (key === 'update' || key === 'insert') return analyseAssignments(node, { ...context, clause: 'set' });
    if (key === 'merge' && is(node, 'props'))
      return props({ updates: analyseOne(node.props.updates, 'update') });
    const inner = { ...context, clause: key === 'table' ? 'from' : key };
    const isOffset = key === 'offset' && is(node, 'marker');
    return isOffset && node.marker.is('value')
      ? analyseBareValue(asRowCount(node.marker), inner)
      : inner.analyse(node);
  };
  return props(mapValues(single.props, analyseOne), true);
}
