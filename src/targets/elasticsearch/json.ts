import castArray from 'lodash/castArray.js';
import { Marker } from '../../placeholders/marker.js';

export type Json = Record<string, unknown>;

/** A plain object, also one of another realm. */
export function isJson(node: unknown): node is Json {
  if (typeof node !== 'object' || node === null) return false;
  const prototype: object | null = Object.getPrototypeOf(node);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The values of an object, or the items of an array. */
export const childrenOf = (node: unknown): unknown[] =>
  isJson(node) || Array.isArray(node) ? Object.values(node) : [];

/** The same, but also the queries within `anyOf()`, `allOf()` and `not()`. */
export const writtenChildrenOf = (node: unknown): readonly unknown[] =>
  node instanceof Marker && node.is('anyOf', 'allOf', 'not') ? node.mark.parts : childrenOf(node);

/** The keys and the values of an object. Anything else has none. */
export const entriesOf = (node: unknown): [string, unknown][] => (isJson(node) ? Object.entries(node) : []);

/** The items of a key that takes one thing or a list of them. */
export const itemsOf = (node: unknown): unknown[] => castArray<unknown>(node ?? []);

/** The key and the value of an object that has only one, as a query has. */
export function onlyEntryOf(node: unknown): [key: string, value: unknown] | undefined {
  const entries = entriesOf(node).filter(([, value]) => value !== undefined);
  return entries.length === 1 ? entries[0] : undefined;
}

export const holdsMarker = (node: unknown): boolean =>
  node instanceof Marker || childrenOf(node).some(holdsMarker);

/** Whether it holds a placeholder of any kind but `value()`. */
export const holdsCondition = (node: unknown): boolean =>
  node instanceof Marker ? !node.is('value') : childrenOf(node).some(holdsCondition);

/** A query that matches what any of these matches. */
export const matchingAny = (queries: Json[]): Json =>
  queries.length === 1 ? queries[0]! : { bool: { should: queries, minimum_should_match: 1 } };

export const mustNot = (query: Json): Json => ({ bool: { must_not: [query] } });
export const exists = (field: string): Json => ({ exists: { field } });

/** A query that matches what all of these match, with no score. */
export const matchingAll = (queries: readonly Json[]): Json =>
  queries.length > 1 ? { bool: { filter: queries } } : (queries[0] ?? { match_all: {} });

/** The hits of a query that also match a filter, with the same scores. With no query, every document is a hit. */
export const narrowedBy = (filter: Json, query: unknown = { match_all: {} }): Json => ({
  bool: { must: [query], filter: [filter] },
});

/** OpenSearch's `hybrid` has to be the whole query. */
export const isHybrid = (query: unknown) => onlyEntryOf(query)?.[0] === 'hybrid';
