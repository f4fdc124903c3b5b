import { isOneOf } from '../one-of.js';
import type { Keyword } from '../sql/clauses.js';

/** The part of a query that something stands in. It decides what a name means: `total` may be an alias in `order`. */
export type ClauseName =
  | Keyword
  | 'with'
  | 'join'
  /** Within an expression, where a name is always a table's column. */
  | 'column'
  /** Beside a union, where a name is always a result column. */
  | 'result'
  /** In raw SQL, before any keyword. */
  | 'raw';

export const isRowCountClause = (clause: ClauseName | '') => isOneOf(clause, ['limit', 'offset', 'fetch']);

/** Whether its conditions pick rows before they are grouped. */
export const filtersRowsIn = (clause: ClauseName) => isOneOf(clause, ['where', 'on']);

/** Whether what stands in it can decide which rows there are, and not only what they show. */
export const decidesRows = (clause: ClauseName) =>
  !isOneOf(clause, ['select', 'column', 'group', 'order', 'window']);
