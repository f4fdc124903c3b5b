import type { Sql } from '../building/sql.js';
import { Filler } from '../fill/filler.js';
import { derive, limited } from '../fill/reshape.js';
import type { Builder, Query } from '../internals/builder.js';
import { DerivedTable } from './derived-table.js';
import { OWN, ResultSet } from './result-set.js';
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

/** A query with one row and one column: the number of rows. With `max`, it stops at the first row past that. */
export async function countQuery(
  rows: ResultSet,
  max?: number,
): Promise<{ key: unknown; build(filler: Filler): Query }> {
  const table = canDropColumns(rows) ? undefined : await DerivedTable.of(rows);
  const select = (filler: Filler, column: Sql) =>
    table
      ? addColumns(table.from(filler), [column], filler)
      : (rows.select(filler).change({ drops: 'columns', columns: [column] }) as Builder);
  return {
    key: ['count', table, max],
    build(filler) {
      const total = aliased('count(*)', 'total', filler);
      if (max === undefined) return select(filler, total);
      const some = limited(select(filler, aliased('1', `${OWN}one`, filler)), max + 1);
      return addColumns(derive(some, [], `${OWN}counted`), [total], filler);
    },
  };
}

export async function countRows(rows: ResultSet, max?: number): Promise<number> {
  return Number((await rows.executor.fetch(await countQuery(rows, max))).rows[0]?.total ?? 0);
}
