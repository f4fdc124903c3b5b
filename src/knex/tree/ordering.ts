import type { SortWords } from '../../sql/sort-term.js';
import type { ColumnOf } from './sql-column.js';

// The parts of an ORDER BY, and of a window's. `Part` is the type of the query's nodes.

/** For each `optional` or `flag` around a statement, the sites of which the request must fill one. */
export type Guards = readonly (readonly number[])[];

export interface FixedSortOf<Part> extends SortWords {
  readonly column: ColumnOf<Part>;
}

export type SortItemOf<Part> =
  | { readonly kind: 'statement'; readonly node: Part }
  | { readonly kind: 'fixed'; readonly sort: FixedSortOf<Part>; readonly guards: Guards }
  /** A choice within a raw ORDER BY: the sorts of each of its options. */
  | {
      readonly kind: 'chosen';
      readonly site: number;
      readonly options: readonly (readonly SortItemOf<Part>[])[];
      readonly guards: Guards;
    }
  | { readonly kind: 'requested' };

/** A sort that a request may ask for. Only an option of a choice can have several terms. */
export interface SortOfferOf<Part> {
  readonly terms: readonly FixedSortOf<Part>[];
  readonly aggregate: string | undefined;
}

/** The direction of the key. `follow` is that of the last sort. */
export type KeyOrder = 'asc' | 'desc' | 'follow';

export interface OrderingOf<Part> {
  readonly items: readonly SortItemOf<Part>[];
  readonly offers: ReadonlyMap<string, SortOfferOf<Part>>;
  readonly key: readonly ColumnOf<Part>[];
  /** Whether one of the sorts that Knex prints is by something that a DISTINCT query does not select. */
  readonly hasUnselected: boolean;
  readonly leftovers?: { readonly site: number; resolve(name: string): ColumnOf<Part> } | undefined;
}
