// The parts of a body that are not queries, though queries and sorts may stand within them.
import cloneDeep from 'lodash/cloneDeep.js';
import type { Comparison } from '../../conditions/condition.js';
import { asRowCount, LIST_OF_VALUES, ONE_VALUE } from '../../contract/value-predicates.js';
import { Marker } from '../../placeholders/marker.js';
import { refuseIncomplete } from '../../request/placement/required.js';
import { declareSorts } from '../sorts.js';
import { nameOf, siteContextIn } from '../target-template.js';
import { at, holdsMarker, isJson, listOf, objectOf, orMatchAll } from './part.js';
import type { BodyLocation, BodyPart, NeededValue } from './part.js';
import { valuesOf } from './print.js';

/** Settings that have a default, so that an absent `value()` just leaves them out. */
const SETTINGS = new Set(
  `boost seed weight factor modifier missing max_boost min_score tie_breaker minimum_should_match negative_boost fuzziness
   slop operator analyzer prefix_length max_expansions score_mode boost_mode time_zone size from timeout track_total_hits
   terminate_after min_doc_count offset decay _name`.split(/\s+/),
);
const BOUNDS = ['gt', 'gte', 'lt', 'lte'];
const LISTS = ['values', 'ids', 'terms', 'fields', 'query_vector', '_source', 'includes', 'excludes'];
const NAMED_QUERIES = ['query', 'filter', 'rescore_query', 'background_filter'];

function analyseValue(marker: Marker, location: BodyLocation): BodyPart {
  if (!marker.is('value'))
    throw marker.error(`stands at ${location.path.join('.')}, where a query is not allowed. Use value()`);
  const [key = '', parent, grandparent] = location.path.toReversed();
  const isField = ['term', 'terms', 'match', 'match_phrase', 'prefix', 'wildcard', 'params'].includes(
    parent ?? '',
  );
  const inAggregation = location.neededValues === undefined && parent === 'terms';
  const isSetting =
    (SETTINGS.has(key) && (!isField || inAggregation || (parent === 'terms' && key === 'boost'))) ||
    (grandparent === 'range' && BOUNDS.includes(key));
  const isList = !isSetting && (isField ? parent === 'terms' && !inAggregation : LISTS.includes(key));
  const isCount = isSetting && (key === 'size' || key === 'from');
  const context = siteContextIn(location.path.join('.'), !isSetting && !location.neededValues);
  const site = location.declarations.value(
    isCount ? asRowCount(marker) : marker,
    context,
    isList ? LIST_OF_VALUES : ONE_VALUE,
  );
  if (!isSetting) location.neededValues?.push({ site, name: marker.name });
  return ({ bySite }) => {
    const comparison = bySite[site] as Comparison | undefined;
    const values = comparison && valuesOf(comparison, key);
    return isList ? values : values?.[0];
  };
}

/** Analyses something that drops out when its essential `value()`s are all absent. Only some absent is an error. */
export function analyseWhole<Result>(
  location: BodyLocation,
  analyse: (location: BodyLocation) => BodyPart<Result>,
): BodyPart<Result> {
  const neededValues: NeededValue[] = [];
  const part = analyse({ ...location, neededValues });
  return (request) => {
    const refuse = refuseIncomplete(neededValues, request.bySite);
    if (refuse === undefined) return part(request);
    request.issues.push(...refuse);
    return undefined;
  };
}

function analyseSorts(node: unknown, location: BodyLocation): BodyPart {
  const items = [node].flat();
  const markers = items.filter((item) => item instanceof Marker);
  const { pick } = declareSorts(markers, location.declarations);
  const parts = items.map((item, i): BodyPart => {
    if (!(item instanceof Marker)) return analyseWhole(location, (inner) => analyseData(item, inner));
    if (i !== items.indexOf(markers[0])) return () => undefined;
    return ({ sorts }) =>
      pick(sorts).map(({ field, direction = 'asc', nulls }) => ({
        [nameOf(field)]: { order: direction, ...(nulls && { missing: `_${nulls}` }) },
      }));
  });
  return (request) => {
    const sorts = parts.flatMap((part) => part(request) ?? []);
    return sorts.length > 0 ? sorts : undefined;
  };
}

function analyseProperty(node: unknown, key: string, outer: BodyLocation): BodyPart {
  const [parent, grandparent] = outer.path.toReversed();
  const location = at(outer, key);
  const filtering = { ...location, scores: false };
  const isName =
    parent === 'aggs' || parent === 'aggregations' || parent === 'params' || parent === 'rescore';
  if (!holdsMarker(node) || isName || (outer.neededValues && node instanceof Marker && node.is('value')))
    return analyseData(node, location);
  if (key === 'sort') return analyseSorts(node, location);
  if (key === 'post_filter' || key === 'highlight_query') return location.analyseQuery(node, filtering);
  if (
    key === 'filters' &&
    (parent === 'filters' || parent === 'adjacency_matrix') &&
    grandparent !== 'aggs' &&
    grandparent !== 'aggregations'
  ) {
    // Each bucket stays, so that the response keeps its shape.
    const bucket = (query: unknown) => orMatchAll(location.analyseQuery(query, filtering));
    return Array.isArray(node) ? listOf(node.map(bucket)) : objectOf(node as Record<string, unknown>, bucket);
  }
  if (!NAMED_QUERIES.includes(key) || (outer.neededValues && key === 'query'))
    return analyseData(node, location);
  if (Array.isArray(node)) return listOf(node.map((query) => location.analyseQuery(query, filtering)));
  return orMatchAll(location.analyseQuery(node, key === 'query' ? location : filtering));
}

export function analyseData(node: unknown, location: BodyLocation): BodyPart {
  if (node instanceof Marker) return analyseValue(node, location);
  if (!holdsMarker(node)) {
    const fixed: unknown = cloneDeep(node);
    return () => cloneDeep(fixed);
  }
  if (isJson(node)) return objectOf(node, (value, key) => analyseProperty(value, key, location));
  return listOf(
    (node as unknown[]).map((item) =>
      analyseData(item, item instanceof Marker ? at(location, 'item') : location),
    ),
  );
}
