import { Columns } from '../../conditions/field.js';
import { isStatement } from '../building/statements.js';
import type {
  ConditionGroup,
  ConditionItem,
  ConditionNode,
  List,
  Node,
  Piece,
  Props,
  SqlColumn,
  SqlNode,
} from './nodes.js';
import type { Guards } from './ordering.js';
import { is } from './pieces.js';

function isInert(node: Node): boolean {
  if (is(node, 'list')) return node.items.every(isInert);
  return is(node, 'props') ? node.live.length === 0 : typeof node !== 'object' || node === null;
}

function toData(node: Node): unknown {
  if (is(node, 'list')) return node.items.map(toData);
  return is(node, 'props') ? node.base : node;
}

/** `values` holds nodes, under the names that Knex gives a statement's parts. */
export function props(values: Readonly<Record<string, unknown>>, dropsKeys = false): Props {
  const nested = Object.keys(values).filter((key) => typeof values[key] === 'object' && values[key] !== null);
  const nodes = values as Props['props'];
  // Knex never writes to a statement's lists of names and values, so filled queries can share them.
  const settled = nested.filter(
    (key) => (key === 'value' || key === 'clauses') && is(nodes[key], 'list') && isInert(nodes[key]),
  );
  const base = { ...values };
  for (const key of settled) base[key] = toData(nodes[key]);
  const live = nested.filter((key) => !settled.includes(key));
  return {
    kind: 'props',
    props: nodes,
    live,
    base,
    dropsKeys,
    isShared: live.length === 0 && isStatement(values),
  };
}

export const list = (items: readonly Node[]): List => ({ kind: 'list', items });
export const sqlNode = (...pieces: readonly Piece[]): SqlNode => ({ kind: 'sql', pieces });
export const group = (items: readonly ConditionItem[]): ConditionGroup => ({ kind: 'group', items });

/** The column of each declared field. */
export const sqlColumns = new Columns<SqlColumn>();

export function guard(node: Node, guards: Guards): Node {
  return guards.reduce<Node>((inner, sites) => ({ kind: 'guarded', sites, node: inner }), node);
}

export function conditionAtSite(site: number): ConditionNode {
  return { kind: 'condition', written: { kind: 'site', site }, isBracketed: true };
}
