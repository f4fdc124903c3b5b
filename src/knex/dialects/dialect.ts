import type { Test } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { FieldOptions } from '../../placeholders/field-spec.js';
import type { Client } from '../internals.js';
import type { Sql } from '../sql.js';

/** How a test's values are written: the mark in the SQL, and what is bound to it. */
export interface Binder {
  readonly mark: string;
  readonly convert?: (value: Value) => unknown;
}

/** Binds a test's values. A dialect cannot see them, so its SQL holds for every request of the same shape. */
export type Bind = (binder: Binder) => Sql;

/** A test without its values. */
export type TestShape = Omit<Test, 'values'>;

/** What a driver says of a result column. */
export type ColumnFacts = Readonly<Record<string, unknown>>;

/** A sort value in a cursor: a letter for its kind and its exact text, or NULL. */
export type SortValue = readonly [kind: string, text: string] | null;

/** Takes sort values out of the database and back in, with no digit lost in a driver. */
export interface SortValueCodec {
  select(expression: Sql): readonly Sql[];
  /** Another expression to read, for a column of a type whose text does not give its place in the order. */
  refine?(expression: Sql, facts: ColumnFacts): Sql | undefined;
  read(cells: readonly unknown[], facts: ColumnFacts | undefined): SortValue;
  /** Gives `undefined` for a position that this dialect never wrote. */
  bind(kind: string, text: string): Sql | undefined;
}

/** What one database can do, and how it spells things. Code asks this, and never for the database's name. */
export interface Dialect {
  readonly maxBindings: number;
  readonly maxListItems: number;
  readonly aliasKeyword: string;
  readonly aliasInHaving: boolean;
  readonly aliasInGroupBy: boolean;
  readonly hasNullsOrder: boolean;
  /** Whether NULL sorts before every value when nothing is said. */
  readonly nullIsSmallest: boolean;
  readonly repeatsNamesInSubquery: boolean;
  /** Whether it reads ORed ranges of one index in the index's order. */
  readonly seeksThroughOr: boolean;

  /** The ORDER BY of a window with no sorts. */
  readonly noOrder: string;
  readonly sortValues: SortValueCodec;
  binder(test: TestShape): Binder;
  /**
   * For a value in raw SQL or in SET, where no column is made `comparable`; by default `binder`. `isArgument`
   * is false where it is compared or multiplied.
   */
  bareBinder?(test: TestShape, isArgument: boolean): Binder;
  /** Binds a date as its last instant, in a form that a column of dates takes as well as one of times. */
  readonly endOfDay?: Binder;
  /** The column in the form that `binder` binds values in. */
  comparable(column: Sql, test: TestShape): Sql;
  /** An untyped comparison with an expression, where the database does not convert the value itself. */
  compareUntyped?(column: Sql, compare: (binder: Binder) => Sql): Sql;
  matches(column: Sql, test: TestShape, bind: Bind): Sql;
  isEmpty(column: Sql): Sql;
  /** What follows a column to test that it is in, or not in, a list of nothing. */
  inNothing(negated: boolean): string;
  /** The result columns of a driver's response, if it tells. */
  factsOf?(response: unknown): readonly ColumnFacts[] | undefined;
  isSortable?(facts: ColumnFacts): boolean;
  /** The fields of a table's columns; `undefined` for a column of a type that has none. */
  fetchColumns(client: Client, table: string): Promise<Map<string, FieldOptions | undefined>>;
}
