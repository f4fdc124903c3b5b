import type { Comparison, Inequality } from '../../../conditions/condition.js';
import { toJson, toText, type Value } from '../../../conditions/field.js';
import { comparesWithEnd } from '../../../conditions/logic.js';
import { exactBound, hasMicroseconds, withMilliseconds } from '../../times.js';
import type { Json } from '../json.js';
import { ISO_FORMAT } from '../mapping/field-types.js';

type Typed = Pick<Comparison, 'type' | 'field'>;

/** Whether its values are times, as text or as numbers since 1970. */
export const hasTimes = ({ type, field }: Typed) =>
  type === 'date' || type === 'datetime' || field.epoch !== undefined;

/**
 * A value as the engine reads it right. `isRounded` is for `gt`, `lte` and equality, where it fills a missing fraction
 * with nines. It reads a JSON number as whole milliseconds, whatever the field's format, so other numbers are text.
 */
export function printValue(value: Value, { type, field }: Typed, isRounded: boolean): unknown {
  if (type === 'datetime' && isRounded) return withMilliseconds(toText(value));
  if (!field.epoch || typeof value !== 'number') return toJson(value);
  if (!Number.isInteger(value)) return value.toFixed(field.epoch === 'seconds' ? 6 : 3);
  if (field.epoch === 'milliseconds') return value;
  return isRounded ? value.toFixed(3) : String(value);
}

export const isFinerThanMilliseconds = (value: Value, typed: Typed) =>
  hasTimes(typed) && hasMicroseconds(String(printValue(value, typed, false)));

/** One key of a `range` query, and its value. */
export function printBound(operator: Inequality, value: Value, typed: Typed): [Inequality, unknown] {
  const printed = printValue(value, typed, comparesWithEnd(operator));
  return isFinerThanMilliseconds(value, typed)
    ? exactBound(operator, printed as string)
    : [operator, printed];
}

/** What a `value()` was given for a field of times: an instant, or a span from `first` to `last`. */
export class Time {
  constructor(
    private readonly first: Value,
    private readonly last: Value,
    private readonly typed: Typed,
    /** Set if the field does not read ISO text by itself. */
    private readonly ownFormat?: string,
  ) {}

  /** For its `range`, in which the developer's own bounds keep the field's format. */
  get options(): Json {
    return this.ownFormat ? { format: `${ISO_FORMAT}||${this.ownFormat}` } : {};
  }

  asBound(operator: Inequality): [Inequality, unknown] {
    return printBound(operator, comparesWithEnd(operator) ? this.last : this.first, this.typed);
  }

  /** For equality: the bounds, if one value cannot say it. */
  asRange(): Json | undefined {
    const isOneValue =
      !this.ownFormat && this.first === this.last && !isFinerThanMilliseconds(this.first, this.typed);
    return isOneValue
      ? undefined
      : { ...Object.fromEntries([this.asBound('gte'), this.asBound('lte')]), ...this.options };
  }

  asValue(): unknown {
    return this.asRange() ? undefined : printValue(this.first, this.typed, true);
  }
}
