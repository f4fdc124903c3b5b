// Each kind of query of Elasticsearch and OpenSearch: its operands, its lists and its inner queries.
// A key that is not listed is an option, unless `others` says that it is the name of a field.
import { isJson, type Json } from '../json.js';
import { QUERY_OPTIONS } from './data.js';
import {
  ALTERNATIVE,
  COMPARED,
  condition,
  each,
  FILTER,
  INNER,
  ITEMS,
  LIST,
  named,
  needed,
  object,
  operand,
  option,
  PATTERN,
  SCORED,
  TUPLE,
  type Key,
  type Layout,
  type Values,
} from './layout.js';
import { pruneBool, pruneFunction, pruneFunctionScore, pruneHasChild, pruneScorer } from './pruning.js';
import { INNER_HITS, script } from './sections.js';
import { BOUNDS, pruneRange } from './times.js';

export interface QueryKind extends Layout {
  /** Set if its keys stand under the name of a field: `{ term: { city: { value: 'Oslo' } } }`. */
  readonly isUnderField?: boolean;
  /** The key that a value directly under that name stands for: `{ term: { city: 'Oslo' } }`. */
  readonly shortKey?: string | undefined;
  /** Whether it asks for values that equal its operand. */
  readonly isEquality?: boolean;
}

const kind = (keys: Layout['keys'], prune?: Layout['prune']): QueryKind => ({
  keys,
  others: option(),
  prune,
});

const underField = (keys: Layout['keys'], shortKey?: string): QueryKind => ({
  ...kind(keys),
  isUnderField: true,
  shortKey,
});

const byValue = underField({ value: operand() }, 'value');
const byPattern = underField(each('value wildcard', operand(PATTERN)), 'value');
const byText = underField({ query: operand() }, 'query');

/** With no `fields`, the engine would search every field, also those that the developer did not offer. */
const inFields = kind({ query: operand(), fields: needed(LIST), default_field: needed() });

/** Its options are listed, as its other key is the name of a field. */
const besideField = (keys: Layout['keys'], field: Key = operand()): QueryKind => ({
  keys: { ...QUERY_OPTIONS, ...keys },
  others: field,
});

const GEO_OPTIONS = each('distance_type validation_method ignore_unmapped type', option());
const byShape = besideField(
  GEO_OPTIONS,
  operand(object(() => ({ keys: { relation: option() }, others: operand() }))),
);

/** OpenSearch's searches by vector need one of `k`, `min_score` and `max_distance`. */
const byVector = (operands: Layout['keys']) =>
  underField({ ...operands, filter: condition(FILTER), ...each('k min_score max_distance', needed()) });

const DECAY = object(() =>
  besideField({ multi_value_mode: option() }, operand(object(() => kind(each('origin scale', operand()))))),
);

const functionKeys = (keyOf: (content: Values) => Key) => ({
  ...each('gauss linear exp', keyOf(DECAY)),
  random_score: keyOf(object(() => kind({ field: operand() }))),
  field_value_factor: keyOf(object(() => kind({ field: operand() }))),
  script_score: keyOf(object(() => kind({ script: operand(script()) }))),
});

/** A function whose filter is absent would boost everything, so it goes too. */
const FUNCTION = object(() => kind({ filter: operand(FILTER), ...functionKeys(operand) }, pruneFunction));

const INTERVALS_RULE: Layout['keys'] = {
  ...each(
    'match prefix wildcard regexp fuzzy',
    operand(object(() => kind(each('query prefix pattern term', operand())))),
  ),
  ...each(
    'all_of any_of',
    operand(object(() => kind({ intervals: operand(object(() => kind(INTERVALS_RULE))) }))),
  ),
};

const joining = (keys: Layout['keys'], prune?: Layout['prune']) =>
  kind({ query: operand(ALTERNATIVE), inner_hits: option(INNER_HITS), ...keys }, prune);

const pinning = (keys: Layout['keys']) =>
  kind({ organic: condition(INNER), ...keys }, pruneScorer('organic'));

/** A span query takes only span queries, so no other query can stand in for one of its parts. */
const spans = (keys: string, more?: Layout['keys']) => kind({ ...each(keys, operand(ALTERNATIVE)), ...more });

