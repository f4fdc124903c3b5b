import type { Condition, Group, Not } from '../conditions/condition.js';
import type { Parsed } from '../conditions/field.js';
import type { Quantifier } from '../conditions/relations.js';
import type { Parameter } from '../contract/site.js';
import type { Conventions } from '../values/locale.js';

/** What was sent for one parameter. */
export interface SentValue {
  /** Where it stood in the request. */
  readonly path: string;
  readonly raw: unknown;
  /** Whether its text means only itself: it is not trimmed, not given to `parse`, and not the word for NULL. */
  readonly isLiteral?: boolean | undefined;
}

/** One parameter of a request, parsed and checked. */
export interface Term extends SentValue {
  readonly kind: 'term';
  readonly parameter: Parameter;
  /** How many of its field's relations a quantifier has opened. */
  readonly depth: number;
  /** As its first usage parsed it. */
  readonly operands: readonly Parsed[];
  /** The locale that it was parsed by, for when it is parsed again. */
  readonly conventions: Conventions | undefined;
  /** One for each of the parameter's targets. */
  readonly conditions: readonly (Condition | undefined)[];
}

/** `{ tracks: { every: … } }` */
export interface Quantified {
  readonly kind: 'quantified';
  readonly quantifier: Quantifier;
  /** The relation's path, and how many of the relations on it outer quantifiers have opened. */
  readonly relation: string;
  readonly depth: number;
  readonly part: Tree;
}

/** `{ tracks: { where: … } }`. It is not a condition, but picks the children that the rest of its group is about. */
export interface Where {
  readonly kind: 'where';
  readonly relation: string;
  readonly part: Tree;
}

/** A group with a `where` that holds only within it, so that its parts cannot join those around it. */
export interface ClosedGroup {
  readonly kind: 'closed';
  readonly part: Tree;
}

/** What every syntax is parsed into. */
export type Tree = Term | Quantified | Where | ClosedGroup | Group<Tree> | Not<Tree>;

/** A part's place in the canonical order of a request. Groups come last. */
export const rankOf = (tree: Tree) => (tree.kind === 'term' ? tree.parameter.rank : Number.MAX_VALUE);

export function termsOf(tree: Tree): Term[] {
  if (tree.kind === 'term') return [tree];
  return 'part' in tree ? termsOf(tree.part) : tree.parts.flatMap(termsOf);
}

export function mapTerms(tree: Tree, change: (term: Term) => Term): Tree {
  if (tree.kind === 'term') return change(tree);
  return 'part' in tree
    ? { ...tree, part: mapTerms(tree.part, change) }
    : { ...tree, parts: tree.parts.map((part) => mapTerms(part, change)) };
}

/** Visits each term, and says whether an odd number of NOTs stands around it. */
export function visitTerms(
  tree: Tree,
  visit: (term: Term, negated: boolean) => unknown,
  negated = false,
): void {
  if (tree.kind === 'term') visit(tree, negated);
  else if (tree.kind === 'where' || tree.kind === 'closed')
    visitTerms(tree.part, visit, negated && tree.kind === 'closed');
  else if ('part' in tree)
    visitTerms(tree.part, visit, negated !== (tree.kind === 'not' || tree.quantifier === 'none'));
  else for (const part of tree.parts) visitTerms(part, visit, negated);
}

/** Adds the parts of a tree that are joined by AND, each of which can go to a place of its own. */
export function addConjuncts(tree: Tree, parts: Tree[]): void {
  if (tree.kind === 'all') {
    for (const part of tree.parts) addConjuncts(part, parts);
  } else if (tree.kind === 'not' && tree.part.kind === 'any') {
    for (const part of tree.part.parts) addConjuncts({ kind: 'not', part }, parts);
  } else if (tree.kind === 'not' && tree.part.kind === 'not') {
    addConjuncts(tree.part.part, parts);
  } else {
    parts.push(tree);
  }
}
