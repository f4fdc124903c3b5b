import { isNumeric } from '../../conditions/field.js';
import type { Operand } from '../../conditions/field.js';
import { pastLimit } from '../../contract/limits.js';
import type { Settings } from '../../contract/settings.js';
import type { Usage } from '../../contract/site.js';
import { ambiguous, Invalid, isInvalid } from '../../values/invalid.js';
import { parseBoolean, parseValue } from '../../values/parse-value.js';
import { isBlank, parseScalar } from '../../values/scalar.js';
import { asList, isHash } from '../input/hash.js';

/** `undefined` means that the parameter is absent. */
type Result = Operand[] | Invalid | undefined;

export const EMPTY_LIST = '[]';

const NOT_A_RANGE = new Invalid('must be two values, or { start, end }');

/** Whether `key=[]` is the empty list. For plain equality on text it is two characters to look for. */
export function spellsEmptyList({ field, predicate }: Usage): boolean {
  if (predicate.takes !== 'list') return false;
  return (predicate.name !== 'eq' && predicate.name !== 'not_eq') || field.type !== 'string';
}

/** A field with no type may be text, so its commas are left alone too. */
export function splitsCommas({ field, predicate }: Usage): boolean {
  if (!predicate.splitsCommas || field.type === 'any' || field.type === 'schema') return false;
  return field.type !== 'string' || field.choices !== undefined;
}

function parseItems(items: readonly unknown[], { field }: Usage, settings: Settings): Result {
  if (items.length > settings.limits.listItems)
    return new Invalid(pastLimit(settings.limits, 'listItems'), 'limit');
  const operands = new Array<Operand>(items.length);
  let count = 0;
  for (let i = 0; i < items.length; i++) {
    const operand = parseValue(items[i], field, settings);
    if (isInvalid(operand)) return operand;
    if (operand !== undefined) operands[count++] = operand;
  }
  if (count === items.length) return operands;
  return count === 0 ? undefined : operands.slice(0, count);
}

function splitCommas(text: string, { field }: Usage, settings: Settings): readonly string[] | Invalid {
  const pieces = text.split(',', settings.limits.listItems + 1);
  if (text.length > settings.limits.textLength || isInvalid(parseValue(text, field, settings))) return pieces;
  // The whole is a value as well: a choice with a comma, `Dec 14, 2025`, or `1,5` where that is a decimal.
  if (field.choices || !isNumeric(field)) return [text];
  const mayBeDecimal = field.type === 'number' && settings.conventions?.decimalComma;
  return mayBeDecimal ? ambiguous(text, 'may be one number or two; repeat the key for each') : pieces;
}

function itemsOf(raw: unknown, usage: Usage, settings: Settings): readonly unknown[] | Invalid | undefined {
  if (typeof raw !== 'string') return asList(raw);
  if (raw === EMPTY_LIST && spellsEmptyList(usage)) return [];
  return splitsCommas(usage) && raw.includes(',') ? splitCommas(raw, usage, settings) : undefined;
}

function parseRange(
  raw: unknown,
  items: readonly unknown[] | undefined,
  { field }: Usage,
  settings: Settings,
): Result {
  if (items ? items.length > 0 && items.length <= 2 && items.every(isBlank) : isBlank(raw)) return undefined;
  const hasEnds = !items && isHash(raw) && Object.keys(raw).every((key) => key === 'start' || key === 'end');
  const ends = hasEnds ? [raw.start, raw.end] : items;
  if (ends?.length !== 2) return NOT_A_RANGE;
  const operands = [parseValue(ends[0], field, settings), parseValue(ends[1], field, settings)];
  if (operands.every((operand) => operand === undefined)) return undefined;
  return operands.find((operand) => isInvalid(operand)) ?? (operands as Operand[]);
}

function parseFlag(raw: unknown, items: readonly unknown[] | undefined, { limits }: Settings): Result {
  if (items?.length === 0) return new Invalid('must be true or false, not an empty list');
  if (items && items.length > limits.listItems) return new Invalid(pastLimit(limits, 'listItems'), 'limit');
  const value = parseScalar(items ? items.findLast((item) => !isBlank(item)) : raw, limits);
  if (value === undefined || isInvalid(value)) return value;
  const truth = parseBoolean(value);
  return isInvalid(truth) ? truth : [truth];
}

/** Reads what was sent for a parameter as the operands of its predicate. */
export function parseOperands(raw: unknown, usage: Usage, settings: Settings): Result {
  const { takes } = usage.predicate;
  const items = itemsOf(raw, usage, settings);
  if (items !== undefined && !Array.isArray(items)) return items as Invalid;
  if (takes === 'range') return parseRange(raw, items, usage, settings);
  if (takes === 'flag') return parseFlag(raw, items, settings);
  if (!items) {
    const operand = parseValue(raw, usage.field, settings);
    return operand === undefined || isInvalid(operand) ? operand : [operand];
  }
  const operands = parseItems(items, usage, settings);
  const isTooMany = takes === 'one' && Array.isArray(operands) && operands.length !== 1;
  return isTooMany ? new Invalid('takes one value, not a list') : operands;
}
