import escapeRegExp from 'lodash/escapeRegExp.js';
import type { Aggregate } from '../../../conditions/field.js';
import type { SiteContext } from '../../../contract/declarations.js';
import type { ResolvedColumn } from '../../../contract/declared-field.js';
import type { Column } from '../../../placeholders/field-spec.js';
import type { FieldsMark, Marker } from '../../../placeholders/marker.js';
import { identifier } from '../../node-tools.js';
import type { Node, Piece, SqlColumn } from '../../nodes.js';
import { snapshot } from '../../snapshot/take.js';
import { Identifier } from '../../sql.js';
import type { Sql } from '../../sql.js';
import type { Context } from '../context.js';
import { analysePieces } from '../raw/raw.js';
import { expressionOf, isAggregate, isNumericAggregate } from './outputs.js';
import type { Output } from './outputs.js';
import { lastSegment, plainName, sketchOf, soleQuery } from './raw-text.js';

export interface Resolved extends ResolvedColumn {
  readonly column: SqlColumn;
}

export function mentionsItself({ name, pieces }: Output): boolean {
  return new RegExp(`(?<![\\w.])${escapeRegExp(name)}(?![\\w(.])`, 'i').test(sketchOf(pieces ?? []));
}

/** Whether a result column's name is to be written as its expression in this clause. */
function standsForExpression(output: Output, { clause, dialect }: Context): boolean {
  if (!output.pieces) return false;
  if (clause === 'order') return true;
  if (output.column !== undefined && lastSegment(output.column) === output.name) return false;
  if (clause === 'having') return isAggregate(output.pieces) || output.conditional || !dialect.aliasInHaving;
  if (clause === 'group') return !dialect.aliasInGroupBy;
  const isRowValue = !isAggregate(output.pieces) && !output.isWindow;
  return (clause === 'where' || clause === 'on') && isRowValue && !mentionsItself(output);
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

function ofExpression(pieces: readonly Piece[], context: Context, output?: string): Resolved {
  const name = plainName(pieces);
  const origin = context.scope?.originOf(pieces) ?? { computed: !name, numeric: isNumericAggregate(pieces) };
  const analysed = analysePieces(pieces, { ...context, clause: 'column', conditional: true });
  const isWhole =
    name !== undefined ||
    (pieces.length === 1 && soleQuery(pieces)) ||
    /^\w+\([^()]*\)$/.test(sketchOf(pieces));
  const isQuoted = pieces.length === 1 && typeof pieces[0] === 'object' && typeof pieces[0].node === 'string';
  const whole = isWhole ? analysed : ['(', ...analysed, ')'];
  return {
    column: {
      name: isQuoted ? name : undefined,
      output,
      pieces: whole,
      sql: asFixedSql(whole),
      computed: origin.computed,
    },
    numeric: origin.numeric,
  };
}

function ofName(name: string, pieces: readonly Piece[], context: Context): Resolved {
  const { scope, clause } = context;
  const output = scope?.output(name);
  const readsResults = clause === 'result' || (clause === 'order' && scope?.isUnion === true);
  if (!readsResults && output && standsForExpression(output, context)) {
    return ofExpression(output.pieces!, context, output.conditional ? undefined : name);
  }
  const resolved = ofExpression(pieces, context);
  const isResult = readsResults || (output !== undefined && ['having', 'order'].includes(clause));
  const origin = isResult ? scope?.result(name) : undefined;
  const computed = clause === 'having' || (origin ?? resolved.column).computed;
  return {
    column: { ...resolved.column, output: isResult ? name : undefined, computed },
    numeric: (origin ?? resolved).numeric,
  };
}

/** Works out what a column, an alias or an expression is at this point of the query. */
export function resolvePieces(pieces: readonly Piece[], context: Context): Resolved {
  const name = plainName(pieces);
  return name === undefined ? ofExpression(pieces, context) : ofName(name, pieces, context);
}

export function resolveNode(node: Node, context: Context): Resolved {
  return resolvePieces(expressionOf(node)[0], context);
}

/** A column of a known table takes the name that the table has in this query. */
function resolveColumn(column: Column, table: string | undefined, context: Context): Resolved {
  const sources =
    context.scope?.sources.filter((source) => table !== undefined && source.table === table) ?? [];
  const owner = sources.find(({ name }) => name === table) ?? sources[0];
  if (owner?.name && typeof column === 'string' && !(context.clause === 'order' && context.scope?.isUnion)) {
    return resolvePieces([identifier(`${owner.name}.${column}`)], context);
  }
  return resolveNode(snapshot(column, context.client), context);
}

/** Whether a field is an aggregate already, by its own expression or as an alias. */
export function isAggregated(column: Column, { scope, client }: Context): boolean {
  if (typeof column === 'string') return isAggregate(scope?.output(column)?.pieces);
  return typeof column !== 'function' && isAggregate(expressionOf(snapshot(column, client))[0]);
}

/** Aggregates belong to HAVING and the rest to WHERE, so one `fields` can stand in both. */
function formsOf(
  name: string,
  marker: Marker<FieldsMark>,
  context: Context,
): readonly (Aggregate | undefined)[] {
  const { clause, scope, filtersRows, filtersGroups } = context;
  const { aggregates = [], column = name } = marker.mark.fields.get(name)!;
  if (aggregates.length > 0 && (clause === 'having' || (clause === 'order' && scope?.isGrouped)))
    return aggregates;
  if (clause === 'having')
    return filtersRows.has(marker) && !isAggregated(column, context) ? [] : [undefined];
  const isRowFilter = clause === 'where' || clause === 'on';
  return isRowFilter && filtersGroups.has(marker) && isAggregated(column, context) ? [] : [undefined];
}

export function siteContextOf(context: Context): SiteContext {
  return {
    clause: context.clause,
    required: context.writes,
    writes: context.writes,
    query: context.scope,
    resolve: (column, table) => resolveColumn(column, table, context),
    formsOf: (name, marker) => formsOf(name, marker, context),
  };
}
