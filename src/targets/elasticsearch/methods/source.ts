import omit from 'lodash/omit.js';
import type { AnalysedBody } from '../analysed-body.js';
import type { Json } from '../json.js';
import type { Hit, SendSearch } from './answer.js';
import type { Obstacle } from './obstacles.js';

/** A body, and the index that it is sent to. */
export interface Source {
  readonly body: AnalysedBody;
  readonly obstacles: readonly Obstacle[];
  readonly search: SendSearch;
  /** The option `row`. */
  readonly row: ((hit: Hit) => unknown) | undefined;
}

/** What an answer has beside its hits. */
export const BESIDE_HITS = ['aggs', 'aggregations', 'suggest'];

/** What each hit is to show. */
export const OF_EACH_HIT =
  '_source fields docvalue_fields script_fields stored_fields highlight explain version seq_no_primary_term'.split(
    ' ',
  );

const ORDER_KEYS = 'sort from search_after rescore track_scores'.split(' ');

/** The body for a question about all the hits. It keeps `index`, `routing`, `timeout` and the like. */
export const withoutHits = (filled: Json): Json => ({
  ...omit(filled, [...BESIDE_HITS, ...OF_EACH_HIT, ...ORDER_KEYS]),
  size: 0,
  track_total_hits: false,
});
