import type { Comparison, Condition, Inequality } from '../../../conditions/condition.js';
import { isNumeric, isTemporal, toText } from '../../../conditions/field.js';
import { forInequalities, forPatterns } from '../../../conditions/operator-table.js';
import { CLAUSES_OF_NUMBER, MOST_CLAUSES } from '../../clauses.js';
import { AUTOMATON_LIMITS, wildcardOf } from '../../patterns.js';
import { asRange, type Range } from '../../ranges.js';
import { hasMicroseconds, withExactEquality } from '../../times.js';
import { asWholeDays, cutsDays } from '../days.js';
import { bracket, type Language, type PrintContext, type PrintOperator } from '../language.js';
import { isText, OR_NOTHING, printBound, printEnds, quote, SPECIAL, spell } from './literals.js';
import { expandSearch, orAsPhrase } from './search.js';
import { printValue, VALUE_SYNTAX } from './values.js';

const EVERYTHING = '*:*';
const QUOTED = String.raw`"(?:\\.|[^"\\])*"`;

/** A range, a term in quotes or a bare term, but not the name of a field or an operator. */
const TERM = new RegExp(
  String.raw`[[{](?:${QUOTED}|[^\]}])*[\]}]|${QUOTED}|(?<name>(?:\\.|[^\s():"])+:|(?:AND|OR|NOT)\b)|(?:\\.|[^\s()"])+`,
  'gs',
);

// A clause with only a NOT in it matches nothing, so each starts from the documents that it is to remove from.
const without = (from: string, query: string) => `(${from} AND NOT ${query})`;

const escapeName = (name: string) => name.replace(SPECIAL, '\\$&');

/** With no type, a value that looks like a number or a time may be one. */
function countNumbers(comparison: Comparison, { extraClauses }: PrintContext): void {
  const isTyped = isNumeric(comparison) || isTemporal(comparison);
  const numbers = comparison.values.filter(
    (value) => isTyped || (comparison.type === 'any' && /^-?\d[\d.:TZ-]*$/.test(toText(value))),
  );
  extraClauses.push(numbers.length * (CLAUSES_OF_NUMBER - 1));
}

const negation = (positive: string, name: string, keepNulls: boolean) =>
  without(keepNulls ? EVERYTHING : `${name}:*`, positive);

function printEquality(comparison: Comparison, name: string, context: PrintContext): string {
  const { values, negated } = comparison;
  countNumbers(comparison, context);
  const terms = values.map((value) => quote(spell(value, comparison), 'term'));
  const mayBeDropped = isText(comparison) && !negated;
  return `${name}:${mayBeDropped ? `(${terms.join(' OR ')} ${OR_NOTHING})` : bracket(terms, 'OR')}`;
}

function printRange(
  { lower, upper }: Pick<Range, 'lower' | 'upper'>,
  name: string,
  context: PrintContext,
): string {
  const endOf = (bound: Comparison | undefined) =>
    bound && printBound(bound.operator as Inequality, bound.values[0]!, bound);
  countNumbers((lower ?? upper)!, context);
  return `${name}:${printEnds(endOf(lower), endOf(upper))}`;
}

function expand(condition: Condition): Condition {
  if (condition.kind === 'search') return expandSearch(condition);
  if (condition.kind !== 'comparison') return condition;
  if (cutsDays(condition)) return asWholeDays(condition);
  return withExactEquality(
    condition,
    (value) => condition.type === 'datetime' && hasMicroseconds(toText(value)),
  );
}

export const lucene: Language<Record<string, never>> = {
  name: 'Lucene',
  lacks: [],
  limits: { ...AUTOMATON_LIMITS, listItems: MOST_CLAUSES, clauses: MOST_CLAUSES },
  always: EVERYTHING,
  never: without(EVERYTHING, EVERYTHING),
  where: undefined,
  not: (bracketed) => without(EVERYTHING, bracketed),
  ranges: {
    expand,
    print(range, context) {
      const positive = printRange(range, escapeName(range.name), context);
      return range.negated ? negation(positive, escapeName(range.name), range.keepNulls) : positive;
    },
  },
  quoteName: escapeName,
  operators: {
    eq: printEquality,
    ...forInequalities<PrintOperator>((bound, name, context) => printRange(asRange(bound)!, name, context)),
    ...forPatterns<PrintOperator>((comparison, name, { limits }) =>
      orAsPhrase(`${name}:${wildcardOf(comparison, SPECIAL, limits)}`, name, comparison),
    ),
    whole: printEquality,
    null: (_comparison, name) => without(EVERYTHING, `${name}:*`),
    empty: (_comparison, name) => `${name}:""`,
  },
  negation: (positive, { operator, field }, name) =>
    operator === 'null' ? `${name}:*` : negation(positive, name, field.keepNulls),
  value: printValue,
  valueSyntax: VALUE_SYNTAX,
  params: () => ({}),
  countClauses: (query) => [...query.matchAll(TERM)].filter(({ groups }) => !groups!.name).length,
  // Solr's `edismax` reads a `*:*` that touches a bracket as a word.
  finish: (query) =>
    query.replace(new RegExp(String.raw`${QUOTED}|\\.|(\()?\*:\*(\))?`, 'gs'), (found, opening, closing) =>
      opening || closing ? [opening, EVERYTHING, closing].filter(Boolean).join(' ') : found,
    ),
};
