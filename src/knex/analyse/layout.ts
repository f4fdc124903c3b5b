import { isStar, type Name } from '../../sql/names.js';
import type { Sql } from '../building/sql.js';
import { ConditionLists } from '../model/condition-lists.js';
import type { Output } from '../model/outputs.js';
import { Scope } from '../model/scope.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import type { Ordering, Piece } from '../tree/nodes.js';
import type { Context } from './context.js';
import { completePeriods } from './names/periods.js';
import type { AnalysedClause } from './raw/statements.js';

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

function analyseAgain(tokens: SqlTokens, first: Context): Piece[] {
  const context = {
    ...first,
    clause: 'select',
    declarations: first.declarations.forSecondAnalysis(),
    periods: [],
    conditionLists: new ConditionLists(),
  };
  const pieces = context.analyseTokens(tokens);
  completePeriods({ ...first, periods: context.periods });
  return pieces;
}

export function layoutOf(
  scope: Scope,
  context: Context,
  own: Pick<ResultLayout, 'ordering' | 'hasLimit' | 'raw'>,
): ResultLayout {
  const { outline, isUnion, isSummary } = scope;
  const { naming } = context;
  const outputs = scope.results ?? outline.outputs;
  const aliases = outline.tables.flatMap(({ alias }) => alias ?? []);
  const stars = outputs.flatMap(({ column }) => (column && isStar(column) ? [column.slice(0, -1)] : []));
  const names = new Set(outputs.map(({ name }) => name?.text.replaceAll('_', '').toLowerCase()));
  const isOneStar = outputs.length === 1 && (stars[0]?.length !== 0 || outline.tables.length === 1);

  const isJoin = outline.tables.length > 1 && !isUnion;
  return {
    scope,
    ...own,
    analyseResult: (tokens) => analyseAgain(tokens, { ...context, scope }),
    hasKey: Boolean(own.ordering?.key.length),
    outputs,
    isSummary,
    isRowByRow: !isSummary && !isUnion && !outputs.some((output) => output.isWindow || output.sortsByName),
    isPlain: outputs.every(({ column }) => column),
    aliases: outputs.flatMap(({ name, column }) =>
      name && !naming.same(name, column?.at(-1)) ? [name] : [],
    ),
    mayRepeatNames: stars.length > 0 ? !isOneStar : names.size < outputs.length || names.has(undefined),
    width:
      stars.length > 0 || outputs.some(({ conditional, name }) => conditional || !name)
        ? undefined
        : outputs.length,
    sources:
      aliases.length === outline.tables.length ? aliases.map((alias) => naming.reference([alias])) : [],
    starred: isJoin ? stars.filter((table) => table.length > 0).map((table) => naming.reference(table)) : [],
  };
}
