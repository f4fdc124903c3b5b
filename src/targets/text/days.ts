import type { Comparison, Condition, Inequality } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import { comparesWithEnd, join, negate, OPPOSITE } from '../../conditions/logic.js';
import { DAY } from '../../values/time/zone.js';

const LAST_DAY = '9999-12-31';

/** A comparison for which `cutsDays` holds, as comparisons with the midnights around them. */
export function asWholeDays(comparison: Comparison): Condition {
  const edge = (operator: Inequality, day: Value): Comparison => ({
    ...comparison,
    operator,
    negated: false,
    values: [day],
  });
  const nextDay = (day: Value) => new Date(Date.parse(day as string) + DAY).toISOString().slice(0, 10);
  const until = (day: Value): Comparison =>
    day === LAST_DAY
      ? { ...edge('lte', `${LAST_DAY}T23:59:59.999Z`), type: 'datetime' }
      : edge('lt', nextDay(day));
  const after = (day: Value): Comparison => {
    const end = until(day);
    return { ...end, operator: OPPOSITE[end.operator as Inequality] };
  };
  const onDay = (day: Value): Condition => {
    if (comparison.operator === 'eq') return join('all', [edge('gte', day), until(day)]);
    return comparison.operator === 'lte' ? until(day) : after(day);
  };
  const positive = join('any', comparison.values.map(onDay));
  return comparison.negated ? negate(positive) : positive;
}

/** `gte` and `lt` hold at midnight as they are. */
export const cutsDays = ({ type, operator }: Comparison) =>
  type === 'date' && (operator === 'eq' || comparesWithEnd(operator));
