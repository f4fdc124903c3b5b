// Each sort in a form that `search_after` can go on from, and its values as a cursor holds them.
import type { SortValue } from '../../../reports/slices.js';
import type { Json } from '../json.js';
import { ISO_FORMAT, VALUE_RANGES } from '../mapping/field-types.js';
import type { MappedField } from '../mapping/mapped-field.js';
import { isIpAddress } from '../mapping/values.js';
import { isDescending, isVolatile, type BodySort } from '../print/sorts.js';
import type { Hit } from './answer.js';

/** The kinds of a cursor's values: what is sent as a JSON number, and what is sent as text. */
export const [NUMBER, TEXT] = ['N', 'T'];

export interface CursorSort {
  readonly sort: BodySort;
  readonly mapped: MappedField | undefined;
  /** The entry of `docvalue_fields` that has its values with no digit lost. */
  readonly docValue?: Json | undefined;
  /** Returns `undefined` if the value cannot find its place again. */
  read(raw: unknown, hit: Hit): SortValue | undefined;
  /** Whether the engine takes a cursor's value. */
  accepts(value: SortValue): boolean;
}

type Codec = Pick<CursorSort, 'docValue' | 'read' | 'accepts'> & { readonly options?: Json };

export const asSortValue = (raw: unknown): SortValue =>
  raw === null ? null : [typeof raw === 'string' ? TEXT : NUMBER, String(raw)];

export const toSearchAfter = (value: SortValue) =>
  value && (value[0] === NUMBER ? Number(value[1]) : value[1]);

/** `JSON.parse` has rounded such a number. */
const isRounded = (raw: unknown) => typeof raw === 'number' && Math.abs(raw) > Number.MAX_SAFE_INTEGER;

const isNumberIn = (value: SortValue, isValid: (number: number) => boolean) =>
  value?.[0] === NUMBER && isValid(Number(value[1]));

const isTextIn = (value: SortValue, isValid: (text: string) => boolean) =>
  value?.[0] === TEXT && isValid(value[1]);

const textCodec = (isValid: (text: string) => boolean = () => true): Codec => ({
  read: asSortValue,
  accepts: (value) => value === null || isTextIn(value, isValid),
});

/** A missing value is an infinity, which the engine writes as text. */
const floatCodec = (options?: Json): Codec => ({
  options,
  read: asSortValue,
  accepts: (value) =>
    isNumberIn(value, Number.isFinite) || isTextIn(value, (text) => /^-?Infinity$/.test(text)),
});

/** Which of several values a document is sorted by. */
const modeOf = (sort: BodySort) => sort[1].mode ?? (isDescending(sort) ? 'max' : 'min');

/** Of a hit's values, in ascending order, the one that it is sorted by. */
function docValueOf(hit: Hit, sort: BodySort, matches: (text: string) => boolean): SortValue | undefined {
  const mode = modeOf(sort);
  const texts = (hit.fields?.[sort[0]] ?? []).filter(
    (one): one is string => typeof one === 'string' && matches(one),
  );
  const text = mode === 'max' ? texts.at(-1) : texts[0];
  return text === undefined || (mode !== 'min' && mode !== 'max') ? undefined : [TEXT, text];
}

const [LEAST_LONG, MOST_LONG] = VALUE_RANGES.long!.map(String) as [string, string];

const isLong = (text: string) => /^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);

/** A missing value is the least or the greatest long. */
function longCodec(sort: BodySort): Codec {
  return {
    read(raw, hit) {
      if (!isRounded(raw)) return asSortValue(raw);
      const missing = [LEAST_LONG, MOST_LONG].find((text) => Number(text) === raw);
      return docValueOf(hit, sort, (text) => Number(text) === raw) ?? (missing ? [TEXT, missing] : undefined);
    },
    accepts: (value) => isNumberIn(value, Number.isSafeInteger) || isTextIn(value, isLong),
  };
}

const exactLongCodec = (sort: BodySort): Codec => ({
  ...longCodec(sort),
  docValue: { field: sort[0], format: '0' },
});

/** With no doc value, a long near the greatest looks like a missing one. A second sort tells them apart, and changes no order. */
const withZeroForMissing = (codec: Codec): Codec => ({ ...codec, options: { missing: 0 } });

/** For a field of an unknown type, the stand-in for a missing value may be one that `search_after` refuses. */
const UNKNOWN_CODEC: Codec = {
  read: (raw) => (isRounded(raw) || raw === 2 ** 31 - 1 || raw === -(2 ** 31) ? undefined : asSortValue(raw)),
  accepts: (value) => value === null || value[0] === TEXT || isNumberIn(value, Number.isFinite),
};

const SMALL_INTEGER_CODEC: Codec = {
  read: (raw) => (isRounded(raw) ? undefined : asSortValue(raw)),
  accepts: (value) => isNumberIn(value, Number.isSafeInteger),
};

