import { isInequality, isLowerBound } from '../../conditions/logic.js';
import { visitTerms, type Term, type Tree } from '../tree.js';
import { isWhere, withoutWheres } from '../where.js';

/** Which way a condition bounds its field. */
type Bound = 'lower' | 'upper' | 'neither';

function boundOf({ parameter }: Term, negated: boolean): Bound {
  const [operator, second] = parameter.usages[0].predicate.operators;
  if (operator === undefined || second !== undefined || !isInequality(operator)) return 'neither';
  return isLowerBound(operator) === negated ? 'upper' : 'lower';
}

/** A placeholder is a parameter to itself; the parameters of a field are all about the field. */
const subjectOf = ({ parameter: { field, key } }: Term) => field?.name ?? `\0${key}`;

/**
 * The defaults that hold beside these conditions. Any condition on a field replaces its defaults, but a lower
 * and an upper bound leave each other alone: `at_gte` stays beside `at_lte`, and is replaced by `at_between`.
 */
export function remainingDefaults(defaults: readonly Tree[], parts: readonly Tree[]): Tree[] {
  const given = new Set<string>();
  for (const part of parts)
    visitTerms(withoutWheres(part), (term, negated) =>
      given.add(`${boundOf(term, negated)} ${subjectOf(term)}`),
    );
  const exclusive = {
    lower: ['lower', 'neither'],
    upper: ['upper', 'neither'],
    neither: ['lower', 'upper', 'neither'],
  };
  return defaults.filter((part) => {
    if (part.kind === 'where')
      return !parts.some((other) => isWhere(other) && other.relation === part.relation);
    let isReplaced = false;
    visitTerms(withoutWheres(part), (term, negated) => {
      isReplaced ||= exclusive[boundOf(term, negated)].some((bound) =>
        given.has(`${bound} ${subjectOf(term)}`),
      );
    });
    return !isReplaced;
  });
}
