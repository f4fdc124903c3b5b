// What the engine asks of the keys that order and page a search, once all of them are filled.
import type { Settings } from '../../contract/settings.js';
import { paramError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { holdsMarker, isJson, itemsOf, onlyEntryOf, type Json } from './json.js';

type Sort = readonly [field: string, options: Json];

/** Each sort in its long form. The engine also takes `'age'` and `{ age: 'desc', name: 'asc' }`. */
const sortsOf = ({ sort }: Json): Sort[] =>
  itemsOf(sort).flatMap((item): Sort[] =>
    isJson(item)
      ? Object.entries(item).map(([field, order]) => [field, isJson(order) ? order : { order }])
      : [[String(item), {}]],
  );

/** Whether the hits come best first, as they do with no sort. */
const isByScore = (sorts: readonly Sort[]) =>
  sorts.length <= 1 && sorts.every(([field, { order }]) => field === '_score' && order !== 'asc');

/** Refuses a request whose sorts or page the engine does not take beside the rest of the body. */
export function checkOrdering(filled: Json, written: Json, { keys }: Settings): void {
  const sorts = sortsOf(filled);
  const isSortedByRequest = holdsMarker(written.sort);
  if (isSortedByRequest && itemsOf(filled.rescore).length > 0 && !isByScore(sorts))
    throw paramError(keys.order, 'not_allowed', 'cannot be used: this search ranks its hits with rescore');
  const after = itemsOf(filled.search_after);
  if (after.length === 0) return;
  const name = itemsOf(written.search_after).find((item) => item instanceof Marker)?.name;
  if (Number(filled.from) > 0)
    throw paramError(keys.page, 'not_allowed', `cannot be used together with ${name ?? 'search_after'}`);
  if (name === undefined && !isSortedByRequest) return;
  const refuse = (problem: string) => paramError(name ?? keys.order, 'invalid_value', problem);
  // A point in time adds a sort of its own.
  const counts = filled.pit ? [sorts.length, sorts.length + 1] : [sorts.length];
  if (isByScore(sorts) || !counts.includes(after.length))
    throw refuse('does not fit: search_after needs a sort, and one value for each field of that sort');
  if (isJson(filled.collapse) && (sorts.length > 1 || sorts[0]![0] !== filled.collapse.field))
    throw refuse('does not fit: search_after beside collapse needs a sort by the collapsed field alone');
}

/** With `match_all` and one sort, OpenSearch loses the documents that lack the field, unless the sort says where they go. */
export function keepingMissing(body: Json): Json {
  const [sort, second] = sortsOf(body);
  if (!sort || second || onlyEntryOf(body.query)?.[0] !== 'match_all') return body;
  const [field, options] = sort;
  // `_score` and its kin are no fields, and a client sends `age:desc` in the URL.
  if (/^_|:/.test(field)) return body;
  return { ...body, sort: [{ [field]: { ...options, missing: options.missing ?? '_last' } }] };
}
