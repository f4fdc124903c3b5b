import { TemplateError } from '../../errors.js';
import { isStar, type Name } from '../../sql/names.js';
import type { Sql } from '../building/sql.js';
import { withoutNumber } from '../dialects/parts/paging.js';
import { fetchColumns, type FetchedColumn } from './columns.js';
import { ResultSet } from './result-set.js';

/** A result column as an outer query writes it; `absent` if this request has left it out; `undefined` if there is none. */
export type FoundColumn = Sql | 'absent' | undefined;

/** Finds a result column by its name. Under a `*` the database is asked, as its tables may have changed. */
export async function findResultColumn(rows: ResultSet, name: Name): Promise<FoundColumn> {
  const { layout, naming } = rows.template;
  const named = layout.scope.resultsNamed(name);
  const shown = named.filter((output) => rows.shows(output));
  // Knex selects `*` if flags have left it no column.
  const hasStar =
    layout.outputs.some(({ column }) => isStar(column)) ||
    !layout.outputs.some((output) => rows.shows(output));
  const isIt = (column: FetchedColumn) =>
    naming.same({ text: withoutNumber(column.name), spelling: 'quoted' }, name);
  // With no row to show the columns, the database will object itself if there is no such one.
  const count = hasStar ? ((await fetchColumns(rows))?.filter(isIt).length ?? 1) : shown.length;
  if (count > 1)
    throw new TemplateError(`The query has two result columns called ${name.text}. Give one another name`);
  if (count === 1) return [naming.reference([shown[0]?.name ?? name])];
  return named.length > 0 ? 'absent' : undefined;
}
