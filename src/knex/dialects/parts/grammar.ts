import type { Lexicon } from '../../../sql/lexicon.js';

/** How the database reads SQL text, and where it allows an alias. */
export interface Grammar {
  readonly lexicon: Lexicon;
  /** What a `?` within a string needs, so as not to be taken for a binding. */
  readonly questionMark: 'kept' | 'escaped' | 'bound';
  /** Whether two bindings of one value are different expressions to GROUP BY: `$1` and `$2`. */
  readonly numbersBindings: boolean;
  readonly aliasKeyword: string;
  readonly aliasInWhere: boolean;
  readonly aliasInHaving: boolean;
  readonly aliasInGroupBy: boolean;
  readonly aliasInSortExpression: boolean;
  /** Whether an expression with no alias is named after its function, or after the column that it casts. */
  readonly namesExpressions: boolean;
  /** The text around an expression that takes any one of a group's values. */
  readonly anyValue: readonly [before: string, after: string];
  /** Whether a bare `*` may have other columns beside it. */
  readonly starBesideColumns: boolean;
  /** What stands before the argument of `avg`, where the average of integers would be cut to an integer. */
  readonly beforeAverage: string;
}

/** What Knex itself prints for this database. */
export interface KnexOutput {
  /** Whether Knex prints `countDistinct(['a', 'b'])` as `count(distinct (a, b))`. */
  readonly countsDistinctRows: boolean;
  /** Whether Knex turns the joins of a DELETE into USING. */
  readonly deletesUsing: boolean;
  /** Whether Knex binds an OFFSET as it is given, and does not compute with it. */
  readonly bindsOffset: boolean;
  /** Whether Knex prints a LIMIT as TOP, which holds for one SELECT of a union, and an OFFSET that needs an order. */
  readonly limitsByTop: boolean;
  /** The text around the column and the path of Knex's `jsonExtract`, as a condition can use it. */
  readonly jsonExtract: readonly [before: string, between: string, after: string];
}

/** What opens a call of an aggregate: `sum(`. */
export const openAggregate = (name: string, { beforeAverage }: Grammar) =>
  `${name}(${name === 'avg' ? beforeAverage : ''}`;
