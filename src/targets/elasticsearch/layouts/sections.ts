// The parts of a search body that are not queries, though queries and sorts may stand in them.
import {
  BUCKET,
  BUCKETS,
  condition,
  count,
  each,
  FILTER,
  ITEMS,
  LIST,
  named,
  needed,
  object,
  operand,
  option,
  required,
  SORTS,
  TUPLE,
  type Key,
  type Layout,
  type Queries,
  type Role,
  type Values,
} from './layout.js';
import { withoutIdleMinScore } from './pruning.js';

/** The default of `index.max_inner_result_window`, and the lower of the engines' defaults for `search.max_buckets`. */
const [MOST_INNER_HITS, MOST_BUCKETS] = [100, 65_535];

const MAIN_QUERY: Queries = {
  is: 'queries',
  stays: true,
  scoring: (_outer, written) => ({
    score: ['min_score', 'rescore', 'indices_boost'].some((key) => key in written) ? 'needed' : 'added',
    everyHitPasses: true,
  }),
};

const RESCORE_QUERY: Queries = { is: 'queries', scoring: () => ({ score: 'needed', everyHitPasses: false }) };

/** `paramsRole` says what an absent parameter does to the script. */
export const script = (paramsRole: Role = 'operand') =>
  object(() => ({
    keys: { params: { role: paramsRole, content: named(operand()) } },

    others: operand(),
  }));

/** An object outside queries. It has the keys of `own`, and those that mean the same wherever they stand. */
function section(own: () => Record<string, Key>, prune?: Layout['prune']): Values {
  return object((): Layout => ({
    keys: {
      ...each(
        `boost _name missing time_zone offset seed weight min_doc_count analyzer fuzziness prefix_length score_mode
        min_score timeout track_total_hits terminate_after`,
        option(),
      ),
      ...each(
        'values ids terms fields _source includes excludes',
        required({ ...LIST, layout: OTHER.layout }),
      ),
      ...each('filter background_filter', required(BUCKET)),
      size: option(count(1)),
      from: option(count(0)),
      sort: option(SORTS),
      query: required(MAIN_QUERY),
      highlight_query: option(FILTER),
      script: operand(script()),
      params: required(named(required())),
      knn: option(KNN),
      inner_hits: option(INNER_HITS),
      ...each('script_fields runtime_mappings derived', required(named(required(OTHER)))),
      ...own(),
    },
    others: required(OTHER),
    prune,
  }));
}

const OTHER = section(() => ({}), withoutIdleMinScore('query'));

const hits = (least: number) => ({
  size: option(count(least, MOST_INNER_HITS)),
  from: option(count(0, MOST_INNER_HITS)),
});

export const INNER_HITS = section(() => hits(0));

/** The search by vector at the top of a body, or in a retriever. */
const KNN = section(() => ({
  query_vector: operand(TUPLE),
  query_vector_builder: operand(),
  field: needed(),
  filter: condition(FILTER),
  ...each('k num_candidates similarity', option()),
}));

const AGGREGATION_SETTINGS = {
  ...each('field interval calendar_interval fixed_interval origin', operand()),
  ranges: required(section(() => each('from to', option()))),
};

const AGGREGATIONS = each('aggs aggregations', option(named(option(object(() => AGGREGATION)))));

const AGGREGATION: Layout = {
  keys: {
    ...AGGREGATIONS,
    filter: required(BUCKET),
    ...each('filters adjacency_matrix', required(section(() => ({ filters: required(BUCKETS) })))),
    top_hits: required(section(() => hits(1))),
    composite: required(
      section(() => ({
        size: option(count(1, MOST_BUCKETS)),
        after: required(named(operand())),
        sources: required(named(operand(object(() => AGGREGATION)))),
      })),
    ),
    meta: required(named(required())),
  },
  others: operand(section(() => AGGREGATION_SETTINGS)),
};

/** A sort that the developer wrote: `{ price: { order: 'asc' } }`, or one by distance or by a script. */
export const SORT = named(
  operand(
    object(() => ({
      keys: {
        ...each(
          'missing mode unit distance_type numeric_type unmapped_type format ignore_unmapped',
          option(),
        ),
        script: operand(script()),
        nested: operand(section(() => ({ path: operand() }))),
      },
      others: operand(),
    })),
  ),
);

const RESCORE = section(() => ({
  window_size: option(),
  query: operand(
    section(() => ({
      rescore_query: operand(RESCORE_QUERY),
      ...each('query_weight rescore_query_weight', option()),
    })),
  ),
}));

const SUGGESTER = section(() => each('text prefix regex', operand()));

/** The whole body. */
export const SEARCH = section(
  () => ({
    size: option(count(0)),
    post_filter: option(FILTER),
    search_after: option(TUPLE),
    ...AGGREGATIONS,
    rescore: option(RESCORE),
    collapse: option(section(() => ({ field: operand() }))),
    pit: option(section(() => ({ id: operand() }))),
    suggest: required(named(required(SUGGESTER))),
    index: required(ITEMS),
  }),
  withoutIdleMinScore('query'),
);
