// Makes a request's values fit their field, so that none is an error from the engine.
import { isTextOperator, type Comparison, type Inequality } from '../../../conditions/condition.js';
import { toText, type Field, type Value } from '../../../conditions/field.js';
import { isInequality, isLowerBound } from '../../../conditions/logic.js';
import { expected, Invalid, isInvalid } from '../../../values/invalid.js';
import { parseNumber, toNumberIfExact } from '../../../values/number.js';
import { toInstant } from '../../../values/time/time.js';
import { parseBoolean } from '../../../values/value-types.js';
import { VALUE_RANGES, type FieldKind } from './field-types.js';
import type { MappedField } from './mapped-field.js';

const BYTE = String.raw`(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IP_V4 = new RegExp(String.raw`^(${BYTE}\.){3}${BYTE}$`);

export const isIpAddress = (text: string) =>
  IP_V4.test(text) || (/^[\da-f:.]+$/i.test(text) && URL.canParse(`http://[${text}]`));

function toNumber(value: Value): Value | Invalid {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  return parseNumber(toText(value), false, undefined);
}

/** A number of seconds or milliseconds since 1970, as ISO text. */
export function instantAt(time: number, unit: Field['epoch']): string {
  const seconds = unit === 'seconds' ? time : time / 1_000;
  const microseconds = Math.min(999_999, Math.round((seconds - Math.floor(seconds)) * 1e6));
  return toInstant(Math.floor(seconds) * 1_000, String(microseconds).padStart(6, '0'));
}

function toTime(value: Value, { epoch }: Field): Value | Invalid {
  if (typeof value === 'number') return instantAt(value, epoch);
  const text = toText(value);
  const [, day] = /^(\d{4}-\d\d-\d\d)(T([01]\d|2[0-3])(:[0-5]\d){2}(\.\d{3}|\.\d{6})?Z)?$/.exec(text) ?? [];
  const isReal = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  return isReal ? text : expected('a date such as 2025-12-14, or a time in UTC', text);
}

/** A value in the form of its field. It is invalid if the field cannot read it, as `abc` for a number. */
const FORMS: Readonly<Partial<Record<FieldKind, (value: Value, field: Field) => Value | Invalid>>> = {
  integer: toNumber,
  float: toNumber,
  boolean: parseBoolean,
  date: toTime,
  ip: (value) => (isIpAddress(toText(value)) ? value : expected('an IP address', value)),
};

/** Whether the engine parses the values of this field, and so may refuse one. */
export const isParsed = ({ kind }: MappedField) => kind in FORMS;

function floorOf(value: Value): bigint {
  if (typeof value === 'number') return BigInt(Math.floor(value));
  const [whole = '', fraction] = String(value).split('.');
  return BigInt(whole) - (fraction && whole.startsWith('-') ? 1n : 0n);
}

const isWhole = (value: Value) =>
  typeof value === 'number' ? Number.isInteger(value) : !String(value).includes('.');

/** The bound of its field that a value lies beyond, if it does. */
function passedBound(value: Value, { type, kind }: MappedField) {
  if (!Object.hasOwn(VALUE_RANGES, type)) return undefined;
  const [least, most] = VALUE_RANGES[type]!;
  const sizeOf = (one: Value) => {
    if (kind === 'date') return Date.parse(String(one));
    return kind === 'integer' ? floorOf(one) : Number(one);
  };
  if (sizeOf(value) < sizeOf(least)) return { bound: least, isLeast: true };
  return sizeOf(value) > sizeOf(most) ? { bound: most, isLeast: false } : undefined;
}

/** The smallest `half_float` above 0. */
export const LEAST_HALF_FLOAT = 2 ** -24;

function canHold(value: Value, mapped: MappedField): boolean {
  const { kind, type, settings } = mapped;
  if (passedBound(value, mapped)) return false;
  if (kind === 'integer') return isWhole(value);
  if (type === 'half_float') return value === 0 || Math.abs(Number(value)) > LEAST_HALF_FLOAT / 2;
  const factor = settings.scaling_factor;
  return !factor || Number.isInteger(Number((Number(value) * factor).toPrecision(15)));
}

/** A bound with the same hits, which the field can hold. */
function fitBound(operator: Inequality, value: Value, mapped: MappedField): [Inequality, Value] {
  const isLower = isLowerBound(operator);
  const asSent = (one: Value) => (mapped.kind === 'date' ? one : (toNumberIfExact(one) as Value));
  const passed = passedBound(value, mapped);
  if (passed?.isLeast) return [isLower ? 'gte' : 'lt', asSent(passed.bound)];
  if (passed) return [isLower ? 'gt' : 'lte', asSent(passed.bound)];
  const factor = mapped.settings.scaling_factor;
  // OpenSearch rounds the bound of a `scaled_float`. One just above a step means the same to both engines.
  if (factor && !canHold(value, mapped))
    return [isLower ? 'gt' : 'lte', (Math.floor(Number(value) * factor) + 0.25) / factor];
  if (mapped.kind !== 'integer' || isWhole(value)) return [operator, value];
  return [isLower ? 'gt' : 'lte', asSent(String(floorOf(value)))];
}

/**
 * The comparison with values that its field can hold. It stays a comparison, so that its negation still leaves out the
 * documents that lack the field: one that nothing can meet is equality with no values.
 */
export function fitToField(comparison: Comparison, mapped: MappedField): Comparison {
  const { operator, field } = comparison;
  const toForm = FORMS[mapped.kind];
  if (!toForm || operator === 'null') return comparison;
  const values = comparison.values
    .map((one) => toForm(one, field))
    .filter((one): one is Value => !isInvalid(one));
  const type = mapped.kind === 'date' ? 'datetime' : 'any';
  if (!isInequality(operator) || values[0] === undefined)
    return { ...comparison, type, operator: 'eq', values: values.filter((one) => canHold(one, mapped)) };
  const [fitted, bound] = fitBound(operator, values[0], mapped);
  return { ...comparison, type, operator: fitted, values: [bound] };
}

const COMPARED_AS_TEXT = new Invalid(
  'cannot be used: the index holds this number as text, in which 10 is less than 9',
  'not_allowed',
);

function textProblem({ values, type, operator }: Comparison, { kind, settings }: MappedField) {
  const most = Number(settings.ignore_above ?? Infinity);
  if (values.some((value) => toText(value).length > most))
    return new Invalid(`is past the ${most} characters that the index keeps of this field`, 'limit');
  const isNumber = type === 'integer' || type === 'number';
  return kind === 'keyword' && isNumber && isInequality(operator) ? COMPARED_AS_TEXT : undefined;
}

/** Why a comparison cannot get the right hits. `isWritten` is for the developer's own query, whose bounds are not made to fit. */
export function valueProblem(
  comparison: Comparison,
  mapped: MappedField,
  isWritten: boolean,
): Invalid | undefined {
  const toForm = FORMS[mapped.kind];
  if (!toForm || isTextOperator(comparison.operator)) return textProblem(comparison, mapped);
  for (const sent of comparison.values) {
    const value = toForm(sent, comparison.field);
    if (isInvalid(value)) return value;
    const passed = isWritten && passedBound(value, mapped);
    if (passed) return expected(`${passed.bound} or ${passed.isLeast ? 'more' : 'less'}`, sent);
  }
  return undefined;
}
