// Works out what a column, an alias or an expression is at one point of a query.
import { filtersRowsIn } from '../../../contract/clause-name.js';
import type { ResolvedColumn } from '../../../contract/declared-field.js';
import { flagsOf } from '../../../contract/site.js';
import { isOneOf } from '../../../one-of.js';
import { isAggregate, isWhole, isWindow } from '../../../sql/expressions.js';
import {
  columnsIn,
  isStar,
  plainName,
  replaceColumns,
  unqualified,
  type Name,
  type QualifiedName,
} from '../../../sql/names.js';
import { bindingsIn, inBrackets, signatureOf, trimStart } from '../../../sql/tokens.js';
import { Identifier, type Sql } from '../../building/sql.js';
import { expressionOf } from '../../model/expressions.js';
import { originOf, originOfResult } from '../../model/origins.js';
import { outlineOfSubquery } from '../../model/outline.js';
import type { Output } from '../../model/outputs.js';
import type { Snapshot } from '../../snapshot/snapshot.js';
import { exactSignatureOf, soleQuery, type SqlTokens } from '../../snapshot/tokens.js';
import type { Piece, SqlColumn } from '../../tree/nodes.js';
import type { ResultColumn } from '../../tree/sql-column.js';
import type { Context } from '../context.js';
import { maySeeAggregates, subjectOf } from './subjects.js';
import { flagOfJoin, switchedColumn, switchOfGroup } from './switches.js';

export type Resolved = ResolvedColumn<SqlColumn>;

/** `price * 2 as price` */
export function mentionsItself({ name, tokens }: Output, { naming }: Context): boolean {
  return columnsIn(tokens ?? []).some((column) => naming.same(column.at(-1), name));
}

const isRenamed = ({ name, column }: Output, { naming }: Context) => !naming.same(column?.at(-1), name);

/** The flag that selects an alias. What the alias stands for may need the flag's joins or its GROUP BY. */
const flagOfAlias = (output: Output | undefined, context: Context) =>
  output && !output.sharesName && isRenamed(output, context) ? flagsOf(output.shownIf)[0] : undefined;

/** `orders.id`, where the bare name might be ambiguous and the query selects no other column of that name. */
function isQualifiedInJoin(output: Output, { scope, naming }: Context): boolean {
  const { tables, mergesColumns } = scope.outline;
  const isOnlyOne = scope.outputs.every((other) => other === output || !naming.same(other.name, output.name));
  // A column within `optional()` or `flag()` may belong to a table that is not joined.
  const isAlwaysThere = !output.conditional || (output.shownIf !== undefined && !output.isInFlag);
  return tables.length > 1 && !mergesColumns && isOnlyOne && isAlwaysThere && !unqualified(output.column);
}

/** Whether a result column's name is to be written as its expression in this clause. */
function standsForExpression(output: Output, context: Context): boolean {
  const { clause, dialect } = context;
  if (!output.tokens) return false;
  if (clause === 'order') return !output.sortsByName;
  if (!isRenamed(output, context))
    return (clause === 'where' || clause === 'having') && isQualifiedInJoin(output, context);
  // Where a database does take an alias here, a column of the same name is preferred to it.
  if (clause === 'having')
    return (
      isAggregate(output.tokens) ||
      !!output.conditional ||
      !dialect.grammar.aliasInHaving ||
      mentionsItself(output, context)
    );
  if (clause === 'group') return !dialect.grammar.aliasInGroupBy;
  const isRowValue = !isAggregate(output.tokens) && !output.isWindow;
  return filtersRowsIn(clause) && isRowValue && !mentionsItself(output, context);
}

function asFixedSql(pieces: readonly Piece[]): Sql | undefined {
  const sql = pieces.map((piece) => {
    if (typeof piece === 'string') return piece;
    return piece.as === 'identifier' && typeof piece.node === 'string'
      ? new Identifier(piece.node)
      : undefined;
  });
  return sql.includes(undefined) ? undefined : (sql as Sql[]);
}

