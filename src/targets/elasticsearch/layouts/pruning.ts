// What some kinds of query need beyond their keys' roles, so that the rest of one keeps its meaning when a part has gone.
import { Marker } from '../../../placeholders/marker.js';
import { holdsMarker, isJson, itemsOf, onlyEntryOf, type Json } from '../json.js';
import type { Layout } from './layout.js';

type Prune = NonNullable<Layout['prune']>;

const matchAll = () => ({ match_all: {} });
const countOf = (body: Json, ...keys: string[]) => keys.flatMap((key) => itemsOf(body[key])).length;

export const pruneBool: Prune = (filled, written, { score }) => {
  if (countOf(filled, 'must', 'filter', 'should', 'must_not') === 0) return undefined;
  const hasLost = (...keys: string[]) => countOf(written, ...keys) > 0 && countOf(filled, ...keys) === 0;
  const body = { ...filled };
  const should = countOf(filled, 'should');
  const least = /^\d+$/.test(String(filled.minimum_should_match)) ? Number(filled.minimum_should_match) : 0;
  if (hasLost('should')) delete body.minimum_should_match;
  else if (should < countOf(written, 'should') && least > should) body.minimum_should_match = should;
  // Filters alone score 0.
  if (score === 'needed' && (hasLost('must') || hasLost('must', 'should')))
    return { ...body, must: [matchAll()] };
  // Beside a `must` or a `filter`, `should` only adds to the score; alone, one of them would have to match.
  return hasLost('must', 'filter') && should > 0 && least === 0 ? { ...body, filter: [matchAll()] } : body;
};

/** The kinds of query that give all their hits the same score. */
const SAME_SCORE = 'match_all constant_score term terms range exists ids prefix wildcard regexp'.split(' ');

/** Whether a query, as it was written or as it was filled, may score one hit higher than another. */
function ranks(query: unknown): boolean {
  if (query instanceof Marker) return query.is('search', 'anyOf', 'allOf');
  const [kind = '', body] = onlyEntryOf(query) ?? [];
  if (kind !== 'bool' || !isJson(body)) return !SAME_SCORE.includes(kind);
  return countOf(body, 'should') > 0 || itemsOf(body.must).some(ranks);
}

/** With an empty search box, every hit has the same score, and `min_score` could only hide them all. */
export const withoutIdleMinScore =
  (queryKey: string): Prune =>
  (filled, written) => {
    const { min_score, ...rest } = filled;
    const isIdle =
      min_score !== undefined &&
      filled.knn === undefined &&
      itemsOf(written[queryKey]).some(ranks) &&
      !itemsOf(filled[queryKey]).some(ranks);
    return isIdle ? rest : filled;
  };

/**
 * For a query that only changes the score of the one under `queryKey`. With that gone it matches everything, which
 * is harmless only where every hit passes anyway. But its `min_score` is a condition, and has to stay.
 */
export const pruneScorer =
  (queryKey: string): Prune =>
  (filled, written, { everyHitPasses }) => {
    if (queryKey in filled || written[queryKey] === undefined) return filled;
    return everyHitPasses || 'min_score' in filled ? { ...filled, [queryKey]: matchAll() } : undefined;
  };

const FUNCTIONS = 'functions random_score script_score field_value_factor weight gauss linear exp'.split(' ');
const hasFunction = (body: Json) => FUNCTIONS.some((key) => key in body);

export const pruneFunction: Prune = (filled) => (hasFunction(filled) ? filled : undefined);

export const pruneFunctionScore: Prune = (filled, written, scoring) => {
  if (hasFunction(filled)) return pruneScorer('query')(filled, written, scoring);
  if (!('query' in filled)) return undefined;
  // As it was written, the functions ranked the hits too.
  const ranked = hasFunction(written) ? { query: { function_score: written } } : written;
  return withoutIdleMinScore('query')(filled, ranked, scoring);
};

/** A count of children that the request or the server gave is a condition, also with no query beside it. */
export const pruneHasChild: Prune = (filled, written) => {
  if ('query' in filled) return filled;
  const isCounted = ['min_children', 'max_children'].some(
    (key) => key in filled && holdsMarker(written[key]),
  );
  return isCounted ? { ...filled, query: matchAll() } : undefined;
};
