import { toValue } from '../../conditions/field.js';
import type { Operand } from '../../conditions/field.js';
import { unreachable } from '../../errors.js';
import type { Settings } from '../settings.js';
import type { DeclaredField } from '../site.js';
import { expected, Invalid, isInvalid } from './invalid.js';
import { readNumber } from './number.js';
import { readScalar } from './scalar.js';
import type { Scalar } from './scalar.js';
import { readBySchema } from './schema.js';
import { readDate, readDatetime } from './time.js';

const TRUTHS = new Map<string, boolean>([
  ...['true', 't', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'f', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

const UUID = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/;

export function readBoolean(value: Scalar): boolean | Invalid {
  return TRUTHS.get(String(value).toLowerCase()) ?? expected('true or false', value);
}

function readUuid(value: Scalar): string | Invalid {
  const groups = typeof value === 'string' ? UUID.exec(value.toLowerCase()) : null;
  return groups ? groups.slice(1).join('-') : expected('a UUID', value);
}

function readChoice(value: Scalar, choices: readonly (string | number)[]): string | number | Invalid {
  const text = String(value);
  const choice =
    choices.find((one) => one === value) ?? choices.find((one) => String(one).normalize() === text);
  return (
    choice ?? expected(`one of ${choices.slice(0, 20).join(', ')}${choices.length > 20 ? ', …' : ''}`, value)
  );
}

/** Reads one value as its field's type. Gives `undefined` for an absent value. */
export function readValue(
  raw: unknown,
  field: DeclaredField,
  settings: Settings,
): Operand | Invalid | undefined {
  const value = readScalar(raw, settings.limits);
  if (value === undefined || isInvalid(value)) return value;
  if (field.choices) return readChoice(value, field.choices);
  switch (field.type) {
    case 'string':
      if (typeof value === 'string') return value;
      return value instanceof Date ? new Invalid('must be text, not a Date') : String(value);
    case 'any':
      return toValue(value);
    case 'integer':
    case 'number':
      return readNumber(value, field.type === 'integer', settings.conventions);
    case 'boolean':
      return readBoolean(value);
    case 'date':
      return readDate(value, settings, field.storage !== undefined);
    case 'datetime':
      return readDatetime(value, settings);
    case 'uuid':
      return readUuid(value);
    case 'schema':
      return readBySchema(value, field.schema!, field.marker!);
    default:
      return unreachable(field.type);
  }
}
