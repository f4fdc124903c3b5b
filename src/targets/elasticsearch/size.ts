// The size of a body, as the engine's own limits count it.
import sum from 'lodash/sum.js';
import { CLAUSES_OF_NUMBER } from '../clauses.js';
import { countWords } from '../words.js';
import { childrenOf, isJson, itemsOf, onlyEntryOf, type Json } from './json.js';
import { queryKindOf } from './layouts/queries.js';

/** The keys under which a kind of query has other queries. */
function innerKeysOf(name: string, body: Json): string[] {
  const keys = queryKindOf(name, body)?.keys ?? {};
  return Object.keys(keys).filter((key) => keys[key]!.content.is === 'queries');
}

/** How many queries stand one within another, as `indices.query.bool.max_nested_depth` counts them. */
export function depthOf(node: unknown): number {
  if (typeof node !== 'object' || node === null) return 1;
  let deepest = 1;
  for (const [key, part] of Object.entries(node)) {
    const holdsQueries = isJson(part) && innerKeysOf(key, part).some((one) => one in part);
    deepest = Math.max(deepest, depthOf(part) + Number(holdsQueries));
  }
  return deepest;
}

const isTime = (value: unknown) => typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value);
const isNumber = (value: unknown) => typeof value === 'number' || /^-?[\d.]+$/.test(value as string);

function scalarsOf(node: unknown): unknown[] {
  return isJson(node) || Array.isArray(node) ? childrenOf(node).flatMap(scalarsOf) : [node];
}

function clausesOfValues(body: Json): number {
  const values = scalarsOf(body).filter((leaf) => typeof leaf !== 'object');
  // A list is one clause, but a list of times is one for each.
  const times = values.filter(isTime).length;
  const isList = Object.values(body).some(Array.isArray);
  if (isList && times > 0) return times * CLAUSES_OF_NUMBER;
  return times > 0 || values.some(isNumber) ? CLAUSES_OF_NUMBER : 1;
}

/** One for each word in each field. A phrase is one clause. */
function clausesOfText({ query, fields, type }: Json, hasPhrases = false): number {
  const text = typeof query === 'string' && type !== 'phrase' ? query : '';
  const words = countWords(
    hasPhrases
      ? text.replace(/\\.|"(?:\\.|[^"\\])*"/gs, (found) => (found[0] === '"' ? ' a ' : found))
      : text,
  );
  return Math.max(1, words) * Math.max(1, itemsOf(fields).length);
}

function clausesOfMatch(body: Json): number {
  const [keys] = Object.values(body);
  return clausesOfText(isJson(keys) ? keys : { query: keys });
}

const CLAUSES: Readonly<Record<string, (body: Json) => number>> = {
  term: clausesOfValues,
  terms: clausesOfValues,
  range: clausesOfValues,
  match: clausesOfMatch,
  match_bool_prefix: clausesOfMatch,
  multi_match: clausesOfText,
  combined_fields: clausesOfText,
  simple_query_string: (body) => clausesOfText(body, true),
  query_string: (body) => clausesOfText(body, true),
  terms_set: (body) => itemsOf((Object.values(body)[0] as Json | undefined)?.terms).length,
};

/** About how many clauses the engine makes of a query, or of an array of them, with its standard analyser. */
export function countClauses(query: unknown): number {
  if (Array.isArray(query)) return sum(query.map(countClauses));
  const [name = '', body] = onlyEntryOf(query) ?? [];
  if (!isJson(body)) return 1;
  if (Object.hasOwn(CLAUSES, name)) return CLAUSES[name]!(body);
  return Math.max(1, countClauses(innerKeysOf(name, body).flatMap((key) => itemsOf(body[key]))));
}
