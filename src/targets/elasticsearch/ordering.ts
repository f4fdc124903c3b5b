// What the engine asks of the keys that order and page a search, once all of them are filled.
import type { Settings } from '../../contract/settings.js';
import { paramError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { holdsMarker, isHybrid, isJson, itemsOf, onlyEntryOf, type Json } from './json.js';
import type { Mapping } from './mapping/mapping.js';
import { isDescending, onMappedField, printSort, sortsOf, type BodySort } from './print/sorts.js';
import { ranksHits } from './ranking.js';

/** Whether the hits come best first, as they do with no sort. */
const isByScore = (sorts: readonly BodySort[]) =>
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

/** Elasticsearch's client takes `age:desc`, and sends it in the URL. */
function withoutColon(sort: BodySort): BodySort {
  const [, field, order] = /^(.*):(asc|desc)$/.exec(sort[0]) ?? [];
  return field ? [field, { order }] : sort;
}

/** With these, the engine takes no sort but that by score. */
const takesNoSort = ({ rescore, retriever, rank, query }: Json) =>
  itemsOf(rescore).length > 0 || !!retriever || !!rank || isHybrid(query);

/** The body with its sorts on the fields that the mapping has for them, and with the key as the last. */
export function withMappedSortsAndKey(body: Json, mapping: Mapping, key: readonly string[]): Json {
  const written = sortsOf(body).map(withoutColon);
  const tieBreakers = takesNoSort(body) ? [] : key;
  if (tieBreakers.length === 0 && (!mapping.mappings || written.length === 0)) return body;
  const first: BodySort[] =
    written.length === 0 && ranksHits(body) ? [['_score', { order: 'desc' }]] : written;
  const sorts = first.map((sort) => onMappedField(sort, mapping));
  const added = tieBreakers
    .map((name) => onMappedField([name, { order: 'asc' }], mapping))
    .filter(([name]) => !sorts.some(([field]) => field === name));
  const all = [...sorts, ...added];
  return { ...body, sort: all.map(printSort), ...(mustCountAllHits(all) && { track_total_hits: true }) };
}

/** OpenSearch fails on a numeric sort through `nested`, or sorts wrongly, unless it counts every hit. */
export const mustCountAllHits = (sorts: readonly BodySort[]) => sorts.some(([, { nested }]) => nested);

/** OpenSearch may never answer if its own stand-in for a missing `date_nanos` is before 1970. Elasticsearch's is 0 already. */
export function withValidMissingTimes(body: Json, mapping: Mapping): Json {
  const needsZero = (sort: BodySort) => {
    const [name, { missing = '_last', numeric_type }] = sort;
    const isLeast = missing === (isDescending(sort) ? '_last' : '_first');
    return isLeast && !numeric_type && mapping.find(name)?.type === 'date_nanos';
  };
  const sorts = sortsOf(body);
  if (!sorts.some(needsZero)) return body;
  return {
    ...body,
    sort: sorts.map((sort) => printSort(needsZero(sort) ? [sort[0], { ...sort[1], missing: 0 }] : sort)),
  };
}
