import {
  typedComparison,
  type Comparison,
  type Condition,
  type Inequality,
} from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import { comparesWithEnd, isInequality, negate, OPPOSITE } from '../../conditions/logic.js';
import { toDateText } from './calendar.js';
import { isIsoDate } from './date-text.js';
import {
  ALL_TIME,
  clockTimeOf,
  hull,
  intersection,
  startsDay,
  type MoveBack,
  type TimeRange,
} from './range.js';
import { atMillisecond } from './time.js';
import { DAY, instantOf } from './zone.js';

// Conditions on a date or a time, read as a range and moved back.

/** A comparison's value as an instant, and how to write another instant in the same form. */
interface TimeValue {
  readonly instant: number;
  /** The instant after the last that the value stands for. */
  readonly next: number;
  write(instant: number): Value;
}

function timeValueOf(
  value: Value,
  { field, type }: Comparison,
  zone: string | undefined,
): TimeValue | undefined {
  // A date is the same day in every zone, even where it is stored as an instant.
  const isDay = typeof value === 'string' && isIsoDate(value);
  const clock = isDay || field.type === 'date' ? zone : undefined;
  const scale = field.epoch === 'seconds' ? 1000 : 1;
  const isInstant = value instanceof Date || (typeof value === 'string' && type === 'datetime');
  if (!isDay && !isInstant && !(field.epoch && typeof value === 'number')) return undefined;
  // The last microsecond of a day must not be rounded into the next one.
  const time =
    typeof value === 'number'
      ? Math.floor(Math.round(value * scale * 1000) / 1000)
      : new Date(value).getTime();
  const instant = instantOf(time, clock);
  // 23:59:59 is how people write the end of a day.
  const step = startsDay(instant + 1000, zone) ? 1000 : 1;
  return {
    instant,
    next: isDay ? instantOf(time + DAY, clock) : instant + step,
    write(other) {
      const written = clockTimeOf(other, clock);
      if (isDay) return toDateText(written);
      if (typeof value === 'number') return written / scale;
      return value instanceof Date ? new Date(written) : atMillisecond(written);
    },
  };
}

/** What a comparison says of its value, NOT included. Returns `undefined` if that is not a bound. */
export type BoundOf = (comparison: Comparison) => Inequality | 'eq' | undefined;

export const ownBound: BoundOf = ({ operator, negated }) => {
  if (isInequality(operator)) return negated ? OPPOSITE[operator] : operator;
  return operator === 'eq' && !negated ? operator : undefined;
};

/** The range that a comparison with one value leaves. The value stands for the time from `instant` up to `next`. */
export function rangeOfBound(bound: Inequality | 'eq', instant: number, next: number): TimeRange {
  const starts = { gt: next, gte: instant, eq: instant, lt: -Infinity, lte: -Infinity };
  const ends = { lt: instant, lte: next, eq: next, gt: Infinity, gte: Infinity };
  return { start: starts[bound], end: ends[bound] };
}

/** The range that all rows which meet a condition lie in. `boundOf` picks the comparisons that are about the column. */
export function rangeOf(condition: Condition, boundOf: BoundOf, zone: string | undefined): TimeRange {
  if ('parts' in condition) {
    const ranges = condition.parts.map((part) => rangeOf(part, boundOf, zone));
    if (condition.kind === 'all') return intersection(ranges);
    return ranges.length > 0 ? hull(ranges) : ALL_TIME;
  }
  if (condition.kind === 'not') {
    const opposite = negate(condition.part);
    return opposite.kind === 'not' ? ALL_TIME : rangeOf(opposite, boundOf, zone);
  }
  const bound = condition.kind === 'comparison' ? boundOf(condition) : undefined;
  if (condition.kind !== 'comparison' || !bound) return ALL_TIME;
  const ranges = condition.values.map((value) => {
    const time = timeValueOf(value, condition, zone);
    return time ? rangeOfBound(bound, time.instant, time.next) : ALL_TIME;
  });
  return hull(ranges);
}

/** The condition with each of its dates and times moved back. */
export function movedBack(
  condition: Condition,
  move: MoveBack,
  boundOf: BoundOf,
  zone: string | undefined,
): Condition {
  const moved = (part: Condition) => movedBack(part, move, boundOf, zone);
  if ('parts' in condition) return { ...condition, parts: condition.parts.map(moved) };
  if (condition.kind === 'not') return { kind: 'not', part: moved(condition.part) };
  if (condition.kind !== 'comparison') return condition;
  const bound = boundOf(condition);
  const values = condition.values.map((value) => {
    const time = timeValueOf(value, condition, zone);
    if (!time) return value;
    if (!comparesWithEnd(bound)) return time.write(move(time.instant, bound === 'lt'));
    // These two have their edge after the value. The last instant before an edge is in the day before it too.
    const step = time.next - time.instant === 1000 ? 1000 : 1;
    return time.write(move(time.next, bound === 'lte') - step);
  });
  // A number's traits follow its value.
  return condition.type === 'number'
    ? typedComparison(condition.field, condition.operator, condition.negated, 'number', values)
    : { ...condition, values };
}
