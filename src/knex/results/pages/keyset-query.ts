import { Identifier, sql, type Sql } from '../../building/sql.js';
import type { Dialect } from '../../dialects/dialect.js';
import type { EncodedValue, Refinement } from '../../dialects/parts/paging.js';
import { printSort, withoutRepeats, type SortTerm } from '../../fill/fill-order.js';
import { Filler } from '../../fill/filler.js';
import { DERIVED, limited, narrow } from '../../fill/reshape.js';
import type { Builder, Query } from '../../internals/builder.js';
import { DerivedTable } from '../derived-table.js';
import { OWN, ResultSet, type ResultSort } from '../result-set.js';
import { selectAll } from '../select/builder-select.js';
import { addColumns, addSorts, aliased, quoted, type RowRange } from '../select/select.js';
import type { IndexRange } from './seek.js';

// The SQL of a page of a query that has a `key`.

/** What the SQL depends on besides the template and the request. All of it comes from the schema. */
export interface KeysetSchema {
  /** Absent if the query can take a cursor's condition in its own WHERE. */
  readonly table: DerivedTable | undefined;
  /** The columns of each table that is selected as `t.*`. */
  readonly starred: readonly (readonly string[])[];
  readonly refinements: readonly (Refinement | undefined)[];
}

const sortColumn = (sort: number) => `${OWN}sort_${sort}`;

/** Beside `select t.*` and a join, a bare `id` sorts by `t.id`. In any other clause it would be ambiguous. */
export const mayBeStarred = ({ column, result }: ResultSort) => column.path?.length === 1 && !result;

export const reversed = <Sort extends ResultSort>(sort: Sort): Sort => ({
  ...sort,
  descending: !sort.descending,
  nulls: sort.nulls && (sort.nulls === 'first' ? 'last' : 'first'),
});

/** The columns that hold the value of one sort. */
export const cellNames = (sort: number, { paging: { sortValues } }: Dialect) =>
  sortValues.select('', '').map((_, cell) => `${OWN}${sort}_${cell}`);

/** The columns that a derived table needs for the sorts that the query does not select. */
export function hiddenSortColumns(rows: ResultSet, { table }: KeysetSchema): string[] {
  if (!table || rows.layout.scope.sortsResults) return [];
  return rows.shape.sorts.flatMap(({ result }, i) => (result ? [] : [sortColumn(i)]));
}

function qualified(term: SortTerm, { starred }: KeysetSchema, { layout, template }: ResultSet): SortTerm {
  const name = mayBeStarred(term) && term.column.path?.[0];
  const table =
    name &&
    layout.starred[
      starred.findIndex((columns) => columns.includes(template.naming.stored(name).toLowerCase()))
    ];
  return table ? { ...term, expression: sql`${table}.${term.expression}` } : term;
}

/** The columns that hold a row's sort values. */
const cellsOf = (terms: readonly SortTerm[], { refinements }: KeysetSchema, filler: Filler) =>
  terms.flatMap(({ expression: sort, column }, i) => {
    // A cursor cannot hold a search score that changes with every write, so that score is not computed again.
    const expression = column.volatility === 'writes' ? 'null' : sort;
    return filler.dialect.paging.sortValues
      .select(expression, refinements[i]?.select?.(expression) ?? expression)
      .map((cell, at) => aliased(cell, `${OWN}${i}_${at}`, filler));
  });

/** The sort values of some rows, and no result column. The database can then leave out joins, and read only an index. */
export function keysQuery(rows: ResultSet, schema: KeysetSchema, filler: Filler, range: RowRange): Query {
  const terms = rows
    .sortTerms(filler)
    .map((term) => ({ ...qualified(term, schema, rows), result: undefined }));
  const sortsOf = (some: readonly SortTerm[]) => withoutRepeats(some).map((term) => printSort(term, filler));
  const columns = terms.map(({ expression }, i) => aliased(expression, sortColumn(i), filler));
  const keys = rows.select(filler).nest({ drops: 'columns', columns, sorts: sortsOf(terms), range });
  // Within the derived table, the cells would be computed for each row that is skipped.
  const outer = terms.map((term, i) => ({ ...term, expression: quoted(sortColumn(i), filler) }));
  return addSorts(addColumns(keys, cellsOf(outer, schema, filler), filler), sortsOf(outer), filler);
}

/** One request's query with no order and no range, and its sorts as they are written beside it. */
export class KeysetQuery {
  private readonly query: Builder;
  private readonly terms: readonly SortTerm[];

  constructor(
    private readonly rows: ResultSet,
    private readonly schema: KeysetSchema,
    private readonly filler: Filler,
    isBackwards: boolean,
  ) {
    const { layout } = rows;
    let terms = rows.sortTerms(filler).map((term) => qualified(term, schema, rows));
    if (schema.table) {
      const hidden: Record<string, Sql> = {};
      terms = terms.map((term, i) => {
        if (layout.scope.sortsResults) return { ...term, result: undefined, isGroup: false };
        if (!term.result) hidden[sortColumn(i)] = term.expression;
        return {
          ...term,
          expression: term.result?.reference ?? quoted(sortColumn(i), filler),
          result: undefined,
          isGroup: false,
        };
      });
      this.query = selectAll(
        schema.table.from(filler, hidden, { keepsLock: true }),
        [new Identifier(DERIVED)],
        filler,
      );
    } else {
      this.query = selectAll(
        rows.select(filler).change({ keepsLock: true }) as Builder,
        layout.sources,
        filler,
      );
    }
    this.terms = isBackwards ? terms.map(reversed) : terms;
  }

  /** The sorts as a cursor's values are compared with them. */
  termsComparedWith(values: readonly (EncodedValue | null)[]): SortTerm[] {
    return this.terms.map((term, i) => ({
      ...term,
      expression:
        (values[i]?.compare ?? this.schema.refinements[i]?.compare)?.(term.expression) ?? term.expression,
    }));
  }

  /** Some rows in order, each with its sort values. */
  page(range: RowRange, seek?: IndexRange): Builder {
    const { filler, terms, schema } = this;
    const { dialect } = this.rows;
    const query = seek ? narrow(this.query, 'where', filler.fragment(seek.condition)) : this.query;
    // MariaDB sorts in a file if ORDER BY names a column that is pinned to NULL.
    addSorts(
      query,
      withoutRepeats(terms.slice(dialect.sorting.hasNullsOrder ? 0 : seek?.pinned)).map((term) =>
        printSort(term, filler),
      ),
      filler,
    );
    const cells = cellsOf(terms, schema, filler);
    return limited(addColumns(query, cells, filler), range.limit, range.offset);
  }
}
