import { isAscii } from '../../conditions/condition.js';
import type { Search, SearchTerm, Comparison, TextOperator } from '../../conditions/condition.js';
import { casesOf, spellVariants } from '../../conditions/letter-cases.js';
import { printPattern } from '../../conditions/pattern.js';
import type { PatternSyntax } from '../../conditions/pattern.js';
import type { Limits } from '../../contract/limits.js';
import { paramError } from '../../errors.js';
import { checkPattern, wildcardOf } from '../patterns.js';
import { nameOf } from '../target-template.js';
import type { Json } from './part.js';

/** The default of `index.max_regex_length`. */
const LONGEST_REGEXP = 1_000;

const casesBeyondAscii = (character: string) => (isAscii(character) ? [character] : casesOf(character));

const REGEXP: PatternSyntax = {
  anyRun: '.*',
  anyCharacter: '.',
  literal: (text) =>
    spellVariants(
      text,
      casesBeyondAscii,
      (character) => character.replace(/[.?+*|{}[\]()"\\#@&<>~^-]/, '\\$&'),
      (cases) => `[${cases.join('')}]`,
    ),
};

/** `case_insensitive` knows only ASCII on most versions, so the cases of other letters are spelt out. */
export function printText(comparison: Comparison, limits: Limits): Json {
  const { operator, field } = comparison;
  const text = comparison.values[0] as string;
  const query = (kind: string, value: string) => ({
    [kind]: { [nameOf(field)]: { value, case_insensitive: true } },
  });
  if (![...text].some((character) => casesBeyondAscii(character).length > 1)) {
    if (operator === 'whole') return query('term', text);
    const wildcard = wildcardOf(comparison, /[*?\\]/g, limits);
    return operator === 'starts' ? query('prefix', text) : query('wildcard', wildcard);
  }
  checkPattern(comparison, limits);
  const regexp = printPattern(operator as TextOperator, text, REGEXP);
  if (regexp.length > LONGEST_REGEXP)
    throw paramError(
      field.name,
      'limit',
      'has too many letters beyond ASCII for Elasticsearch to ignore their case',
    );
  return query('regexp', regexp);
}

export function printSearch({ fields, terms, needs }: Search): Json {
  // With `lenient`, a word is not an error to a field of numbers.
  const matchOf = ({ text, phrase }: SearchTerm, options?: Json) => ({
    multi_match: {
      query: text,
      fields: fields.map(nameOf),
      ...(phrase ? { type: 'phrase' } : { operator: 'and' }),
      lenient: true,
      ...options,
    },
  });
  const wanted = terms.filter(({ excluded }) => !excluded);
  const must_not = terms.filter(({ excluded }) => excluded).map((term) => matchOf(term));
  if (wanted.length === 1 && must_not.length === 0) return matchOf(wanted[0]!);
  const exclusions = must_not.length > 0 && { must_not };
  if (needs === 'any' && wanted.length > 1)
    return { bool: { should: wanted.map((term) => matchOf(term)), minimum_should_match: 1, ...exclusions } };
  // The analyser makes nothing of `&` or of a stop word. Such a term is passed over, as long as another counts.
  const included =
    wanted.length > 1
      ? {
          must: wanted.map((term) => matchOf(term, { zero_terms_query: 'all' })),
          filter: [{ bool: { should: wanted.map((term) => matchOf(term)) } }],
        }
      : wanted[0] && { must: [matchOf(wanted[0])] };
  return { bool: { ...included, ...exclusions } };
}
