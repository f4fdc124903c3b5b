// A `value()` in the developer's own text: `at:[* TO ${value('until')}]`. The text beside it says what it is there.
import findKey from 'lodash/findKey.js';
import type { Inequality } from '../../../conditions/condition.js';
import { isNumeric, toText, type Value } from '../../../conditions/field.js';
import { comparesWithEnd, SIGN } from '../../../conditions/logic.js';
import { hasMicroseconds } from '../../times.js';
import { toDigits, type Edges, type Typed, type ValueSyntax } from '../language.js';
import { BRACKETS, isText, OR_NOTHING, printBound, printEnds, quote, spell } from './literals.js';

/** It may stand in a range, so it is escaped in the way that holds there too. */
export const printValue = (value: Value, typed: Typed) =>
  isNumeric(typed) && !String(value).startsWith('-') ? toDigits(value) : quote(spell(value, typed), 'range');

function boundAt(operator: Inequality, { first, last, type }: Edges): [Inequality, string] {
  if (!comparesWithEnd(operator)) return printBound(operator, first, { type });
  if (type === 'date') return [operator, `${toText(last)}T23:59:59.999Z`];
  // Solr refuses a fraction for a field of whole numbers, and the end of a day since 1970 has one.
  return printBound(operator, typeof last === 'number' && last !== first ? Math.floor(last) : last, { type });
}

function printTerm(edges: Edges): string {
  const { first, last, type } = edges;
  const isRange =
    type === 'date' || first !== last || (type === 'datetime' && hasMicroseconds(toText(first)));
  if (isRange) return printEnds(boundAt('gte', edges), boundAt('lte', edges));
  return isText(edges) ? `(${printValue(first, edges)} ${OR_NOTHING})` : printValue(first, edges);
}

const operatorOf = (signs: Readonly<Record<Inequality, string>>, text: string) =>
  findKey(signs, (sign) => sign === text.trim()) as Inequality | undefined;

export const VALUE_SYNTAX: ValueSyntax = {
  before: /(?:[[{]\s*|\bTO\s+|(?<=:)[<>]=?|(?::|\b(?:AND|OR|NOT)\s)[\s(+-]*)$/,
  after: /^(?:\s*[\]}]|~)/,
  print(edges, before, after) {
    const opening = operatorOf(BRACKETS, before);
    if (opening) {
      const [operator, text] = boundAt(opening, edges);
      return BRACKETS[operator] + text + after;
    }
    const closing = before.startsWith('TO') && operatorOf(BRACKETS, after);
    if (closing) {
      const [operator, text] = boundAt(closing, edges);
      return before + text + BRACKETS[operator];
    }
    // Elasticsearch's `at:>=x` is a range with one end.
    const sign = operatorOf(SIGN, before);
    if (sign?.startsWith('gt')) return printEnds(boundAt(sign, edges)) + after;
    if (sign) return printEnds(undefined, boundAt(sign, edges)) + after;
    const isTerm = before !== '' && after === '';
    return before + (isTerm ? printTerm(edges) : printValue(edges.first, edges)) + after;
  },
};
