import { TemplateError } from '../../errors.js';
import { columnsIn, isStar, type Name } from '../../sql/names.js';
import { sql, type Sql } from '../building/sql.js';
import { Filler } from '../fill/filler.js';
import type { FetchedColumn } from './columns.js';
import { ResultSet } from './result-set.js';
import { quoted } from './select/select.js';

// With no key, every column breaks ties. Rows that still tie are alike, and their order does not matter.

const qualified = ([table, column]: readonly [string, string], filler: Filler) =>
  sql`${quoted(table, filler)}.${quoted(column, filler)}`;

/** How an expression in ORDER BY can name a result column. A bare name means a table's column first, and may be ambiguous. */
function referenceTo(
  { name, metadata }: FetchedColumn,
  all: readonly FetchedColumn[],
  rows: ResultSet,
  filler: Filler,
): Sql | undefined {
  const { scope, outputs, aliases } = rows.layout;
  const { naming } = rows.template;
  if (metadata?.source && !scope.isUnion) return qualified(metadata.source, filler);
  const own: Name = { text: name, spelling: 'quoted' };
  if (all.filter((other) => other.name.toLowerCase() === name.toLowerCase()).length > 1) return undefined;
  const output = outputs.find((one) => naming.same(one.name, own));
  if (output?.column && !scope.isUnion) return naming.reference(output.column);
  const isAlias = aliases.some((alias) => naming.same(alias, own));
  const hidesColumn =
    scope.outline.tables.length > 1 &&
    columnsIn(output?.tokens ?? []).some((column) => naming.same(column.at(-1), own));
  // The name of an expression with no alias is its text, which may hold a request's value.
  const isNamed = isAlias ? !hidesColumn && !output?.isWindow : (metadata?.isStored ?? /^\w+$/.test(name));
  return isNamed ? quoted(name, filler) : undefined;
}

/** Rows that differ only in case, or far into a long text, tie under the usual collations. */
function exactSorts(columns: readonly FetchedColumn[], rows: ResultSet, filler: Filler): Sql[] {
  if (rows.layout.isSummary) return [];
  return columns.flatMap((column) => {
    const reference = referenceTo(column, columns, rows, filler);
    const sort = reference && rows.dialect.sorting.exactSort?.(reference, column.metadata);
    return sort ? [sort] : [];
  });
}

/** Which result columns the query sorts by already. */
function sortedAlready(
  columns: readonly FetchedColumn[],
  { layout, shape, template: { naming } }: ResultSet,
): boolean[] {
  const isVisible = layout.width !== undefined;
  const hasStar = layout.outputs.some(({ column }) => isStar(column));
  if (shape.sorts.length > 0 && !isVisible && layout.mayRepeatNames && hasStar)
    throw new TemplateError(
      'page() needs the option key, or columns by name, to sort a join on this database',
    );
  const names = shape.sorts.map(
    ({ result, column }) => result?.name ?? (isVisible ? undefined : column.path?.at(-1)),
  );
  return columns.map(({ name }, i) => {
    const own = isVisible ? layout.outputs[i]?.name : ({ text: name, spelling: 'quoted' } as const);
    return names.some((sorted) => naming.same(sorted, own));
  });
}

type UniqueColumns = readonly (readonly [table: string, column: string])[];

/** The columns break ties in their order, until the primary keys are among the sorts. No hash is needed then. */
function upToPrimaryKey(
  columns: readonly FetchedColumn[],
  unique: UniqueColumns,
  rows: ResultSet,
  filler: Filler,
): Sql[] {
  const left = new Map(unique.map((column) => [column.join('.').toLowerCase(), column]));
  const sorts: Sql[] = [];
  for (const [i, { metadata }] of columns.entries()) {
    if (left.size === 0) break;
    sorts.push(rows.dialect.sorting.tieBreaker(i + 1, metadata) ?? []);
    left.delete(metadata?.source?.join('.').toLowerCase() ?? '');
  }
  return [...sorts, ...[...left.values()].map((column) => qualified(column, filler))];
}

export function tieBreakers(
  columns: readonly FetchedColumn[],
  rows: ResultSet,
  filler: Filler,
  unique?: UniqueColumns,
): Sql[] {
  if (unique) return upToPrimaryKey(columns, unique, rows, filler);
  const { dialect, layout, shape } = rows;
  // `with rollup` takes no ORDER BY, and has an order of its own.
  if (layout.scope.outline.hasRollup && !dialect.sorting.sortsRollup && !shape.isSorted) return [];
  const skipped = dialect.sorting.repeatsSorts ? [] : sortedAlready(columns, rows);
  return [
    ...columns.flatMap(({ metadata }, i) =>
      skipped[i] ? [] : (dialect.sorting.tieBreaker(i + 1, metadata) ?? []),
    ),
    ...exactSorts(columns, rows, filler),
  ];
}
