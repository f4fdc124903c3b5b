import type { Inequality } from '../../conditions/condition.js';
import { isNumeric, isTemporal, toText, type Value } from '../../conditions/field.js';
import { isInequality, isLowerBound } from '../../conditions/logic.js';
import { forInequalities, forPatterns, NotSupported } from '../../conditions/operator-table.js';
import { paramError } from '../../errors.js';
import { show } from '../../values/invalid.js';
import { AUTOMATON_LIMITS, wildcardOf } from '../patterns.js';
import { nameOf } from '../target-template.js';
import { bracket, cannot, toDigits, type Language, type PrintOperator, type Typed } from './language.js';
import { printEnds } from './lucene/literals.js';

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

const printWildcard: PrintOperator = (comparison, name, { limits }) => {
  const wildcard = wildcardOf(comparison, SPECIAL, limits);
  return `${name}:${checked(wildcard, WORD.test(wildcard), comparison.field.name)}`;
};

const printBound: PrintOperator = ({ operator, values, field }, name) => {
  const end = checked(toText(values[0]!), /^[\w.][\w.@+-]*$/.test(toText(values[0]!)), field.name);
  const bound: [Inequality, string] = [operator as Inequality, end];
  return `${name}:${isLowerBound(operator) ? printEnds(bound) : printEnds(undefined, bound)}`;
};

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
    if (isTemporal(field)) return cannot('Chef', 'times');
    return operators.some(isInequality) && field.type !== 'string'
      ? "needs the type 'string': Chef compares only as text, in which 9 is more than 10"
      : undefined;
  },
  quoteName: escape,
  operators: {
    eq: (comparison, name) =>
      bracket(
        comparison.values.map((value) => `${name}:${literal(value, comparison, comparison.field.name)}`),
        'OR',
      ),
    ...forInequalities(printBound),
    ...forPatterns(printWildcard),
    whole: new NotSupported('text in any case'),
    null: (_comparison, name) => without(EVERYTHING, `${name}:*`),
    empty: new NotSupported('empty text'),
  },
  negation: (positive, { operator, field }, name) =>
    operator === 'null' ? `${name}:*` : without(field.keepNulls ? EVERYTHING : `${name}:*`, positive),
  value: (value, typed) => literal(value, typed, 'a value'),
  params: () => ({}),
};
