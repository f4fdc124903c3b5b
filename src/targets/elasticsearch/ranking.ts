// Whether a filled body asks for its best hits first, though it has no sort.
import { isJson, itemsOf, onlyEntryOf, type Json } from './json.js';

/** These say only yes or no. Any other kind of query looks for text, or is there to score. */
const FILTERS = new Set(
  `match_all match_none constant_score term terms terms_set range exists ids prefix wildcard regexp script parent_id
  geo_distance geo_bounding_box geo_polygon geo_grid geo_shape shape xy_shape`.split(/\s+/),
);

const hasBoost = (body: unknown): boolean =>
  isJson(body) && ('boost' in body || Object.values(body).some((inner) => isJson(inner) && 'boost' in inner));

/** Beside `must` or `filter`, a hit need not match `should`, which then only adds to its score. */
export function isShouldOptional({ must, filter, minimum_should_match: least }: Json): boolean {
  const hasOthers = itemsOf(must).length + itemsOf(filter).length > 0;
  return hasOthers && (least === undefined || String(least) === '0');
}

function scoresDiffer(query: unknown): boolean {
  const [kind = 'match_all', body] = onlyEntryOf(query) ?? [];
  if (!isJson(body) || FILTERS.has(kind)) return false;
  if (kind === 'nested' || kind === 'has_child' || kind === 'has_parent') return scoresDiffer(body.query);
  if (kind !== 'bool') return true;
  const should = itemsOf(body.should);
  if (should.length > 0 && isShouldOptional(body)) return true;
  return (
    [...itemsOf(body.must), ...should].some(scoresDiffer) ||
    should.some((one) => hasBoost(onlyEntryOf(one)?.[1]))
  );
}

export const ranksHits = ({ query, knn, indices_boost }: Json) =>
  !!knn || !!indices_boost || scoresDiffer(query);
