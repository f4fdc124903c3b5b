import type { Switch } from '../../contract/site.js';
import type { JsonPath } from '../../placeholders/json-path.js';
import type { Marker } from '../../placeholders/marker.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import type { Tokens } from '../../sql/tokens.js';
import type { Sql } from '../building/sql.js';
import type { IndexSql } from '../dialects/parts/full-text.js';
import type { ListAccess } from '../dialects/parts/json.js';
import type { Origin } from '../dialects/parts/values.js';
import type { PieceOf } from './pieces.js';

/** One of the query's own result columns. */
export interface ResultColumn {
  readonly name: Name;
  /** The name as ORDER BY and an outer query write it. */
  readonly reference: Sql;
  /** Whether it is more than a column under its own name. SQLite would find that bare name ambiguous. */
  readonly isAlias: boolean;
  readonly shownIf?: Switch | undefined;
}

/** The correlated subquery of a `many` or a `one`, with nothing selected. */
export interface SubqueryOf<Part> {
  readonly query: Part;
  readonly isMany: boolean;
  /** With a LIMIT, a condition added to its WHERE would change which row it returns. */
  readonly isLimited: boolean;
  /** Its `Scope`. */
  readonly scope: object;
}

/** A JSON array or a PostgreSQL array. */
export interface ListColumnOf<Part> {
  readonly access: ListAccess;
  readonly column: ColumnOf<Part>;
  readonly path: JsonPath;
}

/** The full-text index of a search box, as one SELECT names it. */
export interface FullTextIndexOf<Part> extends Pick<IndexSql, 'language' | 'tables'> {
  readonly columns: readonly ColumnOf<Part>[];
  readonly vector: ColumnOf<Part> | undefined;
}

/**
 * What a condition tests. Only HAVING can name an `alias`, and a `constant` is the same for every row.
 * A `mixed` one tests an aggregate together with something else.
 */
export type Subject = 'aggregate' | 'mixed' | 'column' | 'alias' | 'constant';

/** A column as conditions and sorts use it. */
export interface ColumnOf<Part> extends Origin {
  /** Set if it is a plain column that Knex quotes. */
  readonly name: string | undefined;
  /** What a cursor knows it by. Stored cursors depend on this staying as it is. */
  readonly label: string;
  /** The parts of its name, if it has no more to it than a name. */
  readonly path: QualifiedName | undefined;
  /** The `Scope` in which `path` is a name. */
  readonly scope?: object;
  readonly result: ResultColumn | undefined;
  /** For a sort: whether it is an expression that a grouped query has one value of for each group. */
  readonly isGroup?: boolean;
  /** For a sort: whether it is an expression of a DISTINCT query. */
  readonly isOfDistinct?: boolean;
  /** Whether it is a table's own column in a place where an index on it can pick the rows. */
  readonly isIndexable?: boolean;
  /** Whether it stands in an UPDATE, a DELETE or an INSERT. */
  readonly isInWrite?: boolean;
  /** Set in HAVING, and beside a derived table. */
  readonly subject?: Subject;
  /** Its expression, for the code that asks what it is computed from. */
  readonly tokens?: Tokens | undefined;
  /** See `exactSignatureOf`. Absent from a column that the library computes. */
  readonly signature?: string;
  /** Whether the result columns are enough to compute it. */
  readonly isSelected: boolean;
  readonly pieces: readonly PieceOf<Part>[];
  /** The pieces as SQL, if they are only text and names and so the same for every request. */
  readonly sql: Sql | undefined;
  /** For a field of a `one`: the subqueries that lead to it, outermost first, and the column within the last. */
  readonly through?: { readonly subqueries: readonly SubqueryOf<Part>[]; readonly inner: ColumnOf<Part> };
  /** For a search box with `fullText`. */
  readonly index?: FullTextIndexOf<Part>;
  /** For the sort `relevance`: the search box, without whose words there is nothing to sort by. */
  readonly scoreOf?: Marker;
  /** For related rows themselves: the subqueries that lead to them, and the list if they are its items. */
  readonly rows?: { readonly subqueries: readonly SubqueryOf<Part>[]; readonly list?: ListColumnOf<Part> };
}
