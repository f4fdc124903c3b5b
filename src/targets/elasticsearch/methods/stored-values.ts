// A value from the index, in the form in which a request can send it back.
import { isNumeric, isTemporal, type Field } from '../../../conditions/field.js';
import { TemplateError } from '../../../errors.js';
import { toNumberIfExact } from '../../../values/number.js';
import type { MappedField } from '../mapping/mapped-field.js';
import { instantAt, LEAST_HALF_FLOAT } from '../mapping/values.js';

function toHalfFloat(number: number): number {
  const step = Math.max(LEAST_HALF_FLOAT, 2 ** (Math.floor(Math.log2(Math.abs(number))) - 10));
  return Math.round(number / step) * step;
}

const ROUNDINGS: Readonly<Record<string, (number: number) => number>> = {
  float: Math.fround,
  half_float: toHalfFloat,
  scaled_float: (number) => Number(number.toPrecision(15)),
};

/** The shortest number that is stored as this one: a `float` of 1.1 comes back as 1.100000023841858. */
function shortened(number: number, { type }: MappedField): number {
  const round = ROUNDINGS[type];
  for (let digits = 1; round && digits <= 15; digits++) {
    const short = Number(number.toPrecision(digits));
    if (round(short) === round(number)) return short;
  }
  return number;
}

/** Takes a bucket's key or a sort value. A date is a number of milliseconds, and a long may be text. */
export function toStoredValue(raw: unknown, mapped: MappedField): unknown {
  const { kind, name } = mapped;
  if (kind === 'float') return shortened(Number(raw), mapped);
  if (kind === 'boolean') return Number(raw) === 1;
  if (kind === 'date')
    return typeof raw === 'number' ? instantAt(raw, 'milliseconds') : String(raw).replace(/\.000Z$/, 'Z');
  if (Number.isInteger(raw) && !Number.isSafeInteger(raw))
    throw new TemplateError(
      `A value of ${name} is too large for JSON, which has rounded it${kind === 'unknown' ? '. Give the template the option mapping' : ''}`,
    );
  return kind === 'integer' ? toNumberIfExact(raw) : raw;
}

/** A stored value in the type that its field declares. */
export function toDeclaredType(stored: unknown, field: Field, { kind }: MappedField): unknown {
  const { type, epoch } = field;
  if (isTemporal(field)) {
    const time = typeof stored === 'number' ? instantAt(stored, epoch) : stored;
    return type === 'date' && kind !== 'keyword' ? String(time).slice(0, 10) : time;
  }
  if (type === 'boolean') return stored === 'true' || Number(stored) === 1;
  if (!isNumeric(field)) return type === 'string' ? String(stored) : stored;
  // The text `007` is not found by the number 7.
  const number = typeof stored === 'boolean' ? Number(stored) : toNumberIfExact(stored);
  return typeof stored === 'string' && String(number) !== stored ? stored : number;
}
