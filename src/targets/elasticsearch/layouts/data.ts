// Objects of which nothing is known: a point, a shape, or the body of a query that a plugin adds.
import {
  BUCKET,
  each,
  LIST,
  needed,
  operand,
  option,
  SORTS,
  TUPLE,
  type Key,
  type Layout,
} from './layout.js';

/** The options that every query has. */
export const QUERY_OPTIONS = each('boost _name', option());

/** Its values come all together, or it goes. */
export const DATA: Layout = {
  keys: {
    ...QUERY_OPTIONS,
    ...each('values ids terms fields _source includes excludes', operand(LIST)),
    query_vector: operand(TUPLE),
  },
  others: operand(),
};

/** The keys under which any object may have a placeholder, though its layout does not list them. */
export const WITH_PLACEHOLDERS: Readonly<Record<string, Key>> = {
  ...each('query filter post_filter rescore_query highlight_query background_filter', needed(BUCKET)),
  sort: option(SORTS),
};

/** These keys say where a query looks and how much it counts. Any other fixed value may be a condition. */
export const NO_CONDITIONS = ['field', 'fields', ...Object.keys(QUERY_OPTIONS)];
