// A stream that is sorted by score. Any write changes every score, so a batch cannot go on from the one before.
// It lists the hits in the order of the key, sorts that list here, and then fetches their rows.
import chunk from 'lodash/chunk.js';
import groupBy from 'lodash/groupBy.js';
import omit from 'lodash/omit.js';
import { TemplateError } from '../../../errors.js';
import type { SortValue } from '../../../reports/slices.js';
import { itemsOf, matchingAny, narrowedBy, type Json } from '../json.js';
import { isDescending, onMappedField, printSort, sortsOf } from '../print/sorts.js';
import type { Hit } from './answer.js';
import { asSortValue, NUMBER, type CursorSort } from './cursor-sorts.js';
import { HitFetcher, toRows } from './hits.js';
import { OF_EACH_HIT, type Source } from './source.js';

interface Listed extends Pick<Hit, '_index' | '_id'> {
  readonly values: readonly SortValue[];
}

const addressOf = ({ _index, _id }: Pick<Hit, '_index' | '_id'>) => `${_index}/${_id}`;

/** The engine orders text by its code points, and JavaScript by UTF-16 units. This moves the surrogates last. */
const byCodePoints = (text: string) =>
  text.replace(/[\ud800-\uffff]/g, (unit) =>
    String.fromCharCode(unit.charCodeAt(0) + (unit < '\ue000' ? 0x2000 : -0x800)),
  );

function toComparable(
  [kind, text]: NonNullable<SortValue>,
  { mapped }: CursorSort,
): string | number | bigint {
  if (mapped?.kind === 'keyword') return byCodePoints(text);
  if (kind === NUMBER || /^-?Infinity$/.test(text)) return Number(text);
  return mapped?.kind === 'integer' ? BigInt(text) : byCodePoints(text);
}

function compareBy(sort: CursorSort, a: SortValue, b: SortValue): number {
  if (!a || !b) return (Number(!a) - Number(!b)) * (sort.sort[1].missing === '_first' ? -1 : 1);
  const [x, y] = [toComparable(a, sort), toComparable(b, sort)];
  return (Number(x > y) - Number(x < y)) * (isDescending(sort.sort) ? -1 : 1);
}

/** Every hit, in the order of the body's sorts. */
async function listHits(source: Source, body: Json, size: number): Promise<Listed[]> {
  const { key, mapping } = source.body;
  const own = new HitFetcher(source, body).sorts;
  const unordered = own.find(({ mapped }) => mapped?.kind === 'ip' || mapped?.type === 'version');
  if (unordered)
    throw new TemplateError(`stream() cannot sort by ${unordered.sort[0]} together with a score`);
  const byKey = key.map((name) => onMappedField([name, { order: 'asc' }], mapping));
  const sort = [...byKey, ...sortsOf(body)].map(printSort);
  const fetcher = new HitFetcher(source, { ...omit(body, OF_EACH_HIT), _source: false, sort });
  const skipped = fetcher.sorts.length - own.length;
  const valuesOf = (hit: Hit) =>
    own.map(({ read }, i): SortValue => {
      const raw = hit.sort?.[skipped + i];
      const value = read(raw, hit);
      return value === undefined ? asSortValue(raw) : value;
    });
  // A hit whose score has changed may come again at the start of the next batch.
  const listed = new Map<string, Listed>();
  for (let some = await fetcher.fromOffset(0, size); ;) {
    for (const hit of some.rows)
      listed.set(addressOf(hit), { _index: hit._index, _id: hit._id, values: valuesOf(hit) });
    if (!some.hasMore || !some.last) break;
    fetcher.checkCanStream(some.last);
    some = await fetcher.fromPosition(some.last, size, false);
  }
  return [...listed.values()].sort((a, b) =>
    own.reduce((order, one, i) => order || compareBy(one, a.values[i]!, b.values[i]!), 0),
  );
}

/** One that has been deleted, or no longer matches, is left out. */
async function fetchListed(source: Source, body: Json, listed: readonly Listed[]): Promise<Hit[]> {
  const wanted = matchingAny(
    Object.entries(groupBy(listed, '_index')).map(([_index, some]) => ({
      bool: { filter: [{ term: { _index } }, { ids: { values: some.map(({ _id }) => _id) } }] },
    })),
  );
  // A top-level `knn` finds its hits beside the query.
  const narrowed = body.knn
    ? { post_filter: { bool: { filter: [wanted, ...itemsOf(body.post_filter)] } } }
    : { query: narrowedBy(wanted, body.query) };
  const { hits } = await source.search({
    ...omit(body, 'sort'),
    ...narrowed,
    size: listed.length,
    track_total_hits: false,
  });
  const byAddress = new Map(hits.map((hit) => [addressOf(hit), hit]));
  return listed.flatMap((one) => byAddress.get(addressOf(one)) ?? []);
}

export async function* rankedRows(
  source: Source,
  body: Json,
  size: number,
): AsyncGenerator<unknown, void, undefined> {
  const first = await new HitFetcher(source, body).fromOffset(0, size);
  if (!first.hasMore) return yield* toRows(source, first.rows);
  for (const some of chunk(await listHits(source, body, size), size))
    yield* toRows(source, await fetchListed(source, body, some));
}
