import type { Knex } from 'knex';
import type { SortValue } from '../../../reports/slices.js';
import type { Sql } from '../../building/sql.js';
import type { Client } from '../../internals/builder.js';

/** What a driver says about one result column. */
export interface ColumnMetadata {
  readonly name: string;
  /** The number by which the database's protocol knows the type. */
  readonly type: number;
  /** MySQL's column flags and character set. */
  readonly flags?: number;
  readonly characterSet?: number;
  /** Whether it is read straight from a table. */
  readonly isStored: boolean;
  /** For such a column on MySQL: the name of its table in the query, and its own name there. */
  readonly source?: readonly [table: string, column: string];
}

export interface EncodedValue {
  readonly value: unknown;
  readonly mark: string;
  /** The sort as this value is compared with it, if that is not the sort itself. */
  readonly compare?: ((expression: Sql) => Sql) | undefined;
}

/** Other expressions for a sort, where its own text or its own `>` does not follow its order. */
export interface Refinement {
  readonly name: string;
  readonly select?: (expression: Sql) => Sql;
  readonly compare?: (expression: Sql) => Sql;
}

/** Takes sort values out of the database and back in, with no digit lost in a driver. */
export interface SortValueCodec {
  /** What to select so that `decode` is exact. `refined` is the sort as its refinement selects it. */
  select(expression: Sql, refined: Sql): readonly Sql[];
  /** `column` describes the first of the selected cells. */
  refine?(column: ColumnMetadata, isComputed: boolean): Refinement | undefined;
  decode(cells: readonly unknown[], column: ColumnMetadata | undefined, isComputed?: boolean): SortValue;
  /** Returns `undefined` for a value that this dialect never wrote. */
  encode(kind: string, text: string): EncodedValue | undefined;
  /** Whether a comparison with this value finds its place in the order. By default it does. */
  canSeek?(kind: string, text: string): boolean;
}

/** What ORDER BY takes, and what it does with NULLs and ties. */
export interface Sorting {
  readonly hasNullsOrder: boolean;
  /** Whether NULL sorts before every value when nothing is said. If that is not known, cursors go by the row's number. */
  readonly nullIsSmallest: boolean | undefined;
  /** Whether an OFFSET or a window needs an ORDER BY; `noOrder` is the one that sorts nothing. */
  readonly needsOrder: boolean;
  readonly noOrder: string;
  /** Whether ORDER BY may name a column twice. */
  readonly repeatsSorts: boolean;
  readonly sortsRollup: boolean;
  /** Whether rows that tie come in another order on each run, when the sort needs a temporary table. */
  readonly tiesVary: boolean;
  /** A selected expression as a part of a sort, where a DISTINCT query would refuse it. */
  besideDistinct?(expression: Sql): Sql;
  /** The primary key of a table, for a database on which breaking ties by every column is slow. */
  fetchPrimaryKey?(client: Client, table: Knex.Raw): Promise<string[]>;
  /** The sort that breaks ties by the result column at a position, if it can be sorted by. */
  tieBreaker(position: number, column: ColumnMetadata | undefined): string | undefined;
  /** A further sort, for a column in which `tieBreaker` takes different values for equal. */
  exactSort?(expression: Sql, column: ColumnMetadata | undefined): Sql | undefined;
}

/** How to take some of the rows, and count them all. */
export interface Paging {
  /** Whether a page's own statement can compute the total, by a window function or a scalar subquery. */
  readonly countsInPage: boolean;
  /** Whether `count(*) over ()` is a safe way to count the rows of a query that has to be computed whole. */
  readonly countsByWindow: boolean;
  /** What a derived table does with two columns of one name. SQLite numbers them: `id`, `id:1`. */
  readonly repeatedNames: 'kept' | 'numbered' | 'refused';
  /** Whether `as materialized` is needed, and accepted, to have a CTE planned as if it ran alone. */
  readonly materializes: boolean;
  readonly hasGroupingSets: boolean;
  /** Whether a function among the result columns can return several rows for one, as `unnest` does. */
  readonly hasSetFunctions: boolean;
  /** A LIMIT that keeps all the rows. */
  readonly noLimit: string;
  /** Whether a derived table ignores an OFFSET that has no LIMIT. */
  readonly offsetNeedsLimit: boolean;
  /** For a page with an OFFSET: its SQL, in a form in which the database skips the right rows. */
  sqlForOffset?(sql: string): string;
  /** What ends hand-written SQL to take a page of it. */
  limitClause(limit: Sql, offset: Sql): Sql;
  /** What follows a sort to test that it is NULL. */
  readonly isNull: string;
  /** Whether it reads ORed ranges of one index in the index's order. */
  readonly seeksThroughOr: boolean;
  readonly sortValues: SortValueCodec;
}

/** `id:1` → `id`, as SQLite numbers a name that a table or a derived table repeats. */
export const withoutNumber = (name: string) => name.replace(/:\d+$/, '');

/** `id`, `id:1` → `id`, `id`. A name keeps its number if no other column has the bare name. */
export function withoutNumbers(names: readonly string[]): string[] {
  const known = new Set(names.map((name) => name.toLowerCase()));
  return names.map((name) => (known.has(withoutNumber(name).toLowerCase()) ? withoutNumber(name) : name));
}
