import type { Parsed } from '../conditions/field.js';
import { expected, Invalid, isInvalid } from './invalid.js';
import { parseNumber, withPlainMinus } from './number.js';
import { parseScalar, type Scalar } from './scalar.js';
import { parseBySchema } from './schema.js';
import type { ValueSettings } from './settings.js';
import type { TypedField } from './value-types.js';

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

/** Parses one value as its field's type. Returns `undefined` for an absent value. */
export function parseValue(
  raw: unknown,
  field: TypedField,
  settings: ValueSettings,
): Parsed | Invalid | undefined {
  const value = parseScalar(raw, settings.limits);
  if (value === undefined || isInvalid(value)) return value;
  if (field.choices) return parseChoice(value, field.choices);
  if (field.schema) return parseBySchema(value, field.schema);
  return field.most === undefined
    ? field.valueType.parse(value, settings, field)
    : parseRowCount(value, field.most, settings);
}
