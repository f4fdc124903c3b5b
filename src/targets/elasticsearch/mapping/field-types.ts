// What each type of a mapping can do.
import { COMPARISON_OPERATORS, type Operator } from '../../../conditions/condition.js';
import type { NamedType } from '../../../conditions/field.js';

/** Types that behave alike. `other` has no values to compare, and `unknown` is any field of a template with no mapping. */
export type FieldKind =
  | 'keyword'
  | 'flattened'
  | 'text'
  | 'integer'
  | 'float'
  | 'boolean'
  | 'date'
  | 'ip'
  | 'nested'
  | 'other'
  | 'unknown';

interface KindEntry {
  readonly mappingTypes: readonly string[];
  /** The type of a placeholder that declares none. */
  readonly type?: NamedType;
  readonly operators: readonly Operator[];
  /** Whether it can be sorted and counted by. */
  readonly isSortable: boolean;
}

const PRESENCE = ['null', 'empty'] as const;
const ORDERED = [...PRESENCE, 'eq', 'gt', 'gte', 'lt', 'lte'] as const;

export const KINDS: Readonly<Record<FieldKind, KindEntry>> = {
  keyword: {
    mappingTypes: ['keyword', 'constant_keyword', 'wildcard', 'version', 'join'],
    type: 'string',
    operators: COMPARISON_OPERATORS,
    isSortable: true,
  },
  flattened: {
    mappingTypes: ['flattened', 'flat_object'],
    type: 'string',
    operators: [...PRESENCE, 'eq', 'whole', 'starts'],
    isSortable: false,
  },
  text: {
    mappingTypes: ['text', 'match_only_text', 'search_as_you_type', 'annotated_text'],
    type: 'string',
    operators: ['null'],
    isSortable: false,
  },
  integer: {
    mappingTypes: ['byte', 'short', 'integer', 'long', 'unsigned_long', 'token_count'],
    type: 'integer',
    operators: ORDERED,
    isSortable: true,
  },
  float: {
    mappingTypes: ['half_float', 'float', 'double', 'scaled_float'],
    type: 'number',
    operators: ORDERED,
    isSortable: true,
  },
  boolean: { mappingTypes: ['boolean'], type: 'boolean', operators: [...PRESENCE, 'eq'], isSortable: true },
  date: { mappingTypes: ['date', 'date_nanos'], type: 'datetime', operators: ORDERED, isSortable: true },
  ip: { mappingTypes: ['ip'], type: 'string', operators: ORDERED, isSortable: true },
  nested: { mappingTypes: ['nested'], operators: PRESENCE, isSortable: false },
  other: { mappingTypes: [], operators: ['null'], isSortable: false },
  unknown: { mappingTypes: [], operators: COMPARISON_OPERATORS, isSortable: true },
};

export const kindOf = (mappingType: string): FieldKind =>
  (Object.keys(KINDS) as FieldKind[]).find((kind) => KINDS[kind].mappingTypes.includes(mappingType)) ??
  'other';

export type ValueRange = readonly [least: number | string, most: number | string];

const signed = (bits: bigint): ValueRange => [String(-(2n ** (bits - 1n))), String(2n ** (bits - 1n) - 1n)];

/** The engine refuses a query with a value outside these. */
export const VALUE_RANGES: Readonly<Record<string, ValueRange>> = {
  byte: signed(8n),
  short: signed(16n),
  integer: signed(32n),
  token_count: signed(32n),
  long: signed(64n),
  unsigned_long: [0, String(2n ** 64n - 1n)],
  half_float: [-65_504, 65_504],
  float: [-3.4028234663852886e38, 3.4028234663852886e38],
  date_nanos: ['1970-01-01T00:00:00.000Z', '2262-04-11T23:47:16.854Z'],
};

/** Reads ISO text on any field of dates, whatever its own format is. */
export const ISO_FORMAT = 'strict_date_optional_time_nanos';
