// A search engine cuts a time in a query to the precision of its field: milliseconds, or nanoseconds. The forms here
// are exact for both.
import partition from 'lodash/partition.js';
import type { Comparison, Condition, Inequality } from '../conditions/condition.js';
import type { Value } from '../conditions/field.js';
import { comparesWithEnd, join, negate } from '../conditions/logic.js';

/** Elasticsearch fills a missing fraction with nines, for `gt`, `lte` and equality. */
export const withMilliseconds = (instant: string) => instant.replace(/(:\d\d)Z$/, '$1.000Z');

/** Takes the text of a time that has all six digits of its microseconds, if it has any. */
export const hasMicroseconds = (time: string) => /\.(?:\d{3})?(?!000)\d{3}Z?$/.test(time);

/**
 * A bound that may have microseconds, as one that can be cut: `>= .000500` → `> .000499999`.
 * The time is ISO text, or a decimal number since 1970.
 */
export function exactBound(operator: Inequality, time: string): [Inequality, string] {
  if (comparesWithEnd(operator)) return [operator, time];
  const nanosecondBefore = time.startsWith('-')
    ? `${time}001`
    : time.replace(/\d{3}(?=Z?$)/, (digits) => `${String(Number(digits) - 1).padStart(3, '0')}999`);
  return [operator === 'gte' ? 'gt' : 'lte', nanosecondBefore];
}

/** Equality with a time that has microseconds becomes a range from that time to itself. */
export function withExactEquality(comparison: Comparison, isFine: (value: Value) => boolean): Condition {
  const [fine, others] = comparison.operator === 'eq' ? partition(comparison.values, isFine) : [[], []];
  if (fine.length === 0) return comparison;
  const positive = (operator: Comparison['operator'], values: Value[]): Comparison => ({
    ...comparison,
    operator,
    negated: false,
    values,
  });
  const ranges = fine.map((time) => join('all', [positive('gte', [time]), positive('lte', [time])]));
  const either = join('any', others.length > 0 ? [positive('eq', others), ...ranges] : ranges);
  return comparison.negated ? negate(either) : either;
}
