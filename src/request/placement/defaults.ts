import { isComparison } from '../../conditions/logic.js';
import { visitTerms } from '../tree.js';
import type { Term, Tree } from '../tree.js';

/** Which way a condition bounds its field. */
type Bound = 'lower' | 'upper' | 'neither';

function boundOf({ parameter }: Term, negated: boolean): Bound {
  const [operator, second] = parameter.usages[0].predicate.operators;
  if (operator === undefined || second !== undefined || !isComparison(operator)) return 'neither';
  return operator.startsWith('gt') === negated ? 'upper' : 'lower';
}

/** A placeholder is a parameter to itself; the parameters of a field all speak of the field. */
const subjectOf = ({ parameter: { field, key } }: Term) => field?.name ?? `\0${key}`;

/**
 * The defaults that hold beside these conditions. Any condition on a field replaces its defaults, but a lower
 * and an upper bound leave each other alone: `at_gte` outlives `at_lte`, and gives way to `at_between`.
 */
export function defaultsBeside(defaults: readonly Tree[], parts: readonly Tree[]): Tree[] {
  const given = new Set<string>();
  for (const part of parts)
    visitTerms(part, (term, negated) => given.add(`${boundOf(term, negated)} ${subjectOf(term)}`));
  const rivals = {
    lower: ['lower', 'neither'],
    upper: ['upper', 'neither'],
    neither: ['lower', 'upper', 'neither'],
  };
  return defaults.filter((part) => {
    let givesWay = false;
    visitTerms(part, (term, negated) => {
      givesWay ||= rivals[boundOf(term, negated)].some((bound) => given.has(`${bound} ${subjectOf(term)}`));
    });
    return !givesWay;
  });
}