const QUERIES: Readonly<Record<string, QueryKind>> = {
  // Values
  term: { ...underField({ value: operand(COMPARED) }, 'value'), isEquality: true },
  terms: { ...besideField({ value_type: option() }, operand({ ...LIST, ...COMPARED })), isEquality: true },
  terms_set: underField({
    terms: operand(LIST),
    ...each('minimum_should_match minimum_should_match_field', needed()),
    minimum_should_match_script: needed(script()),
  }),
  range: { ...underField(each(BOUNDS.join(' '), option({ ...COMPARED, ...PATTERN }))), prune: pruneRange },
  prefix: byPattern,
  wildcard: byPattern,
  regexp: byPattern,
  fuzzy: byValue,
  exists: kind({ field: operand() }),
  ids: kind({ values: operand(LIST) }),
  type: kind({ value: operand() }),
  match_all: kind({}),
  match_none: kind({}),

  // Text
  match: { ...underField({ query: operand(COMPARED) }, 'query'), isEquality: true },
  match_phrase: byText,
  match_phrase_prefix: byText,
  match_bool_prefix: byText,
  common: byText,
  multi_match: inFields,
  combined_fields: inFields,
  query_string: inFields,
  simple_query_string: inFields,
  intervals: underField(INTERVALS_RULE),
  more_like_this: kind({ like: operand(ITEMS), unlike: option(ITEMS), fields: needed(LIST) }),

  // Places
  geo_distance: besideField({ ...GEO_OPTIONS, distance: operand() }),
  geo_bounding_box: besideField(GEO_OPTIONS),
  geo_polygon: besideField(GEO_OPTIONS),
  geo_grid: besideField(GEO_OPTIONS),
  geo_shape: byShape,
  shape: byShape,
  xy_shape: byShape,

  // Vectors and models. `queryKindOf` finds OpenSearch's `knn`.
  knn: kind({
    query_vector: operand(TUPLE),
    query_vector_builder: operand(),
    field: needed(),
    filter: condition(FILTER),
  }),
  neural: byVector({ ...each('query_text query_image', operand()), model_id: needed() }),
  neural_sparse: underField(each('query_text query_tokens', operand())),
  semantic: kind({ query: operand(), field: needed() }),
  sparse_vector: kind({ ...each('query query_vector', operand()), ...each('field inference_id', needed()) }),
  text_expansion: underField({ model_text: operand(), model_id: needed() }),
  weighted_tokens: underField({ tokens: operand() }),
  agentic: kind({ query_text: operand(), query_fields: needed(LIST) }),
  sltr: kind({ params: operand(named(operand())), ...each('model featureset', needed()) }),

  // Queries of queries
  bool: kind(
    {
      must: option(INNER),
      filter: option(FILTER),
      should: option(ALTERNATIVE),
      must_not: option({ ...FILTER, isAnd: false }),
    },
    pruneBool,
  ),
  constant_score: kind({ filter: operand(FILTER) }),
  dis_max: kind({ queries: operand(ALTERNATIVE) }),
  hybrid: kind({ queries: operand(ALTERNATIVE), filter: condition(FILTER) }),
  nested: joining({ path: needed() }),
  has_parent: joining({ parent_type: needed() }),
  has_child: joining({ query: option(ALTERNATIVE), type: needed() }, pruneHasChild),
  parent_id: kind(each('id type', operand())),

  // Scores
  function_score: kind(
    { query: option(SCORED), functions: option(FUNCTION), ...functionKeys(option) },
    pruneFunctionScore,
  ),
  script_score: kind({ query: condition(SCORED), script: operand(script()) }, pruneScorer('query')),
  boosting: kind(
    { positive: condition(SCORED), negative: operand(FILTER), negative_boost: operand() },
    pruneScorer('positive'),
  ),
  pinned: pinning({ ids: operand(LIST), docs: operand(ITEMS) }),
  rule: pinning({ ruleset_ids: operand(ITEMS), match_criteria: operand(named(operand())) }),
  distance_feature: kind({ ...each('origin pivot', operand()), field: needed() }),
  rank_feature: kind({ field: operand() }),

  // Spans
  span_term: byValue,
  span_multi: spans('match'),
  span_first: spans('match', { end: needed() }),
  span_near: spans('clauses'),
  span_or: spans('clauses'),
  span_field_masking: spans('query', { field: needed() }),
  field_masking_span: spans('query', { field: needed() }),

  // Others
  script: kind({ script: operand(script('unknown')) }),
  percolate: kind({ ...each('document documents id', operand()), ...each('field index', needed()) }),
  wrapper: kind({ query: operand() }),
};

const OPENSEARCH_KNN = byVector({ vector: operand(TUPLE) });

export function queryKindOf(name: string, body: Json): QueryKind | undefined {
  if (name === 'knn' && (body.field === undefined || isJson(body.field))) return OPENSEARCH_KNN;
  return Object.hasOwn(QUERIES, name) ? QUERIES[name] : undefined;
}
