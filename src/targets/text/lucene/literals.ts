// Values in Lucene syntax, written so that Lucene, Solr and Elasticsearch all read them as the same text.
import type { Inequality } from '../../../conditions/condition.js';
import { isNumeric, toText, type Value } from '../../../conditions/field.js';
import { exactBound, hasMicroseconds, withMilliseconds } from '../../times.js';
import { toDigits, type Typed } from '../language.js';

export const SPECIAL = /[\s+\-!(){}[\]^"~*?:\\/&|<>=]/g;

/** Solr takes only whole instants for a date field. */
export function spell(value: Value, typed: Typed): string {
  if (typed.type === 'date') return `${toText(value)}T00:00:00Z`;
  if (typed.type === 'datetime') return withMilliseconds(toText(value));
  return isNumeric(typed) ? toDigits(value) : toText(value);
}

/**
 * Text in quotes. Solr expands `${name}` before it parses a query, so the brace after a `$` is escaped too.
 * In a range, the parser does not see that a backslash is itself escaped, so characters are given by their codes.
 */
export function quote(text: string, place: 'term' | 'range'): string {
  const byCode = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/["\\]|(?<=\$)\{/g, (found) => (place === 'term' ? `\\${found}` : byCode(found)))}"`;
}

export const isText = ({ type }: Typed) => type === 'string' || type === 'any';

/**
 * The parser drops a term of which the analyser makes nothing, such as `&` or a stop word, and the rest of an AND then
 * matches without it. With this alternative, which matches nothing, the term stays a condition.
 */
export const OR_NOTHING = 'OR (NOT *:*)';

/** Elasticsearch reads `*` as an open end, even in quotes. These are the texts just before it and just after it. */
const BESIDE_STAR: Readonly<Record<Inequality, [Inequality, string]>> = {
  gte: ['gt', '")\u{10ffff}"'],
  lt: ['lte', '")\u{10ffff}"'],
  gt: ['gte', '"*\\u0000"'],
  lte: ['lt', '"*\\u0000"'],
};

/** One end of a range, and the operator that goes with it. */
export function printBound(operator: Inequality, value: Value, typed: Typed): [Inequality, string] {
  const text = spell(value, typed);
  if (typed.type === 'datetime' && hasMicroseconds(text)) return exactBound(operator, text);
  if (isNumeric(typed) || typed.type === 'date' || typed.type === 'datetime') return [operator, text];
  return text === '*' ? BESIDE_STAR[operator] : [operator, quote(text, 'range')];
}

export const BRACKETS: Readonly<Record<Inequality, string>> = { gte: '[', gt: '{', lte: ']', lt: '}' };

/** With one end, both brackets are of its kind. */
export function printEnds(lower?: [Inequality, string], upper?: [Inequality, string]): string {
  const opening = lower?.[0] ?? (upper?.[0] === 'lte' ? 'gte' : 'gt');
  const closing = upper?.[0] ?? (opening === 'gte' ? 'lte' : 'lt');
  return `${BRACKETS[opening]}${lower?.[1] ?? '*'} TO ${upper?.[1] ?? '*'}${BRACKETS[closing]}`;
}