/** Later than any date, and still exact in JSON. `search_after` refuses the engine's own stand-in for a missing one. */
const FAR_MILLISECONDS = 8e15;

function dateCodec(sort: BodySort, { type }: MappedField): Codec {
  const { missing } = sort[1];
  const isFar = (missing === '_last') !== isDescending(sort);
  const own = missing === '_last' || missing === '_first' ? FAR_MILLISECONDS * (isFar ? 1 : -1) : missing;
  // OpenSearch may never answer a `search_after` whose first sort is in nanoseconds.
  return {
    ...SMALL_INTEGER_CODEC,
    options: { missing: own, ...(type === 'date_nanos' && { numeric_type: 'date' }) },
  };
}

const isNanosecondText = (text: string) =>
  /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3,9}Z$/.test(text) &&
  new Date(text).toJSON()?.slice(0, 19) === text.slice(0, 19) &&
  text >= String(VALUE_RANGES.date_nanos![0]).slice(0, 19) &&
  text < String(VALUE_RANGES.date_nanos![1]);

/** Orders the times within one millisecond. The sort before it has put the missing ones in their place. */
const nanosecondCodec = (sort: BodySort): Codec => ({
  options: { missing: 0 },
  docValue: { field: sort[0], format: ISO_FORMAT },
  read: (raw, hit) => (raw === 0 ? asSortValue(raw) : docValueOf(hit, sort, isNanosecondText)),
  accepts: (value) => isNumberIn(value, (number) => number === 0) || isTextIn(value, isNanosecondText),
});

/** `isInteger` is for a template with no mapping, and says what the field's placeholder has declared. */
function codecsOf(sort: BodySort, mapped: MappedField | undefined, isInteger: boolean): Codec[] {
  const { nested, numeric_type } = sort[1];
  if (!mapped || numeric_type) return [UNKNOWN_CODEC];
  const { kind, type, settings } = mapped;
  if (kind === 'keyword') return [textCodec()];
  if (kind === 'ip') return [textCodec(isIpAddress)];
  // Elasticsearch cannot go on from a missing boolean, nor from a `half_float`.
  if (kind === 'boolean' || type === 'half_float') return [floatCodec({ numeric_type: 'double' })];
  if (kind === 'float') return [floatCodec()];
  if (type === 'unsigned_long') return [SMALL_INTEGER_CODEC];
  if (type === 'long')
    return nested ? [longCodec(sort), withZeroForMissing(SMALL_INTEGER_CODEC)] : [exactLongCodec(sort)];
  if (kind === 'integer') return [longCodec(sort)];
  if (kind === 'unknown' && isInteger)
    return [{ ...UNKNOWN_CODEC, read: longCodec(sort).read }, withZeroForMissing(UNKNOWN_CODEC)];
  if (kind !== 'date') return [UNKNOWN_CODEC];
  // `search_after` reads nanoseconds only as text in the field's own format.
  const readsNanoseconds =
    type === 'date_nanos' && !nested && /date_optional_time/.test(settings.format ?? ISO_FORMAT);
  return [dateCodec(sort, mapped), ...(readsNanoseconds ? [nanosecondCodec(sort)] : [])];
}

/** The sort with the place of missing values written out, and with its values as the index has them. */
function spelledOut(sort: BodySort): BodySort {
  const [name, { format: _format, ...options }] = sort;
  const mayBeMissing = !isVolatile(sort) && name !== '_geo_distance';
  return [name, mayBeMissing ? { missing: '_last', ...options } : options];
}

export function cursorSortsOf(
  written: BodySort,
  mapped: MappedField | undefined,
  isInteger = false,
): CursorSort[] {
  const sort = spelledOut(written);
  return codecsOf(sort, mapped, isInteger).map(({ options, ...codec }) => ({
    ...codec,
    mapped,
    sort: [sort[0], { ...sort[1], ...options }],
  }));
}

const OTHER_END: Readonly<Record<string, string>> = { _last: '_first', _first: '_last' };

/** For the rows before a cursor. It keeps `mode`, so each row is sorted by the same one of its values. */
export function reversed(sort: BodySort): BodySort {
  const [name, options] = sort;
  const missing = OTHER_END[String(options.missing)];
  return [
    name,
    {
      ...options,
      mode: modeOf(sort),
      order: isDescending(sort) ? 'asc' : 'desc',
      ...(missing && { missing }),
    },
  ];
}

/** The values that a hit is sorted by. Returns `undefined` if one of them cannot find its place again. */
export function sortValuesOf(hit: Hit, sorts: readonly CursorSort[]): SortValue[] | undefined {
  const values = sorts.map(({ read }, i) =>
    hit.sort?.[i] === undefined ? undefined : read(hit.sort[i], hit),
  );
  return values.every((value) => value !== undefined) ? values : undefined;
}
