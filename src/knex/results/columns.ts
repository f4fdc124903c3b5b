import { Identifier, sql, TRUE } from '../building/sql.js';
import type { ColumnMetadata } from '../dialects/parts/paging.js';
import { Filler } from '../fill/filler.js';
import { DERIVED } from '../fill/reshape.js';
import { clausesOf, type Builder } from '../internals/builder.js';
import { OWN, ResultSet } from './result-set.js';
import { selectAll } from './select/builder-select.js';
import type { Changes } from './select/select.js';

// What only the database can say about a query's result columns.

/** Only some drivers have `metadata`. */
export interface FetchedColumn {
  readonly name: string;
  readonly metadata: ColumnMetadata | undefined;
}

const NO_ROWS = { limit: 0 };
const ONE = `${OWN}one`;

/** Asks the database, and reads no rows if it can. Returns `undefined` if only a row could tell, and there is none. */
export async function fetchColumns(
  rows: ResultSet,
  key: unknown = 'columns',
  changesOf = (_filler: Filler): Changes => ({}),
): Promise<FetchedColumn[] | undefined> {
  const { repeatedNames } = rows.dialect.paging;
  const build = (filler: Filler) => {
    const [select, changes] = [rows.select(filler), changesOf(filler)];
    if (rows.hasMetadata) return select.change({ ...changes, range: NO_ROWS });
    if (repeatedNames === 'refused') return select.change({ ...changes, range: { limit: 1 } });
    // An outer join to no rows returns one row of NULLs, which has the names.
    const joined = select.nest({ ...changes, range: NO_ROWS });
    const empty = clausesOf(joined).single.table as Builder;
    joined
      .from(filler.fragment(`(select 1) as ${ONE}`).asRaw())
      .leftJoin(empty, (on) => on.on(filler.fragment(TRUE).asRaw()));
    return selectAll(joined, [new Identifier(DERIVED)], filler);
  };
  const { rows: fetched, metadata } = await rows.executor.fetch({ key, build, asksForColumns: true });
  if (metadata) return metadata.map((column) => ({ name: column.name, metadata: column }));
  return fetched[0] && Object.keys(fetched[0]).map((name) => ({ name, metadata: undefined }));
}

/** The result columns as the query's text shows them. */
export const writtenColumns = ({ layout, template: { naming } }: ResultSet): FetchedColumn[] =>
  layout.outputs.map(({ name }) => ({ name: name ? naming.stored(name) : '', metadata: undefined }));

/** All that SQL can depend on. The name and the type of an expression may follow a request's values. */
export const signatureOfColumns = (columns: readonly FetchedColumn[]) =>
  columns
    .map(({ name, metadata }) => (metadata?.isStored === false ? '' : `${name} ${metadata?.type}`))
    .join();

/** For each table that is selected as `t.*`, its columns in lower case. */
export async function fetchStarredColumns(rows: ResultSet): Promise<string[][]> {
  const tables: string[][] = [];
  for (const [i, table] of rows.layout.starred.entries()) {
    const columns = await fetchColumns(rows, ['starred', i], () => ({
      drops: 'all but tables',
      columns: [sql`${table}.*`],
    }));
    tables.push(columns?.map(({ name }) => name.toLowerCase()) ?? []);
  }
  return tables;
}
