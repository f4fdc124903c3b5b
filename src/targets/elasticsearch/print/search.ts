import partition from 'lodash/partition.js';
import type { Search, SearchTerm } from '../../../conditions/condition.js';
import { spellingsOf } from '../../../conditions/spellings.js';
import { append, type NonEmpty } from '../../../non-empty.js';
import { hasWords } from '../../words.js';
import { matchingAny, type Json } from '../json.js';
import { pathsWithin } from '../mapping/mapped-field.js';
import type { Mapping } from '../mapping/mapping.js';

/** A search, with the names of its fields. */
interface NamedSearch extends Omit<Search, 'fields'> {
  readonly fields: readonly string[];
  /** The same names by the `nested` object that they are in. */
  readonly byNestedPath: ReadonlyMap<string | undefined, readonly string[]>;
}

/** By default the engine tries only the first 50 words that start alike. */
const EVERY_WORD = 2 ** 31 - 1;

const asWholeWords = (query: string, { phrase }: SearchTerm): Json => ({
  query,
  ...(phrase ? { type: 'phrase' } : { operator: 'and' }),
});

/** The engine takes the last word for a prefix only if no sign follows it, as one does in `lam*`. */
const asPrefix = (query: string, { phrase }: SearchTerm): Json => ({
  query: /^.*[\p{L}\p{N}\p{M}]/su.exec(query)?.[0] ?? query,
  ...(phrase
    ? { type: 'phrase_prefix', max_expansions: EVERY_WORD }
    : { type: 'bool_prefix', operator: 'and' }),
});

/** With `lenient`, a word is not an error to a field of numbers. */
const inFields = (fields: readonly string[], { query, ...form }: Json): Json => ({
  multi_match: { query, fields: [...fields], ...form, lenient: true },
});

/** A hit has the term if it matches any of these. A whole word matches its prefix too, and so scores higher. */
function matchesOf(term: SearchTerm, { byNestedPath, typing, isPrefix }: NamedSearch): Json[] {
  const forms = spellingsOf(term.text, typing).flatMap((text) => [
    asWholeWords(text, term),
    ...(isPrefix ? [asPrefix(text, term)] : []),
  ]);
  return [...byNestedPath].flatMap(([path, fields]): Json[] => {
    const matches = forms.map((form) => inFields(fields, form));
    return path === undefined
      ? matches
      : [{ nested: { path, query: matchingAny(matches), score_mode: 'max' } }];
  });
}

/** Matches every hit if the analyser of one of these fields makes nothing of the term, and otherwise those that have it. */
const droppedOrFound = (term: SearchTerm, fields: readonly string[], { typing }: NamedSearch): Json[] =>
  spellingsOf(term.text, typing).map((text) =>
    inFields(fields, { ...asWholeWords(text, term), zero_terms_query: 'all' }),
  );

/** Whether `simple_query_string` can say it, which takes far fewer clauses. */
const isSimple = ({ isPrefix, byNestedPath }: NamedSearch) =>
  !isPrefix && [...byNestedPath.keys()].every((path) => path === undefined);

/** Asks for a term, unless every field's analyser drops it. */
function needing(term: SearchTerm, search: NamedSearch): Json {
  const inEachField = search.fields.map((field) => matchingAny(droppedOrFound(term, [field], search)));
  return matchingAny([...matchesOf(term, search), { bool: { filter: inEachField } }]);
}

/**
 * Asks for all the terms. It passes over a term if every field's analyser drops it, as they drop
 * a stop word, and still asks for it if one of them keeps it. Each of its operators in the request's text is escaped.
 */
function needingAll(terms: readonly SearchTerm[], { fields, typing }: NamedSearch): Json {
  const printed = terms.map(({ text, phrase }) => {
    const spellings = spellingsOf(text, typing).map((spelling) => spelling.replace(/[\\"()|+]/g, '\\$&'));
    const alternatives = spellings.map((spelling) => (phrase ? `"${spelling}"` : spelling)).join(' | ');
    return spellings.length > 1 ? `(${alternatives})` : alternatives;
  });
  return {
    simple_query_string: {
      query: printed.join(' '),
      fields: [...fields],
      default_operator: 'and',
      flags: 'OR|PHRASE|PRECEDENCE|ESCAPE|WHITESPACE',
      lenient: true,
    },
  };
}

/** The clauses of a `bool` that finds all of several terms. */
function clausesForAll(terms: readonly SearchTerm[], search: NamedSearch): Json {
  const [words, signs] = partition(terms, ({ text }) => hasWords(text));
  const matches = (some: readonly SearchTerm[]) => some.flatMap((term) => matchesOf(term, search));
  // A keyword field keeps `&`. It is passed over all the same, or `Tom & Jerry` would not find that title.
  const must = signs.map((term) => matchingAny(droppedOrFound(term, search.fields, search)));
  if (words.length === 0) return { must, filter: [matchingAny(matches(signs))] };
  // The filter finds the hits. `should` scores each term by its best field.
  const scored = { ...(must.length > 0 && { must }), should: matches(words) };
  return isSimple(search)
    ? { ...scored, filter: [needingAll(words, search)] }
    : { ...scored, minimum_should_match: 1, filter: words.map((term) => needing(term, search)) };
}

function withNames(search: Search, mapping: Mapping, nestedPath: string | undefined): NamedSearch {
  const byNestedPath = new Map<string | undefined, NonEmpty<string>>();
  for (const mapped of search.fields.map((field) => mapping.of(field)))
    append(byNestedPath, pathsWithin(mapped, nestedPath)?.at(-1), mapped.searchName!);
  return { ...search, fields: [...byNestedPath.values()].flat(), byNestedPath };
}

export function printSearch(condition: Search, mapping: Mapping, nestedPath: string | undefined): Json {
  const search = withNames(condition, mapping, nestedPath);
  const [excluded, wanted] = partition(search.terms, (term) => term.excluded);
  const must_not = excluded.flatMap((term) => matchesOf(term, search));
  const exclusions = must_not.length > 0 && { must_not };
  if (wanted.length > 1 && search.needs === 'all')
    return { bool: { ...clausesForAll(wanted, search), ...exclusions } };
  const should = wanted.flatMap((term) => matchesOf(term, search));
  if (should.length > 1) return { bool: { should, minimum_should_match: 1, ...exclusions } };
  return exclusions ? { bool: { ...(should.length > 0 && { must: should }), ...exclusions } } : should[0]!;
}
