import type { FullTextTerms, IndexQueries } from '../../../conditions/full-text.js';
import type { Sql } from '../../building/sql.js';

/** The SQL for the parts of one search box. */
export interface IndexSql {
  readonly columns: readonly Sql[];
  readonly language: string;
  readonly vector: Sql | undefined;
  /** For an index that is a table of its own: that table, and the name that the columns' table has in the query. */
  readonly tables: { readonly index: Sql; readonly indexed: Sql } | undefined;
}

export interface QueryOptions {
  readonly prefix: boolean;
  /** The columns as the database names them. It is empty unless the index is a table of its own. */
  readonly columnNames: readonly string[];
}

/** How a database searches its full-text indexes. Each `bind` binds one of the values of an `IndexQuery`. */
export interface FullText {
  /** What the index is: on any `expression`, on the `columns` of one table, or a `table` of its own beside that one. */
  readonly indexes: 'expression' | 'columns' | 'table';
  /** Whether a score counts how rare a word is, so that any write changes the scores of all rows. */
  readonly scoresByAllRows: boolean;
  writeQueries(terms: FullTextTerms, options: QueryOptions): IndexQueries;
  /** It needs no brackets beside AND or OR. */
  matches(index: IndexSql, bind: (at: number) => Sql): Sql;
  /** Whether the index leaves out all the words of a query. Absent if no query has `orNotIndexed`. */
  isNotIndexed?(index: IndexSql, bind: (at: number) => Sql): Sql;
  /** A better match has a greater score. */
  score(index: IndexSql, query: Sql): Sql;
}
