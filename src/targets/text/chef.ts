import { isTextOperator } from '../../conditions/condition.js';
import type { Comparison } from '../../conditions/condition.js';
import { isNumeric, isTemporal, toText } from '../../conditions/field.js';
import type { Value } from '../../conditions/field.js';
import { isInequality } from '../../conditions/logic.js';
import { paramError } from '../../errors.js';
import { show } from '../../values/invalid.js';
import { AUTOMATON_LIMITS, wildcardOf } from '../patterns.js';
import { nameOf } from '../target-template.js';
import { bracket, cannot, toDigits } from './language.js';
import type { Language, Output, Typed } from './language.js';

// Chef Infra Server parses a search by a grammar of its own, which takes much less than Lucene's.
const SPECIAL = /[[\]\\/"!(){}^~*?:]/g;

/** A word as the grammar takes it, once it is escaped. It has no way to escape any other character. */
const WORD = /^(?!(?:AND|OR|NOT)(?![\w.*\\]))(?:[\w.*]|\\.)(?:[\w.*?@+-]|\\.)*$/;

// `*:*` has to be a whole query, if only in brackets.
const EVERYTHING = '(*:*)';

// The brackets after NOT keep a phrase whole.
const without = (from: string, query: string) => `(${from} AND NOT (${query}))`;

const escape = (text: string) => text.replace(SPECIAL, '\\$&');

function checked(text: string, fits: boolean, param: string): string {
  if (fits) return text;
  throw paramError(param, 'invalid_value', `has text that Chef's search cannot express: ${show(text)}`);
}

function literal(value: Value, typed: Typed, param: string): string {
  const text = escape(isNumeric(typed) ? toDigits(value) : toText(value));
  const words = text.split(' ');
  return checked(
    words.length > 1 ? `"${text}"` : text,
    words.every((word) => WORD.test(word)),
    param,
  );
}

function printPositive(comparison: Comparison, name: string, { limits }: Output): string {
  const { operator, values, field } = comparison;
  if (operator === 'eq')
    return bracket(
      values.map((value) => `${name}:${literal(value, comparison, field.name)}`),
      'OR',
    );
  if (isTextOperator(operator)) {
    const wildcard = wildcardOf(comparison, SPECIAL, limits);
    return `${name}:${checked(wildcard, WORD.test(wildcard), field.name)}`;
  }
  const end = checked(toText(values[0]!), /^[\w.][\w.@+-]*$/.test(toText(values[0]!)), field.name);
  const range = operator.startsWith('gt') ? `${end} TO *` : `* TO ${end}`;
  return operator.endsWith('e') ? `${name}:[${range}]` : `${name}:{${range}}`;
}

export const chef: Language<Record<string, never>> = {
  name: 'Chef',
  lacks: ['path'],
  limits: { ...AUTOMATON_LIMITS, listItems: 1_024 },
  always: EVERYTHING,
  never: without(EVERYTHING, '*:*'),
  where: undefined,
  not: (bracketed) => `(${EVERYTHING} AND NOT ${bracketed})`,
  objection(field, { operators }) {
    const name = escape(nameOf(field));
    if (!WORD.test(name) || /^(AND|OR|NOT)/.test(name)) return cannot('Chef', 'that name');
    if (operators.includes('empty')) return cannot('Chef', 'empty text');
    if (operators.includes('whole')) return cannot('Chef', 'text in any case');
    if (isTemporal(field)) return cannot('Chef', 'times');
    return operators.some(isInequality) && field.type !== 'string'
      ? "needs the type 'string': Chef compares only as text, in which 9 is more than 10"
      : undefined;
  },
  comparison(comparison, output) {
    const { field, operator, negated } = comparison;
    const name = escape(nameOf(field));
    const exists = `${name}:*`;
    if (operator === 'null') return negated ? exists : without(EVERYTHING, exists);
    const positive = printPositive(comparison, name, output);
    return negated ? without(field.keepNulls ? EVERYTHING : exists, positive) : positive;
  },
  value: (value, typed) => literal(value, typed, 'a value'),
  params: () => ({}),
};
