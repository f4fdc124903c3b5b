// Aggregations that know how to read their own part of an answer.
import { matchingAll, type Json } from '../json.js';
import { requirePart } from './answer.js';

export interface Aggregation<Result> {
  /** One aggregation or several, by name. */
  readonly aggs: Json;
  /** Takes the bucket that they stand in. */
  read(bucket: Json): Result;
}

export const aggregation = <Result>(
  name: string,
  body: Json,
  read: (answer: Json) => Result,
): Aggregation<Result> => ({
  aggs: { [name]: body },
  read: (bucket) => read(requirePart(bucket[name], 'aggregations') as Json),
});

export const together = <Result>(all: readonly Aggregation<Result>[]): Aggregation<Result[]> => ({
  aggs: Object.assign({}, ...all.map(({ aggs }) => aggs)),
  read: (bucket) => all.map(({ read }) => read(bucket)),
});

/** Puts aggregations inside another, which takes the name of the first, as that name is unique. */
function within<Result>(outer: Json, { aggs, read }: Aggregation<Result>): Aggregation<Result> {
  return aggregation(Object.keys(aggs)[0]!, { ...outer, aggs }, read);
}

/** Over the documents that match all of these. */
export const filtered = <Result>(filters: readonly Json[], inner: Aggregation<Result>) =>
  filters.length === 0 ? inner : within({ filter: matchingAll(filters) }, inner);

/** Over the children of a `nested` field, if there is a path. */
export const inChildren = <Result>(path: string | undefined, inner: Aggregation<Result>) =>
  path === undefined ? inner : within({ nested: { path } }, inner);

/** The number of documents that match all of these. */
export const documentCount = (name: string, filters: readonly Json[]) =>
  aggregation(name, { filter: matchingAll(filters) }, ({ doc_count }) => doc_count as number);
