// A filled query as a list of filters, so that two queries can share what they have in common.
import { isJson, itemsOf, mustNot, onlyEntryOf, type Json } from '../json.js';
import { isShouldOptional } from '../ranking.js';

/** For a kind of query that only changes the scores of another: the key of that one. */
export const SCORED_KEYS: Readonly<Record<string, string>> = {
  constant_score: 'filter',
  function_score: 'query',
  script_score: 'query',
  boosting: 'positive',
};

function filtersOfBool(bool: Json): Json[] {
  const { must, filter, must_not, should, minimum_should_match } = bool;
  const required = [must, filter].flatMap(itemsOf);
  const hasShould = minimum_should_match !== undefined || itemsOf(should).length > 0;
  // Beside a filter, a `minimum_should_match` such as 25% may round down to 0. Without one, it would be 1.
  const alternatives = {
    should,
    minimum_should_match,
    ...(required.length > 0 && { filter: { match_all: {} } }),
  };
  return [
    ...required.flatMap(filtersOf),
    ...itemsOf(must_not).map((query) => mustNot(query as Json)),
    ...(hasShould && !isShouldOptional(bool) ? [{ bool: alternatives }] : []),
  ];
}

/** A document matches the query if it matches all of these. The query must have no `min_score`. */
export function filtersOf(query: unknown): Json[] {
  const [kind = 'match_all', body] = onlyEntryOf(query) ?? [];
  if (query === undefined || (kind === 'match_all' && body)) return [];
  if (!isJson(body)) return [query as Json];
  if (kind === 'bool') return filtersOfBool(body);
  return Object.hasOwn(SCORED_KEYS, kind) ? filtersOf(body[SCORED_KEYS[kind]!]) : [query as Json];
}

/** Those that every hit of a body matches. */
export const filtersOfHits = ({ query, post_filter }: Json) => [
  ...filtersOf(query),
  ...filtersOf(post_filter),
];