export const withPieces = (
  column: Omit<SqlColumn, 'pieces' | 'sql'>,
  pieces: readonly Piece[],
): SqlColumn => ({
  ...column,

  pieces,
  sql: asFixedSql(pieces),
});

/** An output by its name, if nothing else in the results has that name and it can be told when it is there. */
function resultOf(output: Output | undefined, context: Context): ResultColumn | undefined {
  const { scope, naming } = context;
  const name = output?.name;
  if (
    !name ||
    (output.conditional && !output.shownIf) ||
    !scope.outputs.includes(output) ||
    scope.outputs.some((other) => other !== output && naming.same(other.name, name))
  )
    return undefined;
  return {
    name,
    reference: naming.reference([name]),
    isAlias: isRenamed(output, context),
    shownIf: output.shownIf,
  };
}

/** The result column that is this column or expression. */
export function selecting(tokens: SqlTokens, { scope, naming }: Context): Output | undefined {
  const [name, signature] = [plainName(tokens), exactSignatureOf(tokens)];
  return scope.outputs.find((output) =>
    name ? naming.sameColumn(name, output.column) : exactSignatureOf(output.tokens ?? []) === signature,
  );
}

/** Whether the result columns are enough to compute an expression. A `*` is taken to hold any column that it might. */
export function isSelected(tokens: SqlTokens, context: Context): boolean {
  const { scope, naming } = context;
  const holds = (column: QualifiedName) =>
    scope.outputs.some(({ name, column: own }) => {
      if (own && isStar(own))
        return own.length === 1 || column.length === 1 || naming.same(own.at(-2), column.at(-2));
      return naming.sameColumn(column, own) || (column.length === 1 && naming.same(name, column[0]));
    });
  const isWritten = scope.outputs.some((output) => signatureOf(output.tokens ?? []) === signatureOf(tokens));
  return isWritten || columnsIn(tokens).every(holds);
}

function ofExpression(written: SqlTokens, context: Context): SqlColumn {
  const tokens = trimStart(written);
  const path = plainName(tokens);
  const origin = originOf(context.scope, tokens);
  const inner: Context = { ...context, clause: 'column', conditional: true };
  const analysed = inner.analyseTokens(tokens);
  const pieces =
    isWhole(tokens) || (tokens.length === 1 && soleQuery(tokens)) ? analysed : ['(', ...analysed, ')'];
  const name = tokens.length === 1 && tokens[0]?.kind === 'binding' ? tokens[0].name : undefined;
  const { clause, scope } = context;
  const isSort = clause === 'order';
  const sortsByExpression = isSort && !path;
  const isGrouped = sortsByExpression && scope.isGrouped && !scope.sortsResults;
  return {
    ...origin,
    onlyIf: origin.onlyIf ?? flagOfJoin(tokens, context),
    name,
    label: name ?? '',
    path,
    scope,
    result: isSort ? resultOf(selecting(tokens, context), context) : undefined,
    isSelected: !isSort || isSelected(tokens, context),
    tokens,
    signature: exactSignatureOf(tokens),
    isInWrite: context.writes,
    isOfDistinct: sortsByExpression && scope.outline.distinct === 'rows',
    isGroup: isGrouped && !isAggregate(tokens) && !isWindow(tokens) && !outlineOfSubquery(tokens, context),
    // A hint for an index turns an unknown into false, which shows under a NOT that Knex prints.
    isIndexable:
      !!path && !origin.computed && !context.isNegated && isOneOf(clause, ['where', 'on', 'column']),
    pieces,
    sql: asFixedSql(pieces),
  };
}

/**
 * HAVING may repeat a grouped expression only if the database sees that it is the same, which it does not when
 * the two have bindings of their own, nor on MySQL. Any one of the group's values is as good.
 */
function inHaving(column: SqlColumn, output: Output, context: Context): SqlColumn {
  const { tokens = [], conditional } = output;
  const { dialect, scope } = context;
  if (!conditional && !isRenamed(output, context)) return column;
  const hasValues = bindingsIn(tokens).some(({ name }) => name === undefined);
  const needsAggregate =
    scope.isGrouped &&
    !isAggregate(tokens) &&
    (dialect.grammar.aliasInHaving || (hasValues && dialect.grammar.numbersBindings));
  if (!needsAggregate) return column;
  const [before, after] = dialect.grammar.anyValue;
  return withPieces({ ...column, name: undefined, subject: 'alias' }, [before, ...column.pieces, after]);
}

