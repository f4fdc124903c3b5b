import partition from 'lodash/partition.js';
import type { Search, SearchTerm } from '../../../conditions/condition.js';
import { spellingsOf } from '../../../conditions/spellings.js';
import { nameOf } from '../../target-template.js';
import { hasWords } from '../../words.js';
import { matchingAny, type Json } from '../json.js';

/** One query for each spelling of a term. With `lenient`, a word is not an error to a field of numbers. */
function matchesOf({ text, phrase }: SearchTerm, { fields, typing }: Search, options?: Json): Json[] {
  return spellingsOf(text, typing).map((query) => ({
    multi_match: {
      query,
      fields: fields.map(nameOf),
      ...(phrase ? { type: 'phrase' } : { operator: 'and' }),
      lenient: true,
      ...options,
    },
  }));
}

/**
 * Asks for all the terms. Only this kind of query passes over a term if every field's analyser drops it, as they drop
 * a stop word, and still asks for it if one of them keeps it. Each of its operators in the request's text is escaped.
 */
function needingAll(terms: readonly SearchTerm[], { fields, typing }: Search): Json {
  const printed = terms.map(({ text, phrase }) => {
    const spellings = spellingsOf(text, typing).map((spelling) => spelling.replace(/[\\"()|+]/g, '\\$&'));
    const alternatives = spellings.map((spelling) => (phrase ? `"${spelling}"` : spelling)).join(' | ');
    return spellings.length > 1 ? `(${alternatives})` : alternatives;
  });
  return {
    simple_query_string: {
      query: printed.join(' '),
      fields: fields.map(nameOf),
      default_operator: 'and',
      flags: 'OR|PHRASE|PRECEDENCE|ESCAPE|WHITESPACE',
      lenient: true,
    },
  };
}

/** The clauses of a `bool` that finds all of several terms. */
function clausesForAll(terms: readonly SearchTerm[], search: Search): Json {
  const [words, signs] = partition(terms, ({ text }) => hasWords(text));
  const matches = (some: readonly SearchTerm[]) => some.flatMap((term) => matchesOf(term, search));
  // A keyword field keeps `&`. It is passed over all the same, or `Tom & Jerry` would not find that title.
  const must = signs.map((term) => matchingAny(matchesOf(term, search, { zero_terms_query: 'all' })));
  if (words.length === 0) return { must, filter: [matchingAny(matches(signs))] };
  // The filter finds the hits. `should` scores each term by its best field.
  return { ...(must.length > 0 && { must }), should: matches(words), filter: [needingAll(words, search)] };
}

export function printSearch(search: Search): Json {
  const [excluded, wanted] = partition(search.terms, (term) => term.excluded);
  const must_not = excluded.flatMap((term) => matchesOf(term, search));
  const exclusions = must_not.length > 0 && { must_not };
  if (wanted.length > 1 && search.needs === 'all')
    return { bool: { ...clausesForAll(wanted, search), ...exclusions } };
  const should = wanted.flatMap((term) => matchesOf(term, search));
  if (should.length > 1) return { bool: { should, minimum_should_match: 1, ...exclusions } };
  return exclusions ? { bool: { ...(should.length > 0 && { must: should }), ...exclusions } } : should[0]!;
}
