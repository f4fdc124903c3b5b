import mapValues from 'lodash/mapValues.js';
import { is, list, props, sqlNode } from '../node-tools.js';
import type { Node } from '../nodes.js';
import { firstMarker } from '../snapshot/walk.js';
import { analyseQuery, enter } from './clauses/query.js';
import type { Context } from './context.js';
import { analysePieces, analyseRaw } from './raw/raw.js';

/** Binds a part of a snapshot in which a placeholder may be nested, but has no meaning by itself. */
export function analyse(this: Context, node: Node): Node {
  if (is(node, 'sql')) return sqlNode(...analysePieces(node.pieces, this));
  const marker = firstMarker(node);
  if (!marker) return node;
  if (is(node, 'query')) return analyseQuery(node, enter(node, this));
  if (is(node, 'raw')) return analyseRaw(node, this);
  if (is(node, 'list')) return list(node.items.map((item) => this.analyse(item)));
  if (is(node, 'props')) return props(mapValues(node.props, (value) => this.analyse(value)));
  throw marker.error(`has no meaning at this place in the ${this.clause} clause`);
}
