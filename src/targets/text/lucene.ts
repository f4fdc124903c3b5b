import { isTextOperator } from '../../conditions/condition.js';
import type { Comparison } from '../../conditions/condition.js';
import { isNumeric, toText } from '../../conditions/field.js';
import type { Value } from '../../conditions/field.js';
import { isInequality, OPPOSITE } from '../../conditions/logic.js';
import { AUTOMATON_LIMITS, wildcardOf } from '../patterns.js';
import { nameOf } from '../target-template.js';
import { bracket, toDigits } from './language.js';
import type { Language, Output, Typed } from './language.js';

const SPECIAL = /[\s+\-!(){}[\]^"~*?:\\/&|<>=]/g;
const EVERYTHING = '*:*';

// A clause with only a NOT in it matches nothing, so each starts from the documents that it is to remove from.
const without = (from: string, query: string) => `(${from} AND NOT ${query})`;

/** Solr takes only whole instants for a date field. */
function spell(value: Value, typed: Typed): string {
  if (typed.type === 'date') return `${toText(value)}T00:00:00Z`;
  return isNumeric(typed) ? toDigits(value) : toText(value);
}

function phrase(value: Value, typed: Typed): string {
  return `"${spell(value, typed).replace(/["\\]/g, '\\$&')}"`;
}

/** In a range the parser does not see that a backslash is itself escaped, and would read on past the quote. */
function rangeEnd(value: Value, typed: Typed): string {
  const text = spell(value, typed);
  if (isNumeric(typed) || typed.type === 'date' || typed.type === 'datetime') return text;
  return `"${text.replace(/["\\]/g, (character) => (character === '"' ? '\\u0022' : '\\u005c'))}"`;
}

function printPositive(comparison: Comparison, name: string, { limits }: Output): string {
  const { operator, values } = comparison;
  if (operator === 'whole') return `${name}:${phrase(values[0]!, comparison)}`;
  if (isTextOperator(operator)) return `${name}:${wildcardOf(comparison, SPECIAL, limits)}`;
  if (operator === 'empty') return `${name}:""`;
  if (operator === 'eq')
    return `${name}:${bracket(
      values.map((value) => phrase(value, comparison)),
      'OR',
    )}`;
  const range = operator.startsWith('gt')
    ? `${rangeEnd(values[0]!, comparison)} TO *`
    : `* TO ${rangeEnd(values[0]!, comparison)}`;
  return operator.endsWith('e') ? `${name}:[${range}]` : `${name}:{${range}}`;
}

export const lucene: Language<Record<string, never>> = {
  name: 'Lucene',
  lacks: [],
  limits: { ...AUTOMATON_LIMITS, listItems: 1_024 },
  needsWholeDays: true,
  always: EVERYTHING,
  never: without(EVERYTHING, EVERYTHING),
  where: undefined,
  not: (bracketed) => without(EVERYTHING, bracketed),
  objection: () => undefined,
  comparison(comparison, output) {
    const { field, operator, negated } = comparison;
    const name = nameOf(field).replace(SPECIAL, '\\$&');
    const exists = `${name}:*`;
    if (operator === 'null') return negated ? exists : without(EVERYTHING, exists);
    if (!negated) return printPositive(comparison, name, output);
    if (field.keepNulls) return without(EVERYTHING, printPositive(comparison, name, output));
    if (isInequality(operator))
      return printPositive({ ...comparison, operator: OPPOSITE[operator] }, name, output);
    return without(exists, printPositive(comparison, name, output));
  },
  // It may stand in a range, so it is escaped in the way that holds there too.
  value: (value, typed) =>
    isNumeric(typed) && !String(value).startsWith('-')
      ? toDigits(value)
      : rangeEnd(spell(value, typed), { type: 'string' }),
  params: () => ({}),
};
