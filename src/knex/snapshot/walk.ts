import type { Marker } from '../../placeholders/marker.js';
import { is } from '../node-tools.js';
import type { Node, Props, StatementNode } from '../nodes.js';

function childrenOf(node: Node): readonly Node[] {
  if (is(node, 'list')) return node.items;
  if (is(node, 'props')) return node.nested.map((key) => node.props[key]);
  if (is(node, 'raw')) return [node.bindings];
  if (is(node, 'query')) return [node.single, ...node.statements];
  if (is(node, 'group')) return node.items.map((item) => item.node);
  return [];
}

/** The first placeholder at any depth of a snapshot. */
export function firstMarker(node: Node): Marker | undefined {
  if (is(node, 'marker') || is(node, 'optional')) return node.marker;
  for (const child of childrenOf(node)) {
    const marker = firstMarker(child);
    if (marker) return marker;
  }
  return undefined;
}

/** The statements of one part of a query, optional ones included. */
export function statementsIn(statements: readonly StatementNode[], ...groupings: string[]): Props[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'optional') return statementsIn(statement.statements, ...groupings);
    return groupings.includes(statement.props.grouping as string) ? [statement] : [];
  });
}
