import type { SortWords } from '../../sql/sort-term.js';
import type { Guards } from './node-tools.js';
import type { Node } from './nodes.js';
import type { SqlColumn } from './sql-column.js';

// The nodes of ORDER BY, and of a window's.
export interface FixedSort extends SortWords {
  readonly column: SqlColumn;
}

export type SortItem =
  | { readonly kind: 'statement'; readonly node: Node }
  | { readonly kind: 'fixed'; readonly sort: FixedSort; readonly guards: readonly (readonly number[])[] }
  /** A choice within a raw ORDER BY: the sorts of each of its options. */
  | {
      readonly kind: 'chosen';
      readonly site: number;
      readonly options: readonly (readonly SortItem[])[];
      readonly guards: Guards;
    }
  | { readonly kind: 'requested' };

/** What a sort that a request may ask for sorts by. Only an option of a choice can have several terms. */
export interface SortOffer {
  readonly terms: readonly FixedSort[];
  readonly aggregate: string | undefined;
}

export interface Ordering {
  readonly items: readonly SortItem[];
  readonly offers: ReadonlyMap<string, SortOffer>;
  readonly key: readonly SqlColumn[];
  /** Whether one of the sorts that Knex prints is by something that a DISTINCT query does not select. */
  readonly hasUnselected: boolean;
  readonly leftovers?: { readonly site: number; resolve(name: string): SqlColumn };
}

/** An ORDER BY within raw SQL, keyword and all. With no sort left it prints nothing, or `whenEmpty` as its sort. */
export interface OrderByNode {
  readonly kind: 'orderBy';
  readonly ordering: Ordering;
  readonly whenEmpty: string | undefined;
}

export interface WindowNode {
  readonly kind: 'window';
  readonly method: string;
  readonly partitions: readonly Node[];
  readonly orderBy: OrderByNode;
}
