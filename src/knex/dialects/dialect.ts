import type { Test } from '../../conditions/condition.js';
import type { Storage, Value } from '../../conditions/field.js';
import type { Switch } from '../../contract/site.js';
import type { FieldOptions } from '../../placeholders/field-spec.js';
import type { Yield } from '../../sql/expressions.js';
import type { Lexicon } from '../../sql/lexicon.js';
import type { ValueUse } from '../../sql/surroundings.js';
import type { ColumnMetadata, ReadMetadata } from '../drivers/metadata.js';
import type { Client } from '../internals/builder.js';
import type { Sql } from '../sql.js';
import type { JsonAccess, ListAccess } from './standard/json.js';
import type { PeriodShape } from './periods.js';

/** How a test's values are written: the mark in the SQL, and what is bound to it. */
export interface Binder {
  readonly mark: string;
  readonly convert?: (value: Value) => unknown;
}

/** Binds a test's values. A dialect cannot see them, so its SQL holds for every request of the same shape. */
export type Bind = (binder: Binder) => Sql;

/** A test without its values. */
export type TestShape = Omit<Test, 'values'>;

/** What a column is, followed back through subqueries and CTEs. */
export interface Origin {
  /** Whether it may be an expression, which SQLite compares without converting text. */
  readonly computed: boolean;
  /** Whether it is known to be a count, a sum or an average. */
  readonly numeric: boolean;
  readonly yields: Yield;
  /** Set if the query has it only when the request has switched it on. */
  readonly onlyIf?: Switch | undefined;
}

/** A sort value in a cursor: a letter for its kind and its exact text, or NULL. */
export type SortValue = readonly [kind: string, text: string] | null;

export interface EncodedValue {
  readonly value: unknown;
  readonly mark: string;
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
  decode(cells: readonly unknown[], column: ColumnMetadata | undefined): SortValue;
  /** Returns `undefined` for a value that this dialect never wrote. */
  encode(kind: string, text: string): EncodedValue | undefined;
  /** The length from which the database may sort text by its start alone. */
  readonly longestSorted?: number;
}

/** What one database can do, and how it spells things. Code asks this, and never for the database's name. */
export interface Dialect {
  readonly lexicon: Lexicon;
  /** What a `?` within a string needs, so as not to be taken for a binding. */
  readonly questionMark: 'kept' | 'escaped' | 'bound';
  readonly maxBindings: number;
  readonly maxListItems: number;
  readonly hasArrays: boolean;
  /** Whether two bindings of one value are different expressions to GROUP BY: `$1` and `$2`. */
  readonly numbersBindings: boolean;
  readonly aliasKeyword: string;
  readonly aliasInWhere: boolean;
  /** Whether a page's own statement can compute the total, by a window function or a scalar subquery. */
  readonly countsInPage: boolean;
  readonly aliasInHaving: boolean;
  readonly aliasInGroupBy: boolean;
  readonly aliasInSortExpression: boolean;
  readonly hasNullsOrder: boolean;
  /** Whether NULL sorts before every value when nothing is said. */
  readonly nullIsSmallest: boolean;
  /** What a derived table does with two columns of one name. SQLite numbers them: `id`, `id:1`. */
  readonly repeatedNames: 'kept' | 'numbered' | 'refused';
  /** Whether `as materialized` is needed, and accepted, to have a CTE planned as if it ran alone. */
  readonly materializes: boolean;
  /** Whether rows that tie come in another order on each run, when the sort needs a temporary table. */
  readonly tiesVary: boolean;
  /** A LIMIT that is no limit. */
  readonly noLimit: string;
  /** Whether a derived table ignores an OFFSET that has no LIMIT. */
  readonly offsetNeedsLimit: boolean;
  /** Whether it reads ORed ranges of one index in the index's order. */
  readonly seeksThroughOr: boolean;
  readonly sortsRollup: boolean;
  /** Whether Knex prints `countDistinct(['a', 'b'])` as `count(distinct (a, b))`. */
  readonly countsDistinctRows: boolean;
  /** Whether Knex turns the joins of a DELETE into USING. */
  readonly deletesUsing: boolean;
  /** Whether Knex binds an OFFSET as it is given, and does not compute with it. */
  readonly bindsOffset: boolean;
  /** Whether an OFFSET or a window needs an ORDER BY; `noOrder` is the one that sorts nothing. */
  readonly needsOrder: boolean;
  readonly noOrder: string;
  /** Whether Knex prints a LIMIT as TOP, which holds for one SELECT of a union, and an OFFSET that needs an order. */
  readonly limitsByTop: boolean;
  /** Whether ORDER BY may name a column twice. */
  readonly repeatsSorts: boolean;
  /** Whether a bare `*` may have other columns beside it. */
  readonly starBesideColumns: boolean;
  /** The text round a time that cuts it to its date. */
  readonly dateOf: readonly [before: string, after: string];
  /** The text round an expression that takes any one of a group's values. */
  readonly anyValue: readonly [before: string, after: string];
  /** The text round the column and the path of Knex's `jsonExtract`, as a condition can use it. */
  readonly jsonExtract: readonly [before: string, between: string, after: string];
  readonly sortValues: SortValueCodec;
  readonly ignoresAccents: boolean;
  readonly json?: JsonAccess;
  readonly array?: ListAccess;

  binder(test: TestShape): Binder;
  /** For a value in raw SQL or in SET, where no column is made `comparable`; by default `binder`. */
  bareBinder?(test: TestShape, use: ValueUse): Binder;
  /** Whether a list is bound as one array, so that its length is no part of the request's shape. */
  bindsAsArray?(test: Test): boolean;
  /** Binds a date as its last instant, in a form that a column of dates takes as well as one of times. */
  readonly endOfDay?: Binder;
  /** The column in the form that `binder` binds values in. */
  comparable(column: Sql, test: TestShape, origin: Origin, isList: boolean): Sql;
  /** Bound values in the form that the column is compared with: one value, or with `isList` what follows IN. */
  operand?(
    bound: (binder: Binder) => Sql,
    column: Sql,
    test: TestShape,
    origin: Origin,
    isList: boolean,
  ): Sql | undefined;
  /** An untyped comparison with an expression, where the database does not convert the value itself. */
  compareUntyped?(column: Sql, compare: (binder: Binder) => Sql): Sql;
  /** `earlier` counts the patterns beyond ASCII that the query has already. */
  matches(column: Sql, test: TestShape, bind: Bind, earlier: number): Sql;
  isEmpty(column: Sql): Sql;
  /** The first day of a column's period, as `YYYY-MM-DD` text. It binds nothing, so GROUP BY can repeat it. */
  period?(column: Sql, period: PeriodShape): Sql;
  /** What follows a column to test that it is in, or not in, a list of nothing. */
  inNothing(negated: boolean): string;
  /** What ends hand-written SQL to take a page of it. */
  limitClause(limit: Sql, offset: Sql): Sql;
  readonly readMetadata?: ReadMetadata;
  /** The sort that breaks ties by the result column at a position, if it can be sorted by. */
  tieBreaker(position: number, column: ColumnMetadata | undefined): string | undefined;
  /** A further sort, for a column in which `tieBreaker` takes different values for equal. */
  exactSort?(expression: Sql, column: ColumnMetadata): Sql | undefined;
  /** A time as microseconds since 1970, or as ISO text in UTC, whatever the zones of the session and the process. */
  instantOf?(column: Sql, storage: Storage | undefined): Sql;
  /** The fields of a table's columns; `undefined` for a column of a type that has none. */
  fetchColumns(client: Client, table: string): Promise<Map<string, FieldOptions | undefined>>;
}
