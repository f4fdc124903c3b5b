import type { Comparison, Condition, Test } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import { join, negate, OPPOSITE } from '../../conditions/logic.js';

const DAY = 86_400_000;
const LAST_DAY = '9999-12-31';

/** A test of dates, as comparisons with the midnights round them. */
export function asWholeDays(test: Test): Condition {
  const edge = (operator: Comparison, day: Value): Test => ({
    ...test,
    operator,
    negated: false,
    values: [day],
  });
  const nextDay = (day: Value) => new Date(Date.parse(day as string) + DAY).toISOString().slice(0, 10);
  const until = (day: Value): Test =>
    day === LAST_DAY
      ? { ...edge('lte', `${LAST_DAY}T23:59:59.999Z`), type: 'datetime' }
      : edge('lt', nextDay(day));
  const after = (day: Value): Test => {
    const end = until(day);
    return { ...end, operator: OPPOSITE[end.operator as Comparison] };
  };
  const [first] = test.values as [Value];
  const positive =
    test.operator === 'eq'
      ? join(
          'any',
          test.values.map((day) => join('all', [edge('gte', day), until(day)])),
        )
      : test.operator === 'lte'
        ? until(first)
        : test.operator === 'gt'
          ? after(first)
          : edge(test.operator as Comparison, first);
  return test.negated ? negate(positive) : positive;
}

/** `gte` and `lt` hold at midnight as they are. */
export const cutsDays = ({ type, operator }: Test) =>
  type === 'date' && (operator === 'eq' || operator === 'lte' || operator === 'gt');
