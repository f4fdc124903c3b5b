import type { Condition, Exists, Comparison } from './condition.js';
import type { Field } from './field.js';
import { negate, OPPOSITE } from './logic.js';

/** How many ways of answering a condition's comparisons are tried before it is taken to be always true. */
const MOST_TRIES = 1_024;

/** A comparison as a question and the answer that it asks for: `a <= 5` is the question `a > 5`, answered no. */
function questionOf({ field, operator, negated, values }: Comparison): [question: string, answer: boolean] {
  const isTurned = operator === 'lt' || operator === 'lte';
  return [JSON.stringify([field.id, isTurned ? OPPOSITE[operator] : operator, values]), negated === isTurned];
}

const textOfExists = ({ relation, part, fails }: Exists) =>
  JSON.stringify([relation.id, Boolean(fails), part], (key, value: unknown) =>
    key === 'field' || key === 'relation' ? (value as Field).id : value,
  );

type Check = (answers: ReadonlyMap<string, boolean>) => boolean;

function toCheck(condition: Condition<unknown>, asked: Map<string, Set<boolean>>): Check {
  // Among no children at all, `none` holds for every row, and so does a count of 0.
  if ('childFilters' in condition && condition.childFilters?.some((filter) => isAlwaysTrue(negate(filter))))
    return () => true;
  if (condition.kind === 'exists' && condition.part) {
    const wanted = condition.fails ? negate(condition.part) : condition.part;
    // `some: { and: [] }` has lost its conditions, and must not pass for "has any child".
    if (isAlwaysTrue(wanted)) return () => true;
    if (isAlwaysTrue(negate(wanted))) return () => condition.negated;
  }
  if (condition.kind === 'comparison' || condition.kind === 'exists') {
    const [question, answer] =
      condition.kind === 'comparison' ? questionOf(condition) : [textOfExists(condition), !condition.negated];
    asked.set(question, (asked.get(question) ?? new Set<boolean>()).add(answer));
    return (answers) => answers.get(question) === answer;
  }
  if (condition.kind === 'not') {
    const opposite = negate(condition.part);
    return opposite.kind === 'not' ? () => false : toCheck(opposite, asked);
  }
  if (!('parts' in condition)) return () => false;
  const checks = condition.parts.map((part) => toCheck(part, asked));
  return condition.kind === 'all'
    ? (answers) => checks.every((check) => check(answers))
    : (answers) => checks.some((check) => check(answers));
}

/** Whether a condition is not a filter by its form alone: `a = 1 or true`, `a is null or a is not null`. */
export function isAlwaysTrue(condition: Condition<unknown>): boolean {
  const asked = new Map<string, Set<boolean>>();
  const check = toCheck(condition, asked);
  // A question that is asked only in one sense is left unanswered, which fails its comparisons.
  const open = [...asked].filter(([, answers]) => answers.size > 1).map(([question]) => question);
  for (let bits = 0; bits < Math.min(2 ** open.length, MOST_TRIES); bits++) {
    if (!check(new Map(open.map((question, i) => [question, (bits & (1 << (i % 10))) !== 0])))) return false;
  }
  return true;
}
