// The parts of a body that can see past a condition which is meant to hold for all documents.
import uniqBy from 'lodash/uniqBy.js';
import { culpritAt, problemOf, type Problem } from '../../../checks/problem.js';
import { restrictionsOf, type Restriction } from '../../../checks/restrictions.js';
import type { Site } from '../../../contract/site.js';
import { Marker } from '../../../placeholders/marker.js';
import type { RequestParser } from '../../../request/parser.js';
import { entriesOf, isJson, itemsOf, onlyEntryOf, writtenChildrenOf, type Json } from '../json.js';
import { SCORED_KEYS } from '../methods/filters.js';
import { decidesHits } from '../methods/report.js';
import { isShouldOptional } from '../ranking.js';

type Markers = readonly (Marker | undefined)[];

const contains = (node: unknown, markers: Markers): boolean =>
  (node instanceof Marker && markers.includes(node)) ||
  writtenChildrenOf(node).some((child) => contains(child, markers));

/** For a kind of query that matches only what another matches: the key of that one. */
const INNER_KEYS: Readonly<Record<string, string>> = {
  ...SCORED_KEYS,
  nested: 'query',
  has_child: 'query',
  has_parent: 'query',
};

/** Whether every document that matches a query meets the condition. `anyOf()` says that others are meant to pass. */
function holdsIn(query: unknown, markers: Markers): boolean {
  const [kind = '', body] = onlyEntryOf(query) ?? [];
  if (!isJson(body)) return contains(query, markers);
  const holds = (inner: unknown) => holdsIn(inner, markers);
  const holdsInEach = (list: unknown) => itemsOf(list).length > 0 && itemsOf(list).every(holds);
  if (Object.hasOwn(INNER_KEYS, kind)) return holds(body[INNER_KEYS[kind]!]);
  if (kind === 'dis_max' || kind === 'hybrid')
    return holdsInEach(body.queries) || contains(body.filter, markers);
  // It adds its documents whatever the query finds.
  if (kind === 'pinned') return false;
  if (kind !== 'bool') return contains(body, markers);
  return (
    [body.must, body.filter].flatMap(itemsOf).some(holds) ||
    contains(body.must_not, markers) ||
    (!isShouldOptional(body) && holdsInEach(body.should))
  );
}

const aggregationsIn = (owner: Json) =>
  entriesOf(owner.aggs ?? owner.aggregations).filter(([, one]) => isJson(one)) as [string, Json][];

/** What some aggregations, or those within them, show of other documents than their own. */
function leaksOf(owner: Json, markers: Markers): string[] {
  return aggregationsIn(owner).flatMap(([name, aggregation]) => {
    const { global, terms, multi_terms, significant_terms, significant_text } = aggregation;
    const [listing, comparing] = [terms ?? multi_terms, significant_terms ?? significant_text];
    const least = isJson(listing) ? listing.min_doc_count : undefined;
    const mayBeZero = least instanceof Marker || String(least) === '0';
    const own = [
      global && 'is global, and so reads the whole index',
      mayBeZero && 'may have min_doc_count: 0, and then lists the values of the whole index',
      isJson(comparing) &&
        !holdsIn(comparing.background_filter, markers) &&
        'counts the whole index as its background',
    ];
    return [
      ...own.flatMap((leak) => (leak ? `The aggregation ${name} ${String(leak)}` : [])),
      ...leaksOf(aggregation, markers),
    ];
  });
}

/** One sentence for each way in which the body sees past the condition. */
function waysPast(written: Json, markers: Markers): string[] {
  const { query, post_filter, knn, suggest } = written;
  const nearest = itemsOf(knn).filter(isJson);
  const holds = (filter: unknown) => itemsOf(filter).some((one) => holdsIn(one, markers));
  const inQuery = holds(query) || (query === undefined && nearest.length > 0);
  const inKnn = nearest.every(({ filter }) => holds(filter));
  const inHits = holds(post_filter);
  const unfiltered = aggregationsIn(written).filter(([, { filter }]) => !holds(filter));
  return [
    !inHits &&
      !inQuery &&
      'The query finds documents that do not meet the condition. Put it under filter or must, and not under should',
    !inHits &&
      !inKnn &&
      'The top-level knn finds documents beside the query. Put the condition into its filter too',
    inHits &&
      !(inQuery && inKnn) &&
      unfiltered.length > 0 &&
      'post_filter does not narrow aggregations. Put the condition into the query',
    entriesOf(suggest).length > 0 && 'A suggester reads the whole index',
    ...leaksOf(written, markers),
  ].filter((way) => typeof way === 'string');
}

/** A `value()` may also be a size or a boost. */
const isCondition = ({ role, place }: Site) =>
  role === 'value' ? /\.(terms?|range|ids|prefix|match\w*|parent_id)\./.test(place) : role !== 'sort';

function problemsOf({ param, description, sites }: Restriction, written: Json): Problem[] {
  const conditions = sites.filter(isCondition);
  const site = conditions.find(decidesHits);
  const markers = conditions.map(({ marker }) => marker);
  return (site ? waysPast(written, markers) : []).map((way) =>
    problemOf('bypassed', culpritAt(param, site!), `The body sees past ${description}. ${way}`),
  );
}

export function findBypassed(parser: RequestParser, written: Json): Problem[] {
  // A request chooses its own filters and its search text, so they protect no documents.
  const isFixedOrRequired = ({ param, sites, isDeclared }: Restriction) =>
    isDeclared &&
    param !== parser.settings.keys.filter &&
    !sites.some(({ role, required }) => role === 'search' && required);
  const restrictions = uniqBy(restrictionsOf(parser).filter(isFixedOrRequired), ({ param }) => param);
  return restrictions.flatMap((restriction) => problemsOf(restriction, written));
}
