import { isStar } from '../../sql/names.js';
import type { Sql } from '../building/sql.js';
import { withoutNumbers } from '../dialects/parts/paging.js';
import { Filler } from '../fill/filler.js';
import type { Builder } from '../internals/builder.js';
import type { Row } from '../run/executor.js';
import { fetchColumns, signatureOfColumns, writtenColumns, type FetchedColumn } from './columns.js';
import { ResultSet } from './result-set.js';
import { aliased, type Changes } from './select/select.js';
import { tieBreakers } from './tie-breakers.js';

/** The rows of a request as a derived table, which an outer query can aggregate, filter and sort. */
export class DerivedTable {
  /** Asks the database for the result columns only if they need new names, or have to break ties. */
  static async of(rows: ResultSet): Promise<DerivedTable> {
    const { layout, dialect } = rows;
    const mayRename = layout.mayRepeatNames && dialect.paging.repeatedNames === 'refused';
    if (!mayRename && rows.ties !== 'broken by all columns') return new DerivedTable(rows, []);
    if (rows.hasMetadata) return new DerivedTable(rows, (await fetchColumns(rows)) ?? []);
    const isSpeltOut = layout.outputs.every(({ column, conditional }) => !isStar(column) && !conditional);
    return new DerivedTable(rows, isSpeltOut ? writtenColumns(rows) : []);
  }

  /** Its column names, if they are not those of `run()`: `id`, `id:1`. */
  private readonly names: readonly string[] | undefined;

  private constructor(
    private readonly rows: ResultSet,
    private readonly columns: readonly FetchedColumn[],
  ) {
    const isAlias = (name: string) => rows.layout.aliases.some(({ text }) => text === name);
    const names = columns.map(({ name }, i) => {
      // An expression with no alias is named by its text, which may be too long, or hold a request's value.
      if (name.length > 64 || (/[('"?]|^$|\s$/.test(name) && !isAlias(name))) return `:${i}`;
      return columns.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) === i
        ? name
        : `${name}:${i}`;
    });
    this.names = names.some((name, i) => name !== columns[i]?.name) ? names : undefined;
  }

  /** All of it that affects the SQL, for the cache's key. */
  toJSON(): unknown {
    return [this.names, signatureOfColumns(this.columns)];
  }

  /** `from (query) as grinder_rows`, with nothing selected yet. `added` are more columns for it, by name. */
  from(filler: Filler, added: Readonly<Record<string, Sql>> = {}, changes?: Changes): Builder {
    const { rows, names } = this;
    const columns = Object.entries(added).map(([name, expression]) => aliased(expression, name, filler));
    const nesting = {
      names: names && [...names, ...Object.keys(added)],
      isMaterialized: rows.dependsOnTies && rows.dialect.paging.materializes,
    };
    // WITH TIES keeps all the rows that tie, so it has the same rows on each run.
    const breaksTies =
      rows.ties === 'broken by all columns' && (!rows.layout.raw?.hasTies || changes?.fetches !== undefined);
    const sorts = breaksTies ? tieBreakers(this.columns, rows, filler) : [];
    const keepsOrder = rows.ties !== 'pick no rows';
    return rows.select(filler).nest({ keepsOrder, keepsLimit: true, ...changes, columns, sorts }, nesting);
  }

  /** Returns a row of the table with the names that `run()` has. Of the columns of one name the last is kept, as in any row. */
  restoreNames(row: Row): Row {
    const { layout, dialect } = this.rows;
    const isRenamed =
      this.names !== undefined || (layout.mayRepeatNames && dialect.paging.repeatedNames === 'numbered');
    if (!isRenamed || Array.isArray(row)) return row;
    const unnumbered = withoutNumbers(Object.keys(row));
    const restored = Object.create(Object.getPrototypeOf(row) as object) as Row;
    for (const [i, [key, value]] of Object.entries(row).entries())
      restored[this.columns[this.names?.indexOf(key) ?? -1]?.name ?? unnumbered[i] ?? key] = value;
    return restored;
  }
}
