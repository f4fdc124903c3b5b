import { Filler } from '../fill/filler.js';
import type { Query } from '../internals/builder.js';
import { DerivedTable } from './derived-table.js';
import { ResultSet } from './result-set.js';
import { addColumns, aliased } from './select/select.js';

/** Whether the query has the same number of rows without its select list. */
export function canDropColumns({ layout, dialect, shape }: ResultSet): boolean {
  const { isRowByRow, isPlain, aliases, mayRepeatNames, raw } = layout;
  if (!isRowByRow || raw || shape.isLimited) return false;
  // Some functions return several rows for one, but not on the databases that refuse a repeated name.
  return isPlain
    ? !dialect.grammar.aliasInWhere || aliases.length === 0
    : mayRepeatNames && dialect.paging.repeatedNames === 'refused';
}

/** A query with one row and one column: the number of rows. */
export async function countQuery(rows: ResultSet): Promise<{ key: unknown; build(filler: Filler): Query }> {
  const table = canDropColumns(rows) ? undefined : await DerivedTable.of(rows);
  return {
    key: ['count', table],
    build(filler) {
      const columns = [aliased('count(*)', 'total', filler)];
      return table
        ? addColumns(table.from(filler), columns, filler)
        : rows.select(filler).change({ drops: 'columns', columns });
    },
  };
}

export async function countRows(rows: ResultSet): Promise<number> {
  return Number((await rows.executor.fetch(await countQuery(rows))).rows[0]?.total ?? 0);
}
