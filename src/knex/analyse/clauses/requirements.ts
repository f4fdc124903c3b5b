import type { Node, Props, Requirement } from '../../tree/nodes.js';
import { is } from '../../tree/pieces.js';

export const LOSES_WHERE = 'the write would lose its WHERE';

/** The sites of which one must be filled for something to remain; `undefined` if it always remains. */
type Dependencies = readonly number[] | undefined;

function anyOfThem(all: readonly Dependencies[]): Dependencies {
  return all.includes(undefined) ? undefined : (all as number[][]).flat();
}

function dependenciesOf(node: Node): Dependencies {
  if (is(node, 'guarded')) return dependenciesOf(node.node) ?? node.sites;
  if (is(node, 'value')) return node.whenAbsent === 'null' ? undefined : [node.site];
  if (is(node, 'chosen')) return [node.site];
  if (is(node, 'list')) return anyOfThem(node.items.map(dependenciesOf));
  if (!is(node, 'props')) return undefined;
  return node.dropsKeys
    ? anyOfThem(Object.values(node.props).map(dependenciesOf))
    : dependenciesOf(node.props.value);
}

/** What a query cannot do without, though a request decides all of it. */
export function requirementsOf(single: Props, columns: readonly Node[]): Requirement[] {
  const { update, insert, upsert, counter, merge } = single.props;
  const rows = [insert, upsert].flatMap((node) => (is(node, 'list') ? node.items : [node]));
  const assignments = [
    counter ? undefined : update,
    ...rows,
    is(merge, 'props') ? merge.props.updates : undefined,
  ];
  const all: [Dependencies, string][] = [
    // With its last column gone the query would select `*`, and show what nobody wrote into it.
    [anyOfThem(columns.map(dependenciesOf)), 'the query would have no column to select'],
    ...assignments.map((node): [Dependencies, string] => [
      dependenciesOf(node),
      'the query would have nothing to write',
    ]),
  ];
  return all.flatMap(([sites, reason]) => (sites?.length ? [{ sites, reason }] : []));
}
