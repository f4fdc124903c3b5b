import type { Aggregate } from '../conditions/field.js';
import type { WriteIndexQueries } from '../conditions/full-text.js';
import type { Column as WrittenColumn, FieldOptions } from '../placeholders/field-spec.js';
import type { FieldsMark, Marker, SearchMark } from '../placeholders/marker.js';
import type { RelationSpec } from '../placeholders/relation-spec.js';
import type { ClauseName } from './clause-name.js';
import type { ResolvedColumn } from './declared-field.js';

/** The rows of a relation or the items of a list, as a target has them. */
export interface Related<Column> {
  readonly rows: ResolvedColumn<Column>;
  readonly count: ResolvedColumn<Column>;
}

export interface RelatedRows<Column> extends Related<Column> {
  /** For the relation's own fields. Those of a `one` are columns of the outer row. */
  readonly context: SiteContext<Column>;
  aggregate(aggregate: Aggregate, column: WrittenColumn, options: FieldOptions): ResolvedColumn<Column>;
}

export interface ListItems<Column> extends Related<Column> {
  readonly item: ResolvedColumn<Column>;
}

/** The full-text index on the columns of a search box. */
export interface SearchedIndex<Column> {
  readonly resolved: ResolvedColumn<Column>;
  readonly writeQueries: WriteIndexQueries;
}

/** Where in its query a target found a placeholder, and what a column is there. */
export interface SiteContext<Column> {
  readonly clause: ClauseName;
  /** See `Site`. By default `outerClause` is `clause`, and `place` is `outerClause`. */
  readonly outerClause?: ClauseName | undefined;
  readonly place?: string;
  /** Whether a placeholder that does not say is required. */
  readonly required: boolean;
  readonly writes?: boolean;
  readonly conditional?: boolean;
  readonly query?: object;
  resolve(column: WrittenColumn, options?: FieldOptions, table?: string): ResolvedColumn<Column>;
  /** Whether the query itself shows that it has a column of this name. */
  hasColumn?(name: string): boolean;
  /** The forms in which `fields` offers a field here: plain (`undefined`), aggregated, or none. */
  formsOf?(name: string, marker: Marker<FieldsMark>): readonly (Aggregate | undefined)[];
  /** Absent from a target that has no relations. */
  relate?(relation: RelationSpec): RelatedRows<Column>;
  /** Absent from a target whose every search is by words. */
  fullTextIndex?(box: Marker<SearchMark>): SearchedIndex<Column>;
  /** Absent from a target in which a list is an ordinary field. */
  list?(column: WrittenColumn, options: FieldOptions, table?: string): ListItems<Column>;
}
