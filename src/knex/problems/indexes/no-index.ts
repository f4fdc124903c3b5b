// Compares what the query needs with the indexes that the schema lists. No plan is asked for, as plans depend on the rows.
import uniq from 'lodash/uniq.js';
import { problemOf, type Problem } from '../../../checks/problem.js';
import type { RequestParser } from '../../../request/parser.js';
import type { Preset } from '../../../request/preset.js';
import { columnsIn, textOf } from '../../../sql/names.js';
import {
  ORDERED_USES,
  type IndexKey,
  type StoredColumn,
  type StoredIndex,
  type StoredTable,
} from '../../dialects/parts/schema.js';
import type { AnalysedTemplate } from '../../model/template.js';
import { andedOperandsOf, markersIn, rowConditionsOf } from '../../model/written-conditions.js';
import type { Catalog, TableColumn } from '../../schema/catalog.js';
import type { ComparedColumn } from '../compared-columns.js';
import { filterNeedsOf, fullTextNeedsOf, relationNeedsOf, sortNeedsOf, type IndexNeed } from './needs.js';

/** The longest name that every database keeps whole, less some room for a number. */
const NAME_LENGTH = 54;

const predicatesIn = ({ parts }: Preset, { field }: ComparedColumn) =>
  parts.flatMap((part) =>
    part.kind === 'term'
      ? part.parameter.usages.filter((usage) => usage.field === field).map(({ predicate }) => predicate)
      : [],
  );

const isRequired = ({ site, field }: ComparedColumn) =>
  field.required || (site.required && site.role !== 'fields');

/** Whether every request sets the column equal to a value. */
function isAlwaysEqual(compared: ComparedColumn, { fixed }: RequestParser): boolean {
  const predicates =
    isRequired(compared) && compared.site.role !== 'fields'
      ? compared.predicates
      : predicatesIn(fixed, compared);
  return compared.isIndexable && !compared.site.conditional && predicates.some(({ name }) => name === 'eq');
}

/** The columns of a table that the query's own conditions test, each by itself: `deleted_at is null`. */
async function writtenColumnsOf({ route, tableUse }: TableColumn, catalog: Catalog): Promise<StoredColumn[]> {
  const found: TableColumn[] = [];
  for (const { scope } of route) {
    for (const { tokens } of rowConditionsOf(scope.outline).flatMap(andedOperandsOf)) {
      const names = columnsIn(tokens);
      if (markersIn(tokens).length === 0 && uniq(names.map(textOf)).length === 1)
        found.push(...(await catalog.resolve(scope, names[0]!)));
    }
  }
  return found.filter((one) => one.tableUse === tableUse).map(({ column }) => column);
}

const namesOf = (columns: readonly StoredColumn[]) => columns.map(({ name }) => name);
const storedOf = (columns: readonly TableColumn[] = []) => uniq(columns.map(({ column }) => column));

/** `narrowed` are the columns that have a condition in every request, or in most. An index may start with those. */
function serves(
  { keys, conditionColumns }: StoredIndex,
  need: IndexNeed,
  narrowed: readonly string[],
): boolean {
  const own = namesOf(storedOf(need.columns));
  const isKnown = (name: string) => narrowed.includes(name) || own.includes(name);
  const isForNeed = ({ columns, serves, language = need.language }: IndexKey) =>
    serves.includes(need.use) &&
    (need.use === 'fullText'
      ? columns.length === own.length &&
        own.every((name) => columns.includes(name)) &&
        (!need.language || language === need.language)
      : columns.length === 1 && own.includes(columns[0]!));
  const at = keys.findIndex(isForNeed);
  return (
    at >= 0 &&
    keys.slice(0, at).every(({ columns }) => columns.length > 0 && columns.every(isKnown)) &&
    conditionColumns.every(isKnown)
  );
}

/** If every request finds one row by a unique index, no other index is of any use. */
const findsOneRow = ({ isUnique, keys }: StoredIndex, equal: readonly string[]) =>
  isUnique &&
  keys.length > 0 &&
  keys.every(({ columns }) => columns.length === 1 && equal.includes(columns[0]!));

/** As Knex names an index: `sales_store_id_index`. */
function freeNameOf(
  { name }: StoredTable,
  columns: readonly StoredColumn[],
  taken: readonly StoredIndex[],
): string {
  const start = [name, ...namesOf(columns)].join('_').toLowerCase().replace(/\W/g, '_').slice(0, NAME_LENGTH);
  const names = taken.map((_, i) => `${start}_${i + 2}_index`);
  return [`${start}_index`, ...names].find(
    (one) => !taken.some((index) => index.name.toLowerCase() === one),
  )!;
}

