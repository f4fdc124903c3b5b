import type { Comparison, TextOperator } from '../../../conditions/condition.js';
import type { Value, ValueType } from '../../../conditions/field.js';
import type { OperatorTable } from '../../../conditions/operator-table.js';
import type { Switch } from '../../../contract/site.js';
import type { ResultType } from '../../../sql/expressions.js';
import type { ValueUse } from '../../../sql/surroundings.js';
import type { Volatility } from '../../../sql/volatility.js';
import type { Sql } from '../../building/sql.js';

/** How a comparison's values are written: the mark in the SQL, and what is bound to it. */
export interface Binder {
  readonly mark: string;
  readonly convert?: (value: Value) => unknown;
  /** Set for a LIKE or GLOB pattern, whose length some drivers limit. */
  readonly isPattern?: boolean;
}

/** Binds a comparison's values. A dialect cannot see them, so its SQL holds for every request of the same shape. */
export type Bind = (binder: Binder) => Sql;

/** A comparison without its values. */
export type ComparisonShape = Omit<Comparison, 'values'>;

/** Where a column is stored, for a subquery of the library's own. */
export interface ColumnSource {
  readonly column: Sql;
  /** The table that has it, or several of which one has it. */
  readonly tables: readonly Sql[];
}

/** What a column is, followed back through subqueries and CTEs. */
export interface Origin {
  /** Whether it may be an expression, which SQLite compares without converting text. */
  readonly computed: boolean;
  /** Whether it is known to be a count, a sum or an average. */
  readonly numeric: boolean;
  readonly yields: ResultType;
  /** Whether it is known to be an aggregate or a window function, or to be computed from one. */
  readonly isAggregate?: boolean;
  /** Whether it is known to divide or to average. */
  readonly hasQuotient?: boolean | undefined;
  /** Set if it is known to have another value in each query. */
  readonly volatility?: Volatility | undefined;
  /** Set if it is known to be a table's column. */
  readonly source?: ColumnSource | undefined;
  /** Set if the query has it only when the request has switched it on. */
  readonly onlyIf?: Switch | undefined;
}

/** One column that is compared with a comparison's values. */
export interface Compared {
  readonly column: Sql;
  readonly comparison: ComparisonShape;
  readonly origin: Origin;
  /** Whether there are several values. */
  readonly isList: boolean;
}

/** How the values of each type are bound. */
export type Binders = Readonly<Record<ValueType, Binder | ((comparison: ComparisonShape) => Binder)>>;

/** Compares a column with values that have no type, by what the column holds in each row. */
export interface UntypedComparisons {
  /** The columns that need it: all that are computed, or those that are JSON. */
  readonly neededFor: 'expressions' | 'json';
  compare(column: Sql, compare: (column: Sql, binder: Binder) => Sql): Sql;
}

/** How values are bound, and compared with columns. */
export interface Values {
  readonly maxBindings: number;
  readonly maxListItems: number;
  readonly hasArrays: boolean;
  readonly binders: Binders;
  /** For a value in raw SQL or in SET, where no column is made `comparable`; by default its usual binder. */
  bareBinder?(comparison: ComparisonShape, use: ValueUse): Binder;
  /** Whether a list is bound as one array, so that its length is not part of the request's shape. */
  bindsAsArray?(comparison: Comparison): boolean;
  /** The column in the form in which the values are bound. */
  comparable(compared: Compared): Sql;
  /** The bound values in the form that the column is compared with: one value, or for a list what follows IN. */
  operand?(compared: Compared, bind: Bind): Sql | undefined;
  /** Whether an index would round the value of `=` to the column's precision. The value is then both ends of a range. */
  roundsEquality?(comparison: ComparisonShape): boolean;
  /** An untyped comparison, where the database does not convert the value itself. */
  readonly untyped?: UntypedComparisons;
  /** The text of a JSON value, where the database would compare it with its quotes. */
  jsonAsText?(column: Sql): Sql;
  /** A binary column as hexadecimal digits, for a facet. JSON cannot hold bytes. */
  asHex?(column: Sql): Sql;
  /** What follows a column to test that it is in, or not in, a list of nothing. */
  inNothing(negated: boolean): string;
}

/** A comparison of a table's column with ASCII text. */
export interface Hinted {
  readonly column: Sql;
  readonly comparison: ComparisonShape;
  readonly source: ColumnSource | undefined;
  readonly isInWrite: boolean;
}

export type TextHint = (hinted: Hinted, bind: Bind) => Sql | undefined;

/** `earlier` counts the patterns beyond ASCII that the query has already. */
export type Match = (column: Sql, comparison: ComparisonShape, bind: Bind, earlier: number) => Sql;

/** How text is matched with patterns. */
export interface TextSearch {
  readonly operators: OperatorTable<Match, TextOperator>;
  isEmpty(column: Sql): Sql;
  /** A cheap condition that holds for every row that the exact test accepts, in a form that an index can serve. */
  readonly indexHint?: TextHint | undefined;
  /** The same, for a version in which no index serves `indexHint`. It stands after the exact test. */
  readonly indexLookup?: TextHint;
  /** Whether `=` takes letters of different case for equal, under the usual collations. */
  readonly equalityIgnoresCase?: boolean;
  readonly ignoresAccents: boolean;
}

export function binderFor(comparison: ComparisonShape, { binders }: Pick<Values, 'binders'>): Binder {
  const binder = binders[comparison.type];
  return typeof binder === 'function' ? binder(comparison) : binder;
}
