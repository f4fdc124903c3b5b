import mapValues from 'lodash/mapValues.js';
import { is, list, props, sqlNode } from '../node-tools.js';
import type { Node } from '../nodes.js';
import { bindQuery, enter } from './bind-query.js';
import { bindPieces, bindRaw } from './bind-raw.js';
import type { Context } from './context.js';
import { firstMarker } from './walk.js';

/** Binds a part of a snapshot in which a placeholder may be nested, but has no meaning by itself. */
export function bind(this: Context, node: Node): Node {
  if (is(node, 'sql')) return sqlNode(...bindPieces(node.pieces, this));
  const marker = firstMarker(node);
  if (!marker) return node;
  if (is(node, 'query')) return bindQuery(node, enter(node, this));
  if (is(node, 'raw')) return bindRaw(node, this);
  if (is(node, 'list')) return list(node.items.map((item) => this.bind(item)));
  if (is(node, 'props')) return props(mapValues(node.props, (value) => this.bind(value)));
  throw marker.error(`has no meaning at this place in the ${this.clause} clause`);
}