/** The index that would serve a need, and its CREATE INDEX. */
function advise(need: IndexNeed, equal: readonly StoredColumn[], taken: readonly StoredIndex[]) {
  const { use, language } = need;
  const [{ table }, columns] = [need.columns[0]!, storedOf(need.columns)];
  const isOrdered = ORDERED_USES.includes(use);
  const before = isOrdered || use === 'prefix' ? equal.filter((one) => !columns.includes(one)) : [];
  const after = storedOf(need.after).filter((one) => !before.includes(one));
  const name = freeNameOf(table, [...before, ...columns, ...after], taken);
  const sql = table.createIndex(name, { use, before, columns, after, language });
  const keys = [
    ...before.map((one) => ({ columns: [one.name], serves: ORDERED_USES })),
    {
      columns: namesOf(use === 'fullText' ? columns : columns.slice(0, 1)),
      serves: isOrdered ? ORDERED_USES : [use],
    },
  ];
  return sql === undefined
    ? undefined
    : { sql, index: { name, keys, isUnique: false, conditionColumns: [] } };
}

/** A need that no index serves, with the CREATE INDEX for it. */
interface Unserved {
  readonly need: IndexNeed;
  readonly sql: string;
}

/** An index that is advised for one need counts as there for the later ones. */
async function unservedAmong(
  needs: readonly IndexNeed[],
  parser: RequestParser,
  compared: readonly ComparedColumn[],
  catalog: Catalog,
): Promise<Unserved[]> {
  const advised = new Map<StoredTable, StoredIndex[]>();
  const unserved: Unserved[] = [];
  for (const need of needs) {
    const first = need.columns[0]!;
    const { table, tableUse } = first;
    if (!table.indexes) continue;
    const indexes = [...table.indexes, ...(advised.get(table) ?? [])];
    const beside = compared.filter((one) => one.tableUse === tableUse);
    const isUsual = (one: ComparedColumn) =>
      isRequired(one) ||
      [parser.fixed, parser.defaults].some((preset) => predicatesIn(preset, one).length > 0);
    const equal = storedOf(beside.filter((one) => isAlwaysEqual(one, parser)));
    const narrowed = namesOf([
      ...storedOf(beside.filter(isUsual)),
      ...(await writtenColumnsOf(first, catalog)),
    ]);
    if (indexes.some((index) => serves(index, need, narrowed) || findsOneRow(index, namesOf(equal))))
      continue;
    // One index serves both the filter and the sort by a column.
    const isSortByColumn = ({ use, columns: [one] }: IndexNeed) =>
      use === 'sort' && one?.tableUse === tableUse && one.column === first.column;
    const sort =
      ORDERED_USES.includes(need.use) && need.columns.length === 1 ? needs.find(isSortByColumn) : undefined;
    const advice = (sort && advise(sort, equal, indexes)) ?? advise(need, equal, indexes);
    if (!advice) continue;
    advised.set(table, [...(advised.get(table) ?? []), advice.index]);
    unserved.push({ need, sql: advice.sql });
  }
  return unserved;
}

export async function findMissingIndexes(
  parser: RequestParser,
  template: AnalysedTemplate,
  compared: readonly ComparedColumn[],
  catalog: Catalog,
): Promise<Problem[]> {
  const needs = [
    ...filterNeedsOf(compared, template.dialect),
    ...(await relationNeedsOf(template, catalog)),
    ...(template.dialect.fullText?.indexes === 'expression' ? await fullTextNeedsOf(template, catalog) : []),
    ...(await sortNeedsOf(parser, template, catalog)),
  ];
  return (await unservedAmong(needs, parser, compared, catalog)).map(({ need, sql }) =>
    problemOf('no_index', need.culprit, `No index serves ${need.subject}. This one would: ${sql}`),
  );
}

/** Where an index is on the columns themselves, a search fails without it. MariaDB finds that out only when it runs the query. */
export async function findMissingFullTextIndexes(
  parser: RequestParser,
  template: AnalysedTemplate,
  catalog: Catalog,
): Promise<Problem[]> {
  const needs =
    template.dialect.fullText?.indexes === 'columns' ? await fullTextNeedsOf(template, catalog) : [];
  return (await unservedAmong(needs, parser, [], catalog)).map(({ need, sql }) =>
    problemOf(
      'query_fails',
      need.culprit,
      `There is no index on exactly the columns of ${need.subject}, so it fails. Add this one: ${sql}`,
    ),
  );
}
