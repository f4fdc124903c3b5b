import { toValue, type Field, type Parsed, type ValueType } from '../conditions/field.js';
import { expected, Invalid } from './invalid.js';
import { parseNumber } from './number.js';
import type { Scalar } from './scalar.js';
import {
  CLOCK,
  DATE,
  digitsUpTo,
  OFFSET,
  SHORT_SPAN,
  textLike,
  UUID,
  type JsonSchema,
} from './schema-patterns.js';
import type { SchemaCheck } from './schema.js';
import type { ValueSettings } from './settings.js';
import { parseDate, parseDatetime, parseTimeOfDay } from './time/time.js';

/** What parsing has to know about a field. */
export interface TypedField extends Pick<Field, 'type' | 'choices' | 'storage' | 'epoch'> {
  readonly valueType: ValueTypeEntry;
  readonly schema: SchemaCheck | undefined;
  /** For a number of rows: the most that it may be. */
  readonly most: number | undefined;
}

/** All that the library knows about one type, apart from each database's SQL for it. */
export interface ValueTypeEntry {
  /** Whether its values have an order, so that `gt` and `between` fit. */
  readonly isOrdered: boolean;
  parse(value: Scalar, settings: ValueSettings, field: TypedField): Parsed | Invalid;
  /** The canonical forms of a value, as JSON Schema. `spans` is a pattern to add, if spans are allowed. */
  schema(limits: ValueSettings['limits'], spans: string): JsonSchema;
}

const TRUTHS = new Map<string, boolean>([
  ...['true', 't', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'f', '0', 'no', 'off'].map((word) => [word, false] as const),
]);
const UUID_TEXT = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/;
const SAFE = { minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };

export const parseBoolean = (value: Scalar) =>
  TRUTHS.get(String(value).toLowerCase()) ?? expected('true or false', value);

function parseUuid(value: Scalar): string | Invalid {
  const groups = typeof value === 'string' ? UUID_TEXT.exec(value.toLowerCase()) : null;
  return groups ? groups.slice(1).join('-') : expected('a UUID', value);
}

const textSchema = ({ textLength }: ValueSettings['limits']) => ({ type: 'string', maxLength: textLength });

/** To add a type, add it here and to `NamedType`. The compiler then points to each database's tables. */
export const VALUE_TYPES: Readonly<Record<ValueType, ValueTypeEntry>> = {
  any: {
    isOrdered: true,
    parse: toValue,
    schema: (limits) => ({ anyOf: [textSchema(limits), { type: 'number', ...SAFE }, { type: 'boolean' }] }),
  },
  string: {
    isOrdered: true,
    parse: (value) => (value instanceof Date ? new Invalid('must be text, not a Date') : String(value)),
    schema: textSchema,
  },
  integer: {
    isOrdered: true,
    parse: (value, { conventions }) => parseNumber(value, true, conventions),
    schema: () => ({
      anyOf: [{ type: 'integer', ...SAFE }, textLike(`-?(${digitsUpTo(2n ** 63n - 1n, 0)})`)],
    }),
  },
  number: {
    isOrdered: true,
    parse: (value, { conventions }) => parseNumber(value, false, conventions),
    schema: () => ({
      anyOf: [{ type: 'number', ...SAFE }, textLike(String.raw`-?\d{1,19}(\.\d{1,30})?(e-\d\d?)?`)],
    }),
  },
  boolean: {
    isOrdered: false,
    parse: parseBoolean,
    schema: () => ({ anyOf: [{ type: 'boolean' }, { enum: ['true', 'false'] }] }),
  },
  date: {
    isOrdered: true,
    parse: (value, settings, { storage, epoch }) =>
      parseDate(value, settings, (storage ?? epoch) !== undefined),
    schema: (_limits, spans) => textLike(DATE + spans),
  },
  datetime: {
    isOrdered: true,
    parse: parseDatetime,
    schema: (_limits, spans) => textLike(`${DATE}(T${CLOCK}${OFFSET}?)?${spans && `${spans}|${SHORT_SPAN}`}`),
  },
  time: { isOrdered: true, parse: parseTimeOfDay, schema: () => textLike(CLOCK) },
  uuid: { isOrdered: false, parse: parseUuid, schema: () => textLike(UUID) },
};

export const NAMED_TYPES = Object.keys(VALUE_TYPES).filter((name) => name !== 'any');

/** A schema may return anything, so it counts as no type. */
export const entryOf = (type: Field['type']) => VALUE_TYPES[type === 'schema' ? 'any' : type];
