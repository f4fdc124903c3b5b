import type { Keyword } from '../../sql/clauses.js';
import type { Name } from '../../sql/names.js';
import type { Sql } from '../building/sql.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Ordering, Piece } from '../tree/nodes.js';
import type { Output } from './outputs.js';
import { Scope } from './scope.js';

/** A clause of raw SQL, analysed. */
export interface AnalysedClause {
  readonly keyword: Keyword | '';
  readonly pieces: readonly Piece[];
  /** For WHERE and HAVING: the pieces without the keyword. */
  readonly condition?: readonly Piece[];
}

/** The clauses of one SELECT in raw SQL, which pages and counts put together again with changes. */
export interface RawSelect {
  /** All that stands before ORDER BY. */
  readonly body: readonly AnalysedClause[];
  readonly ordering: Ordering | undefined;
  /** Its own LIMIT, OFFSET and FETCH. */
  readonly limits: readonly AnalysedClause[];
  readonly hasTies: boolean;
  readonly lock: readonly AnalysedClause[];
}

/** What pages, counts and totals have to know about the results of the outermost query. */
export interface ResultLayout {
  readonly scope: Scope;
  /** Set if the query is hand-written SQL. */
  readonly raw: RawSelect | undefined;
  readonly ordering: Ordering | undefined;
  readonly hasKey: boolean;
  /** Whether it has a LIMIT or an OFFSET for some request. */
  readonly hasLimit: boolean;
  /** The result columns as the query's text shows them. In a union they are those of the first arm. */
  readonly outputs: readonly Output[];
  /** Whether it groups, aggregates or is DISTINCT. */
  readonly isSummary: boolean;
  /** Whether each result comes from one row, so that a condition in WHERE changes nothing else. */
  readonly isRowByRow: boolean;
  /** Whether it selects only columns and `*`s, none of which can change the number of rows. */
  readonly isPlain: boolean;
  /** The names that it gives to columns and expressions. */
  readonly aliases: readonly Name[];
  /** Whether two result columns may have one name, or one may have none. */
  readonly mayRepeatNames: boolean;
  /** The number of result columns, if the query's text shows it. */
  readonly width: number | undefined;
  /** The names of the query's tables, if all have one. */
  readonly sources: readonly Sql[];
  /** Beside a join, the tables that are selected as `t.*`: a bare name in ORDER BY means their column first. */
  readonly starred: readonly Sql[];
  /** Analyses the expression of a result column, so that it can be selected without the others. */
  analyseResult(tokens: SqlTokens): readonly Piece[];
}
