// What a template's filters, sorts and relations want from an index.
import uniqBy from 'lodash/uniqBy.js';
import { culpritAt, paramOf, type Culprit } from '../../../checks/problem.js';
import { sortTrialsOf } from '../../../checks/requests/trials.js';
import { isTextOperator, typedComparison, type Operator } from '../../../conditions/condition.js';
import { isInequality } from '../../../conditions/logic.js';
import { isNegative } from '../../../conditions/predicate.js';
import type { DeclaredField, Site } from '../../../contract/site.js';
import type { RequestParser } from '../../../request/parser.js';
import { columnsIn, plainName, type QualifiedName } from '../../../sql/names.js';
import type { Dialect } from '../../dialects/dialect.js';
import type { IndexUse } from '../../dialects/parts/schema.js';
import { COMPUTED } from '../../model/origins.js';
import { isOuterJoined, Scope } from '../../model/scope.js';
import type { AnalysedTemplate } from '../../model/template.js';
import { andedOperandsOf, boundsIn, rowConditionsOf } from '../../model/written-conditions.js';
import type { Catalog, TableColumn } from '../../schema/catalog.js';
import { sqlColumns } from '../../tree/node-tools.js';
import type { SqlColumn } from '../../tree/nodes.js';
import type { ComparedColumn } from '../compared-columns.js';

export interface IndexNeed {
  readonly culprit: Culprit;
  /** For the message: `the filter age`. */
  readonly subject: string;
  readonly use: IndexUse;
  /** All of one table. A relation needs an index on any one of them, and a full-text search on all together. */
  readonly columns: readonly TableColumn[];
  /** The columns that break the ties of a sort. */
  readonly after?: readonly TableColumn[];
  readonly language?: string | undefined;
}

const isOuterColumn = (scope: Scope) => (name: QualifiedName) =>
  name.length > 1 && scope.tablesNamed(name.at(-2)).length === 0;

/** A correlated subquery finds its few rows by the outer row, so its other conditions need no index. */
const isCorrelated = (scope: Scope) =>
  rowConditionsOf(scope.outline).flatMap(columnsIn).some(isOuterColumn(scope));

/** The database cannot push a condition down into a derived table that groups, has a LIMIT or has a window function. */
const allowsPushdown = ({ isSummary, outline, outputs }: Scope) =>
  !isSummary && !outline.hasFixedLimit && !outputs.some(({ isWindow }) => isWindow);

const isWithinReach = ({ route }: TableColumn) => route.slice(1).every(({ scope }) => allowsPushdown(scope));

const canPickRows = (column: TableColumn) =>
  isWithinReach(column) && !column.route.some(({ scope }) => isCorrelated(scope));

const USES: readonly (readonly [IndexUse, (operator: Operator) => boolean])[] = [
  ['equality', (operator) => operator === 'eq' || operator === 'null'],
  ['range', isInequality],
  ['prefix', (operator) => operator === 'starts' || operator === 'whole'],
  ['contains', isTextOperator],
];

/** The plainest use among those of its predicates. No index helps much with NOT, or with a boolean. */
function useOf({ field, predicates }: ComparedColumn, { values }: Dialect): IndexUse | undefined {
  const { type } = field;
  const operators = predicates
    .filter((predicate) => !isNegative(predicate) && predicate.operators.length > 0)
    .filter(({ name }) => !['true', 'false', 'blank'].includes(name))
    .flatMap((predicate) => predicate.operators)
    .filter((operator) => !(field.ignoresAccents && isTextOperator(operator)));
  // For a day or an instant, a hint reaches the index even if the column is within a function.
  const comparison = typedComparison(field, 'null', false, type === 'schema' ? 'any' : type, []);
  const mayBeWrapped = type === 'time' || field.storage === 'money';
  const isWrapped =
    mayBeWrapped && values.comparable({ column: '', comparison, origin: COMPUTED, isList: false }) !== '';
  return type === 'boolean' || isWrapped ? undefined : USES.find(([, has]) => operators.some(has))?.[0];
}

export function filterNeedsOf(compared: readonly ComparedColumn[], dialect: Dialect): IndexNeed[] {
  return compared.flatMap((one) => {
    const { param, site, field, isIndexable } = one;
    const use = isIndexable && field.path === undefined && canPickRows(one) ? useOf(one, dialect) : undefined;
    return use
      ? { culprit: culpritAt(param, site), subject: `the filter ${param}`, use, columns: [one] }
      : [];
  });
}

