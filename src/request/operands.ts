import { isNumeric } from '../conditions/field.js';
import type { Operand } from '../conditions/field.js';
import { pastLimit } from './limits.js';
import type { Settings } from './settings.js';
import { asList, isHash } from './shapes.js';
import type { Target } from './site.js';
import { readBoolean, readValue } from './types/index.js';
import { ambiguous, Invalid, isInvalid } from './types/invalid.js';
import { isBlank, readScalar } from './types/scalar.js';

/** `undefined` means that the parameter is absent. */
type Result = Operand[] | Invalid | undefined;

export const EMPTY_LIST = '[]';

const NOT_A_RANGE = new Invalid('must be two values, or { start, end }');

/** Whether `key=[]` is the empty list. For plain equality on text it is two characters to look for. */
export function spellsEmptyList({ field, predicate }: Target): boolean {
  if (predicate.takes !== 'list') return false;
  return (predicate.name !== 'eq' && predicate.name !== 'not_eq') || field.type !== 'string';
}

/** A field with no type may be text, so its commas are left alone too. */
export function splitsCommas({ field, predicate }: Target): boolean {
  if (!predicate.splitsCommas || field.type === 'any' || field.type === 'schema') return false;
  return field.type !== 'string' || field.choices !== undefined;
}

function readItems(items: readonly unknown[], { field }: Target, settings: Settings): Result {
  if (items.length > settings.limits.listItems)
    return new Invalid(pastLimit(settings.limits, 'listItems'), 'limit');
  const operands = new Array<Operand>(items.length);
  let count = 0;
  for (let i = 0; i < items.length; i++) {
    const operand = readValue(items[i], field, settings);
    if (isInvalid(operand)) return operand;
    if (operand !== undefined) operands[count++] = operand;
  }
  if (count === items.length) return operands;
  return count === 0 ? undefined : operands.slice(0, count);
}

function splitCommas(text: string, { field }: Target, settings: Settings): readonly string[] | Invalid {
  const pieces = text.split(',', settings.limits.listItems + 1);
  if (text.length > settings.limits.textLength || isInvalid(readValue(text, field, settings))) return pieces;
  // The whole is a value as well: a choice with a comma, `Dec 14, 2025`, or `1,5` where that is a decimal.
  if (field.choices || !isNumeric(field)) return [text];
  const mayBeDecimal = field.type === 'number' && settings.conventions?.decimalComma;
  return mayBeDecimal ? ambiguous(text, 'may be one number or two; repeat the key for each') : pieces;
}

function itemsOf(raw: unknown, target: Target, settings: Settings): readonly unknown[] | Invalid | undefined {
  if (typeof raw !== 'string') return asList(raw);
  if (raw === EMPTY_LIST && spellsEmptyList(target)) return [];
  return splitsCommas(target) && raw.includes(',') ? splitCommas(raw, target, settings) : undefined;
}

function readRange(
  raw: unknown,
  items: readonly unknown[] | undefined,
  { field }: Target,
  settings: Settings,
): Result {
  if (items ? items.length > 0 && items.length <= 2 && items.every(isBlank) : isBlank(raw)) return undefined;
  const hasEnds = !items && isHash(raw) && Object.keys(raw).every((key) => key === 'start' || key === 'end');
  const ends = hasEnds ? [raw.start, raw.end] : items;
  if (ends?.length !== 2) return NOT_A_RANGE;
  const operands = [readValue(ends[0], field, settings), readValue(ends[1], field, settings)];
  if (operands.every((operand) => operand === undefined)) return undefined;
  return operands.find((operand) => isInvalid(operand)) ?? (operands as Operand[]);
}

function readFlag(raw: unknown, items: readonly unknown[] | undefined, { limits }: Settings): Result {
  if (items?.length === 0) return new Invalid('must be true or false, not an empty list');
  if (items && items.length > limits.listItems) return new Invalid(pastLimit(limits, 'listItems'), 'limit');
  const value = readScalar(items ? items.findLast((item) => !isBlank(item)) : raw, limits);
  if (value === undefined || isInvalid(value)) return value;
  const truth = readBoolean(value);
  return isInvalid(truth) ? truth : [truth];
}

/** Reads what was sent for a parameter as the operands of its predicate. */
export function readOperands(raw: unknown, target: Target, settings: Settings): Result {
  const { takes } = target.predicate;
  const items = itemsOf(raw, target, settings);
  if (items !== undefined && !Array.isArray(items)) return items as Invalid;
  if (takes === 'range') return readRange(raw, items, target, settings);
  if (takes === 'flag') return readFlag(raw, items, settings);
  if (!items) {
    const operand = readValue(raw, target.field, settings);
    return operand === undefined || isInvalid(operand) ? operand : [operand];
  }
  const operands = readItems(items, target, settings);
  const isTooMany = takes === 'one' && Array.isArray(operands) && operands.length !== 1;
  return isTooMany ? new Invalid('takes one value, not a list') : operands;
}