function ofAlias(name: Name, output: Output, context: Context): SqlColumn {
  const column = ofExpression(output.tokens ?? [], context);
  const label = output.conditional ? column.label : name.text;
  const onlyIf = flagOfAlias(output, context) ?? column.onlyIf;
  const named = { ...column, onlyIf, result: resultOf(output, context), label, isSelected: true };
  return context.clause === 'having' ? inHaving(named, output, context) : named;
}

function ofName(name: Name, tokens: SqlTokens, context: Context): SqlColumn {
  const { scope, clause, naming } = context;
  const readsResults = clause === 'result' || (clause === 'order' && scope.sortsResults === true);
  const output = readsResults
    ? scope.results?.find((one) => naming.same(one.name, name))
    : (scope.output(name) ?? (clause === 'order' ? scope.resultsNamed(name)[0] : undefined));
  const expressionOfOutput = (one: Output) =>
    standsForExpression(one, context) ? ofAlias(name, one, context) : undefined;
  const meaningDependsOnFlag = output?.sharesName && output.sortsByName;
  const aliased = output && !readsResults && !meaningDependsOnFlag && expressionOfOutput(output);
  if (aliased) return aliased;
  const column = ofExpression(tokens, context);
  const switched =
    meaningDependsOnFlag &&
    !readsResults &&
    switchedColumn(column, scope.resultsNamed(name), expressionOfOutput);
  if (switched) return switched;
  if (!readsResults && !(output && (clause === 'having' || clause === 'order')))
    return { ...column, computed: column.computed || clause === 'having' };
  const { numeric, yields, volatility, hasQuotient, computed } = originOfResult(scope, name) ?? column;
  const own = output?.name ?? name;
  const shownIf = output?.sharesName && scope.resultsNamed(name).length > 1 ? undefined : output?.shownIf;

  const asResult = {
    ...column,
    numeric,
    yields,
    volatility,
    hasQuotient,
    computed: clause === 'having' || computed,
    onlyIf: readsResults ? shownIf : (flagOfAlias(output, context) ?? column.onlyIf),
    label: name.text,
    result: { name: own, reference: naming.reference([own]), isAlias: false, shownIf },
    isSelected: true,
  };
  return own.spelling === 'bound' ? asResult : { ...asResult, sql: asResult.result.reference };
}

/** SQLite and MySQL let a sort compute with aliases, which no other clause sees: `abs(net)` → `abs((a - b))`. */
function withoutAliases(tokens: SqlTokens, context: Context): SqlTokens {
  const { clause, dialect, scope } = context;
  if (clause !== 'order' || !dialect.grammar.aliasInSortExpression || scope.sortsResults) return tokens;
  return replaceColumns(tokens, (column) => {
    const output = scope.output(unqualified(column));
    if (!output?.tokens || !isRenamed(output, context) || mentionsItself(output, context)) return undefined;
    return inBrackets(output.tokens);
  });
}

export function resolveTokens(tokens: SqlTokens, context: Context): Resolved {
  const name = plainName(tokens);
  const bare = unqualified(name);
  const column = bare
    ? ofName(bare, tokens, context)
    : ofExpression(name ? tokens : withoutAliases(tokens, context), context);
  const output = name && (bare ? context.scope.output(bare) : selecting(tokens, context));
  const onlyIf = (name && switchOfGroup(name, output, context)) ?? column.onlyIf;
  const subject = column.subject ?? (maySeeAggregates(context) ? subjectOf(tokens, context) : undefined);
  const { numeric } = column;
  return { column: { ...column, onlyIf, subject }, numeric, onlyIf, isAggregate: subject === 'aggregate' };
}

export const resolvePart = (part: Snapshot, context: Context) =>
  resolveTokens(expressionOf(part, context), context);
