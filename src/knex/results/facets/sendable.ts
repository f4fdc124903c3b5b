// A facet's value, in the form in which a request can send it back.
import { isBinary, isNumeric } from '../../../conditions/field.js';
import { foldLikeCollation } from '../../../conditions/letter-cases.js';
import type { DeclaredField } from '../../../contract/site.js';
import { toChoiceName } from '../../../reports/facet-values.js';
import { toNumberIfExact } from '../../../values/number.js';
import { toInstant } from '../../../values/time/time.js';
import { uuidOfHex } from '../../../values/uuid-bytes.js';
import type { Dialect } from '../../dialects/dialect.js';

/** ISO text in UTC, from microseconds since 1970, from ISO text, or from a driver's `Date`. */
function toInstantText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (Number.isNaN(Number(value))) return String(value).replace(/\.?(?:000){1,2}Z$/, 'Z');
  const micros = BigInt(typeof value === 'number' ? Math.round(value) : String(value));
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return toInstant(Number((micros - fraction) / 1_000n), String(fraction).padStart(6, '0'));
}

/** Text that is the same for values that the database takes for equal. */
export const equalityKeyOf = (value: unknown, { text }: Dialect) =>
  text.equalityIgnoresCase ? foldLikeCollation(String(value)) : String(value);

function toOwnType(value: unknown, field: DeclaredField): unknown {
  const { type, storage } = field;
  if (type === 'datetime') return toInstantText(value);
  if (type === 'boolean') return Boolean(Buffer.isBuffer(value) ? value[0] : Number(value));
  if (isBinary(storage))
    return uuidOfHex(Buffer.isBuffer(value) ? value.toString('hex') : String(value), storage);
  return isNumeric(field) ? toNumberIfExact(value) : value;
}

export function toSendable(value: unknown, field: DeclaredField, dialect: Dialect): unknown {
  // A CHAR column comes back padded with spaces.
  const keyOf = (one: unknown) => equalityKeyOf(String(one).trimEnd(), dialect);
  return value === null ? (field.nullAs ?? null) : toChoiceName(toOwnType(value, field), field, keyOf);
}