/** Returns none unless each is one stored column, and all are of one table. */
async function ofOneTable(columns: readonly SqlColumn[], catalog: Catalog): Promise<TableColumn[]> {
  const stored: TableColumn[] = [];
  for (const column of columns) stored.push(...(await catalog.storedColumnsOf(column)));
  const isOneTable = stored.every(({ tableUse }) => tableUse === stored[0]?.tableUse);
  return stored.length === columns.length && isOneTable ? stored : [];
}

export async function sortNeedsOf(
  parser: RequestParser,
  { layout }: AnalysedTemplate,
  catalog: Catalog,
): Promise<IndexNeed[]> {
  // No index helps to sort groups, or with a request's sort that comes after the query's own.
  if (!layout?.isRowByRow || layout.ordering?.items[0]?.kind !== 'requested') return [];
  const key = await ofOneTable(layout.ordering.key, catalog);
  const needs: IndexNeed[] = [];
  for (const { param, site, field } of sortTrialsOf(parser)) {
    const [term, ...others] = layout.ordering.offers.get(field.name)?.terms ?? [];
    const [column] =
      term && others.length === 0 && !term.nulls ? await ofOneTable([term.column], catalog) : [];
    if (
      !column ||
      !isWithinReach(column) ||
      column.route.some(({ from, scope }) => isOuterJoined(from, scope))
    )
      continue;
    const after = key.filter((one) => one.tableUse === column.tableUse && one.column !== column.column);
    const subject = `the sort ${field.name}`;
    needs.push({ culprit: culpritAt(param, site), subject, use: 'sort', columns: [column], after });
  }
  return needs;
}

/** The columns of a relation's subquery that it sets equal to the outer row's. */
async function linkOf(scope: Scope, catalog: Catalog): Promise<TableColumn[]> {
  const bounds = rowConditionsOf(scope.outline)
    .flatMap(andedOperandsOf)
    .flatMap(({ tokens }) => boundsIn(tokens));
  const link: TableColumn[] = [];
  for (const { left, operator, right } of bounds) {
    const name = plainName(left);
    if (name && operator === 'eq' && columnsIn(right).some(isOuterColumn(scope)))
      link.push(...(await catalog.resolve(scope, name)).filter(isWithinReach));
  }
  return link.filter(({ tableUse }) => tableUse === link[0]?.tableUse);
}

async function needsOfField(site: Site, field: DeclaredField, catalog: Catalog): Promise<IndexNeed[]> {
  const param = paramOf(site, field);
  const culprit = culpritAt(param, site);
  const reached = [...field.relations, field].flatMap((one) => sqlColumns.find(one) ?? []);
  const needs: IndexNeed[] = [];
  for (const { scope } of reached.flatMap(({ rows, through }) => (rows ?? through)?.subqueries ?? []))
    needs.push({
      culprit,
      subject: `the relation ${param}`,
      use: 'equality',
      columns: await linkOf(scope as Scope, catalog),
    });
  const { list, subqueries } = reached[0]?.rows ?? {};
  if (list?.path.length === 0 && subqueries?.length === 0 && list.column.isIndexable) {
    const columns = (await ofOneTable([list.column], catalog)).filter(canPickRows);
    needs.push({ culprit, subject: `the list ${param}`, use: 'list', columns });
  }
  return needs.filter(({ columns }) => columns.length > 0);
}

/** The needs of relations and lists. */
export async function relationNeedsOf(
  { contract }: AnalysedTemplate,
  catalog: Catalog,
): Promise<IndexNeed[]> {
  const needs: IndexNeed[] = [];
  for (const site of contract.sites.filter(({ role }) => role !== 'sort'))
    for (const field of site.fields) needs.push(...(await needsOfField(site, field, catalog)));
  return uniqBy(needs, ({ use, columns }) =>
    [use, ...columns.map(({ tableUse, column }) => tableUse + column.name)].join(),
  );
}

/** An index that is a table of its own is named in the SQL, so the database finds out if it is missing. */
export async function fullTextNeedsOf(
  { contract, dialect }: AnalysedTemplate,
  catalog: Catalog,
): Promise<IndexNeed[]> {
  const needs: IndexNeed[] = [];
  for (const site of contract.sites.filter(({ role }) => role === 'search')) {
    const { index } = sqlColumns.find(site.fields[0]!) ?? {};
    if (!index || dialect.fullText?.indexes === 'table') continue;
    const columns = await ofOneTable(index.vector ? [index.vector] : index.columns, catalog);
    const language = index.vector ? undefined : index.language;
    const own = { culprit: culpritAt(site.name, site), subject: `the full-text search ${site.name}` };
    if (columns.length > 0 && columns.every(isWithinReach))
      needs.push({ ...own, use: 'fullText', columns, language });
  }
  return needs;
}
