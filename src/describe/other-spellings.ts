import isEqual from 'lodash/isEqual.js';
import type { Contract } from '../contract/contract.js';
import type { Term, Tree } from '../request/tree.js';

// How a link spells OR and NOT for a template that has turned their keys off.

/** A term's value in its canonical form. */
type ValueOf = (term: Term) => unknown;

/** `a_or_b_eq`, for an OR of one comparison on several fields. Its value is that of `term`. */
export function asCompoundKey(
  tree: Tree,
  { parameters }: Contract,
  valueOf: ValueOf,
): { key: string; term: Term } | undefined {
  const terms = tree.kind === 'any' ? tree.parts.filter((part) => part.kind === 'term') : [];
  const [term] = terms;
  const suffix = term?.parameter.field?.suffix;
  if (!term || !suffix || tree.kind !== 'any' || terms.length < Math.max(2, tree.parts.length))
    return undefined;
  const isAlike = (other: Term) =>
    other.parameter.field?.suffix === suffix && isEqual(valueOf(other), valueOf(term));
  const key = `${terms.map(({ parameter }) => parameter.field?.name).join('_or_')}_${suffix}`;
  return terms.every(isAlike) && !parameters.byKey(key) ? { key, term } : undefined;
}

function comparisonText(term: Term, valueOf: ValueOf): string | undefined {
  const { field, usages } = term.parameter;
  const { takes, splitsText } = usages[0].predicate;
  const values = [valueOf(term)].flat();
  // An expression has only text, and one text for each comparison.
  const keepsType =
    usages[0].field.type !== 'any' || takes === 'flag' || values.every((one) => typeof one === 'string');
  if (!field || !keepsType || (values.length !== 1 && !splitsText) || values.length === 0) return undefined;
  const text = values.join(takes === 'range' ? '..' : '\n');
  return `${field.name}_${field.suffix} = "${text.replace(/["\\]/g, '\\$&')}"`;
}

/** `!(a_eq = "1" | b_gt = "2")`. Returns `undefined` for what an expression cannot say. */
export function asExpression(tree: Tree, valueOf: ValueOf): string | undefined {
  if (tree.kind === 'term') return comparisonText(tree, valueOf);
  if (tree.kind !== 'not' && !('parts' in tree)) return undefined;
  const parts = (tree.kind === 'not' ? [tree.part] : tree.parts).map((part) => asExpression(part, valueOf));
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return tree.kind === 'not' ? `!${parts[0]}` : `(${parts.join(tree.kind === 'any' ? ' | ' : ' & ')})`;
}
