// What a database or a search engine provides. The files beside this one make pages, facets and totals of it.
import type { Aggregate, Operand } from '../conditions/field.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import type { Site } from '../contract/site.js';
import type { NonEmpty } from '../non-empty.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import type { RequestParser } from '../request/parser.js';
import type { Count, PageStart, RowPosition, Slice } from './slices.js';

/** One value of a field, and the number of result rows that have it. */
export interface Facet {
  /** In the form in which a request can send it back. */
  value: unknown;
  /** The number of result rows. */
  count: number;
}

/** A field to count by. */
export interface FacetField {
  readonly name: string;
  readonly places: NonEmpty<FieldAtSite>;
  /** The request without its own conditions on the field. Fields over the same rows have the same object. */
  readonly request: ParsedRequest;
  /** The values to list, also if they are not among the commonest. */
  readonly wanted: readonly Operand[];
}

/** What `totals()` makes of a column: an aggregate of its values, or with `overall` its own aggregate with no grouping. */
export type Total = Aggregate | 'overall';

/** A sort, as far as a cursor depends on it. */
export interface NamedSort {
  readonly label: string;
  readonly descending: boolean;
  readonly nulls?: string | undefined;
}

/** The rows of one request, in their order. */
export interface Pager {
  /** There are cursors only with a key. */
  readonly hasKey: boolean;
  readonly sorts: readonly NamedSort[];
  /** The default size of a page. If it is absent, the option `perPage` decides. */
  readonly usualSize?: number | undefined;
  /** Whether a cursor's values are ones that this pager could have written. */
  acceptsCursor(position: RowPosition): boolean;
  count(): Promise<number>;
  /** `size` rows. */
  fetchSlice(start: PageStart, size: number): Promise<Slice>;
  /** `size` rows, and the number of all rows. If that is more than `count.max`, any larger number may stand for it. */
  fetchCountedSlice(start: PageStart, size: number, count: Count): Promise<[Slice, number]>;
}

/** A template, for one call of one of its methods. */
export interface Report {
  readonly parser: RequestParser;
  /** What an error calls the part of a query that filters its rows. */
  readonly filterClause: string;
  pagerOf(request: ParsedRequest): Pager;
  /** Whether a condition there decides which rows there are. */
  decidesRows(site: Site): boolean;
  /** For each field: its `size` commonest values, and then the other wanted ones. */
  fetchFacets(request: ParsedRequest, fields: readonly FacetField[], size: number): Promise<Facet[][]>;
  /** A column that the request has left out has no total. */
  fetchTotals(
    request: ParsedRequest,
    wanted: Readonly<Record<string, Total>>,
  ): Promise<Record<string, unknown>>;
}

/** Parses a request for a method that is about all its rows, and so skips the paging keys. */
export const parseUnpaged = ({ parser }: Pick<Report, 'parser'>, params: unknown): ParsedRequest =>
  parser.parse(params, { purpose: 'summary' });
