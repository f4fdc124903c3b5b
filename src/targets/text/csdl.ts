import type { Comparison } from '../../conditions/condition.js';
import { isNumeric, toText } from '../../conditions/field.js';
import type { Value } from '../../conditions/field.js';
import { isInequality, SIGN } from '../../conditions/logic.js';
import { nameOf } from '../target-template.js';
import { bracket, cannot, toDigits } from './language.js';
import type { Language, Typed } from './language.js';

// CSDL has no true or false, but every interaction has an id.
const EVERYTHING = 'interaction.id exists';

function literal(value: Value, typed: Typed): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (isNumeric(typed) || typeof value === 'number') return toDigits(value);
  return `"${toText(value).replace(/["\\]/g, '\\$&')}"`;
}

function printPositive(comparison: Comparison, name: string): string {
  const { operator } = comparison;
  const literals = comparison.values.map((value) => literal(value, comparison));
  if (isInequality(operator)) return `${name} ${SIGN[operator]} ${literals[0]}`;
  if (operator === 'contains') return `${name} substr ${literals[0]}`;
  // `in` takes one text with commas in it, which a value could add to.
  return bracket(
    (operator === 'empty' ? ['""'] : literals).map((one) => `${name} == ${one}`),
    'OR',
  );
}

export const csdl: Language<Record<string, never>> = {
  name: 'CSDL',
  lacks: ['list'],
  always: EVERYTHING,
  never: `NOT ${EVERYTHING}`,
  where: undefined,
  not: (bracketed) => `NOT ${bracketed}`,
  objection(field, { operators }) {
    if (operators.some((operator) => ['starts', 'ends', 'pattern'].includes(operator)))
      return cannot('CSDL', 'an anchored text match');
    if (field.type === 'date' || field.type === 'datetime') return cannot('CSDL', 'times');

    return operators.some(isInequality) && !isNumeric(field)
      ? 'needs a numeric type: CSDL compares only numbers'
      : undefined;
  },
  comparison(comparison) {
    const { field, operator, negated } = comparison;
    const name = nameOf(field);
    if (operator === 'null') return `${negated ? '' : 'NOT '}${name} exists`;
    const positive = printPositive(comparison, name);
    if (!negated) return positive;
    return field.keepNulls ? `NOT (${positive})` : `(${name} exists AND NOT (${positive}))`;
  },
  value: literal,
  params: () => ({}),
};
