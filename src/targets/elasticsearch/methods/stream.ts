// All the hits of a filled body, in batches.
import omit from 'lodash/omit.js';
import { TemplateError } from '../../../errors.js';
import { rowsInBatches, sliceAt } from '../../../reports/slices.js';
import type { Json } from '../json.js';
import { isVolatile, sortsOf } from '../print/sorts.js';
import { HitFetcher } from './hits.js';
import { rankedRows } from './ranked-rows.js';
import { BESIDE_HITS, type Source } from './source.js';

/** Each request goes through the matches anew, so small batches would be slow. */
const BATCH = 5_000;

/** With no key, only one request can be sure to have each hit once. */
async function* rowsAtOnce(source: Source, body: Json): AsyncGenerator<unknown, void, undefined> {
  const { lastRow } = source.body.settings.limits;
  const size = Math.min(lastRow, 2 ** 30);
  const { results, hasMore } = await sliceAt(new HitFetcher(source, body), { offset: 0 }, size);
  if (hasMore)
    throw new TemplateError(
      `stream() needs the option key for more than ${size} hits, such as { key: 'id' }`,
    );
  yield* results;
}

export function streamRows(source: Source, filled: Json): AsyncGenerator<unknown, void, undefined> {
  const body = omit(filled, BESIDE_HITS);
  if (source.body.key.length === 0) return rowsAtOnce(source, body);
  const size = Math.min(BATCH, source.body.settings.limits.lastRow);
  if (sortsOf(body).some(isVolatile)) return rankedRows(source, body, size);
  const fetcher = new HitFetcher(source, body);
  return rowsInBatches((start) => {
    if ('after' in start) fetcher.checkCanStream(start.after);
    return sliceAt(fetcher, start, size);
  });
}
