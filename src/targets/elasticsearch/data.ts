// The parts of a body that are not queries, though queries and sorts may stand within them.
import cloneDeep from 'lodash/cloneDeep.js';
import type { Test } from '../../conditions/condition.js';
import { toJson } from '../../conditions/field.js';
import { Marker } from '../../placeholders/marker.js';
import { asRowCount, LIST_OF_VALUES, ONE_VALUE } from '../../request/value-predicates.js';
import { refuseIncomplete } from '../../request/requirements.js';
import { declareSorts } from '../sorts.js';
import { nameOf, placeIn } from '../target-template.js';
import { at, holdsMarker, isJson, listOf, objectOf, orMatchAll } from './part.js';
import type { Essential, Part, Spot } from './part.js';
import { readQuery } from './query.js';

/** Settings that have a default, so that an absent `value()` just leaves them out. */
const SETTINGS = new Set(
  `boost seed weight factor modifier missing max_boost min_score tie_breaker minimum_should_match negative_boost fuzziness
   slop operator analyzer prefix_length max_expansions score_mode boost_mode time_zone size from timeout track_total_hits
   terminate_after min_doc_count offset decay _name`.split(/\s+/),
);
const BOUNDS = ['gt', 'gte', 'lt', 'lte'];
const LISTS = ['values', 'ids', 'terms', 'fields', 'query_vector', '_source', 'includes', 'excludes'];
const NAMED_QUERIES = ['query', 'filter', 'rescore_query', 'background_filter'];

function readValue(marker: Marker, spot: Spot): Part {
  if (!marker.is('value'))
    throw marker.error(`stands at ${spot.path.join('.')}, where no query can. Use value()`);
  const [key = '', parent, grandparent] = spot.path.toReversed();
  const isField = ['term', 'terms', 'match', 'match_phrase', 'prefix', 'wildcard', 'params'].includes(
    parent ?? '',
  );
  const inAggregation = spot.essentials === undefined && parent === 'terms';
  const isSetting =
    (SETTINGS.has(key) && (!isField || inAggregation || (parent === 'terms' && key === 'boost'))) ||
    (grandparent === 'range' && BOUNDS.includes(key));
  const isList = !isSetting && (isField ? parent === 'terms' && !inAggregation : LISTS.includes(key));
  const isCount = isSetting && (key === 'size' || key === 'from');
  const place = placeIn(spot.path.join('.'), !isSetting && !spot.essentials);
  const site = spot.declarations.value(
    isCount ? asRowCount(marker) : marker,
    place,
    isList ? LIST_OF_VALUES : ONE_VALUE,
  );
  if (!isSetting) spot.essentials?.push({ site, name: marker.name });
  return ({ holes }) => {
    const values = (holes[site] as Test | undefined)?.values.map(toJson);
    return isList ? values : values?.[0];
  };
}

/** Reads something that drops out when its essential `value()`s are all absent. Only some absent is an error. */
export function readWhole<Result>(spot: Spot, read: (spot: Spot) => Part<Result>): Part<Result> {
  const essentials: Essential[] = [];
  const part = read({ ...spot, essentials });
  return (job) => {
    const refuse = refuseIncomplete(essentials, job.holes);
    if (refuse === undefined) return part(job);
    job.issues.push(...refuse);
    return undefined;
  };
}

function readSorts(node: unknown, spot: Spot): Part {
  const items = [node].flat();
  const markers = items.filter((item) => item instanceof Marker);
  const { pick } = declareSorts(markers, spot.declarations);
  const parts = items.map((item, i): Part => {
    if (!(item instanceof Marker)) return readWhole(spot, (inner) => readData(item, inner));
    if (i !== items.indexOf(markers[0])) return () => undefined;
    return ({ sorts }) =>
      pick(sorts).map(({ field, direction = 'asc', nulls }) => ({
        [nameOf(field)]: { order: direction, ...(nulls && { missing: `_${nulls}` }) },
      }));
  });
  return (job) => {
    const sorts = parts.flatMap((part) => part(job) ?? []);
    return sorts.length > 0 ? sorts : undefined;
  };
}

function readProperty(node: unknown, key: string, outer: Spot): Part {
  const [parent, grandparent] = outer.path.toReversed();
  const spot = at(outer, key);
  const filtering = { ...spot, scores: false };
  const isName =
    parent === 'aggs' || parent === 'aggregations' || parent === 'params' || parent === 'rescore';
  if (!holdsMarker(node) || isName || (outer.essentials && node instanceof Marker && node.is('value')))
    return readData(node, spot);
  if (key === 'sort') return readSorts(node, spot);
  if (key === 'post_filter' || key === 'highlight_query') return readQuery(node, filtering);
  if (
    key === 'filters' &&
    (parent === 'filters' || parent === 'adjacency_matrix') &&
    grandparent !== 'aggs' &&
    grandparent !== 'aggregations'
  ) {
    // Each bucket stays, so that the response keeps its shape.
    const bucket = (query: unknown) => orMatchAll(readQuery(query, filtering));
    return Array.isArray(node) ? listOf(node.map(bucket)) : objectOf(node as Record<string, unknown>, bucket);
  }
  if (!NAMED_QUERIES.includes(key) || (outer.essentials && key === 'query')) return readData(node, spot);
  if (Array.isArray(node)) return listOf(node.map((query) => readQuery(query, filtering)));
  return orMatchAll(readQuery(node, key === 'query' ? spot : filtering));
}

export function readData(node: unknown, spot: Spot): Part {
  if (node instanceof Marker) return readValue(node, spot);
  if (!holdsMarker(node)) {
    const fixed: unknown = cloneDeep(node);
    return () => cloneDeep(fixed);
  }
  if (isJson(node)) return objectOf(node, (value, key) => readProperty(value, key, spot));
  return listOf(
    (node as unknown[]).map((item) => readData(item, item instanceof Marker ? at(spot, 'item') : spot)),
  );
}
