// Finds the full-text index of a search box from its columns, and makes the score that `relevance` sorts by.
import intersection from 'lodash/intersection.js';
import type { SearchedIndex } from '../../../contract/site-context.js';
import type { Column } from '../../../placeholders/field-spec.js';
import type { Marker, SearchMark } from '../../../placeholders/marker.js';
import { isAggregate } from '../../../sql/expressions.js';
import { boundName, boundPart } from '../../../sql/names.js';
import type { FullText } from '../../dialects/parts/full-text.js';
import { sourcesOf } from '../../model/lineage.js';
import type { FromTable } from '../../model/scope.js';
import { snapshot } from '../../snapshot/take.js';
import type { FullTextIndex, SqlColumn } from '../../tree/nodes.js';
import { argument } from '../../tree/pieces.js';
import { inClause, type Context } from '../context.js';
import { resolvePart, type Resolved } from './columns.js';
import { computedColumn, NO_FULL_TEXT } from './json.js';

type Box = Marker<SearchMark>;

function fullTextOf(box: Box, { dialect }: Context): FullText {
  if (!dialect.fullText) throw box.error(NO_FULL_TEXT);
  return dialect.fullText;
}

/** The tables of the database, in this SELECT's own FROM, that may have all the columns. */
function tablesWith(box: Box, columns: readonly SqlColumn[], { scope }: Context): FromTable[] {
  const candidates = columns.map(({ path }) => {
    if (!path)
      throw box.error(
        'has an expression among its columns, which a full-text index on this database cannot hold',
      );
    const sources = sourcesOf(scope, path);
    const isDerived = sources.some((source) => source.candidates.flat().some((one) => !one?.isUnderStar));
    const tables = isDerived ? [] : sources.map(({ table }) => table).filter(({ isStored }) => isStored);
    if (tables.length === 0)
      throw box.error(
        `searches ${path.at(-1)?.text}, which is not of a table in this SELECT's own FROM. On this database, put the box into the subquery or the CTE that reads the table`,
      );
    return tables;
  });
  const tables = intersection(...candidates);
  if (tables.length === 0)
    throw box.error(
      'has columns of several tables, and an index is on one. Give each table a box, and join them with anyOf()',
    );
  return tables;
}

/** For an index that is a table of its own, and finds rows by their `rowid`. */
function tablesOfIndex(
  box: Box,
  candidates: readonly FromTable[],
  { scope, naming }: Context,
): FullTextIndex['tables'] {
  const table = box.mark.fullText?.table;
  if (table === undefined)
    throw box.error("needs the name of its FTS5 table on SQLite: fullText: { table: 'posts_fts' }");
  const index = boundName(table);
  const isNamedAfter = ({ name }: FromTable) =>
    naming.same(boundPart(`${name?.at(-1)?.text}_fts`), index.at(-1));
  const [indexed, ...others] = candidates.length === 1 ? candidates : candidates.filter(isNamedAfter);
  if (!indexed?.alias || others.length > 0)
    throw box.error(
      `stands in a join, and does not say which table ${table} is the index of. Write a column as 'table.column'`,
    );
  // With no schema, the name could mean the index of another attached database.
  if (index.length === 1 && (scope.outline.hasSchema || indexed.name?.length !== 1))
    throw box.error(
      `searches a table that is named with its schema. Write fullText.table as 'schema.${table}' too`,
    );
  return { index: naming.reference(index), indexed: naming.reference([indexed.alias]) };
}

/** An index holds the rows of a table, so its columns are read as WHERE reads them. */
function indexOf(box: Box, outer: Context): FullTextIndex {
  const { indexes } = fullTextOf(box, outer);
  const context = inClause('where', outer);
  const resolve = (column: Column) => resolvePart(snapshot(column, context.client), context).column;
  const { language = 'simple', vector } = box.mark.fullText ?? {};
  // `search()` has refused relations.
  const columns = (box.mark.columns as readonly Column[]).map(resolve);
  if (indexes === 'expression')
    return {
      columns,
      language,
      vector: vector === undefined ? undefined : resolve(vector),
      tables: undefined,
    };
  const candidates = tablesWith(box, columns, context);
  const tables = indexes === 'table' ? tablesOfIndex(box, candidates, context) : undefined;
  return { columns, language, vector: undefined, tables };
}

export function searchedIndexOf(box: Box, context: Context): SearchedIndex<SqlColumn> {
  if (context.clause === 'having')
    throw box.error('has the option fullText, which finds rows and not groups. Put it into the WHERE');
  const index = indexOf(box, context);
  const prefix = box.mark.fullText?.prefix ?? false;
  const names = index.tables ? index.columns.flatMap(({ path }) => path?.at(-1) ?? []) : [];
  const { writeQueries } = fullTextOf(box, context);
  const { column } = computedColumn([]);
  return {
    resolved: { column: { ...column, index }, numeric: false },
    // A `wrapIdentifier` may need a request to answer.
    writeQueries: (terms) =>
      writeQueries(terms, { prefix, columnNames: names.map((name) => context.naming.stored(name)) }),
  };
}

/** Whether every request has groups. A group then has the score of its best row. */
function isAlwaysGrouped(box: Box, { scope: { outline, outputs, isSummary } }: Context): boolean {
  const isSure =
    outline.groups.some(({ conditional, shownIf }) => !conditional || shownIf) ||
    outputs.some(({ conditional, tokens }) => !conditional && isAggregate(tokens));
  if (isSummary && !isSure && outline.groups.length > 0)
    throw box.error('cannot sort a query whose GROUP BY is optional. Put the GROUP BY outside optional()');
  return isSure;
}

export function scoreOf(box: Box, context: Context): Resolved {
  const { scope, clause } = context;
  if (!box.mark.fullText)
    throw box.error('needs the option fullText to be a sort, because only an index scores rows');
  if (clause === 'order' && (scope.sortsResults || scope.outline.distinct === 'rows'))
    throw box.error(
      'cannot sort a DISTINCT query, a union or a rollup, whose rows have no score. In place of DISTINCT, use GROUP BY or many()',
    );
  const score = argument({ kind: 'score', box, index: indexOf(box, context) } as const);
  const { column, numeric } = computedColumn(isAlwaysGrouped(box, context) ? ['max(', score, ')'] : [score], {
    yields: 'number',
    volatility: fullTextOf(box, context).scoresByAllRows ? 'writes' : undefined,
  });
  return { column: { ...column, scoreOf: box }, numeric };
}
