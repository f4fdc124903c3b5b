// How far a relation's `where` holds: in the group that it is written in, and in the groups within that.
import partition from 'lodash/partition.js';
import type { Group } from '../conditions/condition.js';
import { prune } from '../conditions/logic.js';
import type { Tree } from './tree.js';

export const isWhere = (tree: Tree) => tree.kind === 'where';

/** The parts of a tree that are joined by AND. */
export const membersOf = (tree: Tree): Tree[] =>
  tree.kind === 'all' ? tree.parts.flatMap(membersOf) : [tree];

const hasWhere = (tree: Tree): boolean => (tree.kind === 'all' ? tree.parts.some(hasWhere) : isWhere(tree));

const isOnlyWheres = (tree: Tree) => hasWhere(tree) && membersOf(tree).every(isWhere);

/** Keeps a group's `where` from its neighbours. One that stands alone is meant for them. */
export function closeGroup(tree: Tree | undefined): Tree | undefined {
  return tree && hasWhere(tree) && !isOnlyWheres(tree) ? { kind: 'closed', part: tree } : tree;
}

/** For what stands under NOT or a quantifier, where a `where` alone leaves no condition. */
export const asOperand = (tree: Tree | undefined) =>
  tree && isOnlyWheres(tree) ? undefined : closeGroup(tree);

/** Joins the parts that are present. A `where` among alternatives is not one of them, but holds for all. */
export function joinTrees(kind: Group['kind'], parts: readonly (Tree | undefined)[]): Tree | undefined {
  if (kind === 'all' || !parts.some((part) => part && hasWhere(part))) return prune(kind, parts);
  const [wheres, alternatives] = partition(parts, (part) => part && isOnlyWheres(part));
  return prune('all', [...wheres, prune('any', alternatives.map(closeGroup))]);
}

/** The conditions of a tree, without any `where`. */
export function withoutWheres(tree: Tree): Tree {
  if (tree.kind === 'term') return tree;
  if (tree.kind === 'where') return { kind: 'all', parts: [] };
  return 'part' in tree
    ? { ...tree, part: withoutWheres(tree.part) }
    : { ...tree, parts: tree.parts.map(withoutWheres) };
}
