// Queries, and how each kind is pruned so that the rest keeps its meaning.
import { fillWritten } from '../../conditions/written-condition.js';
import { Marker } from '../../placeholders/marker.js';
import { siteContextIn } from '../target-template.js';
import { analyseData, analyseWhole } from './data.js';
import { at, holdsMarker, isJson, listOf, objectOf } from './part.js';
import type { BodyLocation, BodyPart, Json } from './part.js';
import { printCondition } from './print.js';

/** Returns the pruned query, from its filled body and the body as it was written. */
type Prune = (body: Json, written: Json, location: BodyLocation) => Json | undefined;

interface Compound {
  /** The keys that hold a query or a list of them. */
  readonly queries: readonly string[];
  readonly prune: Prune;
}

const count = (clauses: unknown) => [clauses ?? []].flat().length;
const SCORING_KEYS = ['must', 'query', 'positive', 'organic'];
const FUNCTIONS = [
  'functions',
  'random_score',
  'script_score',
  'field_value_factor',
  'weight',
  'gauss',
  'linear',
  'exp',
];

function pruneBool(body: Json, written: Json): Json | undefined {
  const { minimum_should_match: least, ...rest } = body;
  const [should, required] = [count(body.should), count(body.must) + count(body.filter)];
  if (should + required + count(body.must_not) === 0) return undefined;
  if (should === 0) return { bool: count(written.should) > 0 ? rest : body };
  const hasShrunk = should < count(written.should) && /^\d+$/.test(String(least));
  if (hasShrunk && Number(least) > should) return { bool: { ...body, minimum_should_match: should } };
  // Beside a `must` or a `filter`, `should` only adds to the score; alone, one of them would have to match.
  const wasOptional =
    count(written.must) + count(written.filter) > 0 && (least === undefined || Number(least) === 0);
  return { bool: wasOptional && required === 0 ? { ...body, filter: [{ match_all: {} }] } : body };
}

/** A query that only changes the score of another. */
function scorer(
  type: string,
  inner: string,
  isScoring: (body: Json) => boolean,
  others: string[] = [],
): Compound {
  const prune: Prune = (body, written, { scores }) => {
    const query = body[inner] as Json | undefined;
    if (!isScoring(body)) return query && type === 'function_score' ? { [type]: body } : query;
    if (query || written[inner] === undefined) return { [type]: body };
    // With its query gone it matches everything, which is harmless only where every hit passes anyway.
    return scores ? { [type]: { ...body, [inner]: { match_all: {} } } } : undefined;
  };
  return { queries: [inner, ...others], prune };
}

function wrapper(type: string, inner: string): Compound {
  return { queries: [inner], prune: (body) => (body[inner] === undefined ? undefined : { [type]: body }) };
}

const COMPOUNDS: Readonly<Record<string, Compound>> = {
  bool: { queries: ['must', 'filter', 'should', 'must_not'], prune: pruneBool },
  nested: wrapper('nested', 'query'),
  has_child: wrapper('has_child', 'query'),
  has_parent: wrapper('has_parent', 'query'),
  constant_score: wrapper('constant_score', 'filter'),
  dis_max: wrapper('dis_max', 'queries'),
  function_score: scorer('function_score', 'query', (body) => FUNCTIONS.some((key) => key in body)),
  script_score: scorer('script_score', 'query', (body) => 'script' in body),
  boosting: scorer('boosting', 'positive', (body) => 'negative' in body && 'negative_boost' in body, [
    'negative',
  ]),
  pinned: scorer('pinned', 'organic', (body) => 'ids' in body || 'docs' in body),
};

/** A function whose filter is absent would boost everything, so it goes too. */
function analyseFunction(node: Json, location: BodyLocation): BodyPart {
  const analyse = (value: unknown, key: string, inner: BodyLocation) =>
    (key === 'filter' ? analyseQuery : analyseData)(value, at(inner, key, { scores: false }));
  const part = analyseWhole(location, (inner) => objectOf(node, (value, key) => analyse(value, key, inner)));
  return (request) => {
    const filled = part(request);
    const isWhole =
      filled && 'filter' in filled === 'filter' in node && FUNCTIONS.some((key) => key in filled);
    return isWhole ? filled : undefined;
  };
}

function analyseCompound(
  { queries, prune }: Compound,
  written: Json,
  location: BodyLocation,
): BodyPart<Json> {
  const body = objectOf(written, (node, key) => {
    const inner = at(location, key, { scores: location.scores && SCORING_KEYS.includes(key) });
    if (key === 'functions' && Array.isArray(node))
      return listOf(node.map((item) => analyseFunction(item as Json, inner)));
    if (!queries.includes(key)) return analyseWhole(inner, (whole) => analyseData(node, whole));
    return Array.isArray(node)
      ? listOf(node.map((query) => analyseQuery(query, inner)))
      : analyseQuery(node, inner);
  });
  const original = Object.fromEntries(
    Object.entries(written).map(([key, node]) => [key, Array.isArray(node) ? [...node] : node]),
  );
  return (request) => prune(body(request), original, location);
}

/** How many queries stand one within another, as `indices.query.bool.max_nested_depth` counts them. */
export function depthOf(node: unknown): number {
  if (typeof node !== 'object' || node === null) return 1;
  const inner = Object.entries(node).map(
    ([key, part]) => depthOf(part) + Number(Object.hasOwn(COMPOUNDS, key) && isJson(part)),
  );
  return inner.reduce((a, b) => Math.max(a, b), 1);
}

function hasNoBounds({ range }: Json): boolean {
  const bounds = isJson(range) ? Object.values(range)[0] : undefined;
  return isJson(bounds) && !['gt', 'gte', 'lt', 'lte', 'from', 'to'].some((key) => key in bounds);
}

export function analyseQuery(node: unknown, location: BodyLocation): BodyPart<Json> {
  if (node instanceof Marker) {
    const written = location.declarations.condition(node, siteContextIn(location.path.join('.')), (fixed) =>
      analyseQuery(fixed, { ...location, scores: false }),
    );
    return (request) => {
      const condition = fillWritten(written, request.bySite, (part) => part(request));
      return condition && printCondition(condition, location.declarations.settings.limits);
    };
  }
  if (!holdsMarker(node) || !isJson(node)) return analyseData(node, location) as BodyPart<Json>;
  const [type = '', body] = Object.entries(node)[0]!;
  const compound =
    Object.keys(node).length === 1 && Object.hasOwn(COMPOUNDS, type) ? COMPOUNDS[type] : undefined;
  if (compound && isJson(body)) return analyseCompound(compound, body, at(location, type));
  const leaf = analyseWhole(location, (whole) => analyseData(node, whole) as BodyPart<Json>);
  return (request) => {
    const query = leaf(request);
    return query && !hasNoBounds(query) ? query : undefined;
  };
}
