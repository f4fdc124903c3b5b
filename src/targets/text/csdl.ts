import type { Inequality } from '../../conditions/condition.js';
import { isNumeric, toText, type Value } from '../../conditions/field.js';
import { isInequality, SIGN } from '../../conditions/logic.js';
import { forInequalities, forPatterns, NotSupported } from '../../conditions/operator-table.js';
import { bracket, cannot, toDigits, type Language, type PrintOperator, type Typed } from './language.js';

// CSDL has no true or false, but every interaction has an id.
const EVERYTHING = 'interaction.id exists';

function literal(value: Value, typed: Typed): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (isNumeric(typed) || typeof value === 'number') return toDigits(value);
  return `"${toText(value).replace(/["\\]/g, '\\$&')}"`;
}

const ANCHORED = new NotSupported('an anchored text match');

// `in` takes one text with commas in it, which a value could add to.
const printEquality: PrintOperator = (comparison, name) =>
  bracket(
    comparison.values.map((value) => `${name} == ${literal(value, comparison)}`),
    'OR',
  );

export const csdl: Language<Record<string, never>> = {
  name: 'CSDL',
  lacks: ['list'],
  always: EVERYTHING,
  never: `NOT ${EVERYTHING}`,
  where: undefined,
  not: (bracketed) => `NOT ${bracketed}`,
  objection(field, { operators }) {
    if (field.type === 'date' || field.type === 'datetime') return cannot('CSDL', 'times');

    return operators.some(isInequality) && !isNumeric(field)
      ? 'needs a numeric type: CSDL compares only numbers'
      : undefined;
  },
  quoteName: (name) => name,
  operators: {
    eq: printEquality,
    ...forInequalities<PrintOperator>(
      (bound, name) => `${name} ${SIGN[bound.operator as Inequality]} ${literal(bound.values[0]!, bound)}`,
    ),
    ...forPatterns(ANCHORED),
    contains: (comparison, name) => `${name} substr ${literal(comparison.values[0]!, comparison)}`,
    // Its `==` ignores case.
    whole: printEquality,
    null: (_comparison, name) => `NOT ${name} exists`,
    empty: (_comparison, name) => `${name} == ""`,
  },
  negation(positive, { operator, field }, name) {
    if (operator === 'null') return `${name} exists`;
    return field.keepNulls ? `NOT (${positive})` : `(${name} exists AND NOT (${positive}))`;
  },
  value: literal,
  params: () => ({}),
};
