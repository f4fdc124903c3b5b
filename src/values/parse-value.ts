import { toValue, type Field, type Parsed } from '../conditions/field.js';
import { unreachable } from '../errors.js';
import type { StandardSchema } from '../placeholders/field-spec.js';
import type { Marker } from '../placeholders/marker.js';
import { expected, Invalid, isInvalid } from './invalid.js';
import { parseNumber, withPlainMinus } from './number.js';
import { parseScalar, type Scalar } from './scalar.js';
import { parseBySchema } from './schema.js';
import type { ValueSettings } from './settings.js';
import { parseDate, parseDatetime, parseTimeOfDay } from './time/time.js';

const TRUTHS = new Map<string, boolean>([
  ...['true', 't', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'f', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

const UUID = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/;

export function parseBoolean(value: Scalar): boolean | Invalid {
  return TRUTHS.get(String(value).toLowerCase()) ?? expected('true or false', value);
}

function parseUuid(value: Scalar): string | Invalid {
  const groups = typeof value === 'string' ? UUID.exec(value.toLowerCase()) : null;
  return groups ? groups.slice(1).join('-') : expected('a UUID', value);
}

function parseChoice(value: Scalar, choices: readonly (string | number)[]): string | number | Invalid {
  const text = typeof choices[0] === 'number' ? withPlainMinus(String(value)) : String(value);
  const spelt = (fold: (text: string) => string) =>
    choices.filter((one) => fold(String(one).trim().normalize()) === fold(text));
  const only = (found: readonly (string | number)[]) => (found.length === 1 ? found[0] : undefined);
  const choice =
    choices.find((one) => one === value) ?? spelt(String)[0] ?? only(spelt((one) => one.toLowerCase()));
  return (
    choice ?? expected(`one of ${choices.slice(0, 20).join(', ')}${choices.length > 20 ? ', …' : ''}`, value)
  );
}

function parseRowCount(value: Scalar, most: number, { conventions }: ValueSettings): number | Invalid {
  const count = parseNumber(value, true, conventions);
  if (typeof count === 'number' && count >= 0 && count <= most) return count;
  return expected(most < Infinity ? `a whole number from 0 to ${most}` : 'a whole number from 0 up', value);
}

/** What parsing has to know of a field. */
export interface TypedField extends Pick<Field, 'type' | 'choices' | 'storage'> {
  readonly schema: StandardSchema | undefined;
  readonly marker: Marker | undefined;
  /** For a count of rows: the most that it may be. */
  readonly most: number | undefined;
}

/** Parses one value as its field's type. Gives `undefined` for an absent value. */
export function parseValue(
  raw: unknown,
  field: TypedField,
  settings: ValueSettings,
): Parsed | Invalid | undefined {
  const value = parseScalar(raw, settings.limits);
  if (value === undefined || isInvalid(value)) return value;
  if (field.choices) return parseChoice(value, field.choices);
  switch (field.type) {
    case 'string':
      if (typeof value === 'string') return value;
      return value instanceof Date ? new Invalid('must be text, not a Date') : String(value);
    case 'any':
      return toValue(value);
    case 'integer':
    case 'number':
      return field.most === undefined
        ? parseNumber(value, field.type === 'integer', settings.conventions)
        : parseRowCount(value, field.most, settings);
    case 'boolean':
      return parseBoolean(value);
    case 'date':
      return parseDate(value, settings, field.storage !== undefined);
    case 'datetime':
      return parseDatetime(value, settings);
    case 'time':
      return parseTimeOfDay(value);
    case 'uuid':
      return parseUuid(value);
    case 'schema':
      return parseBySchema(value, field.schema!, field.marker!);
    default:
      return unreachable(field.type);
  }
}
