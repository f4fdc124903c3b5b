import { TemplateError } from '../../../errors.js';
import type { SortValue } from '../../../reports/slices.js';
import type { Fetched, Row } from '../../run/executor.js';
import { ResultSet } from '../result-set.js';
import { addedColumns, type AddedColumns } from './added-columns.js';
import { cellNames, hiddenSortColumns, type KeysetSchema } from './keyset-query.js';
import type { FetchedRows } from './page-query.js';
import { TOTAL, totalIn } from './page-total.js';

const isSameValue = (a: SortValue | undefined, b: SortValue | undefined) =>
  a?.[0] === b?.[0] && a?.[1] === b?.[1];

/** Takes the sort values, and the total, out of a page's rows. */
export class SortValueReader {
  /** What the types of the sorts need, going by this response. */
  readonly refinements: KeysetSchema['refinements'];
  private readonly added: AddedColumns;
  /** Whether the sort values can be read with no digit lost. */
  private readonly isExact: boolean;
  private readonly decoders: readonly ((row: Row) => SortValue)[];

  constructor(
    rows: ResultSet,
    schema: KeysetSchema,
    private readonly fetched: Fetched,
    private readonly counts: boolean,
  ) {
    const { dialect, shape } = rows;
    const names = shape.sorts.map((_sort, i) => cellNames(i, dialect));
    const isComputed = (sort: number) => shape.sorts[sort]?.column.computed ?? false;
    const columns = names.map(([first]) => fetched.metadata?.findLast(({ name }) => name === first));
    this.added = addedColumns(
      [...hiddenSortColumns(rows, schema), ...names.flat(), ...(counts ? [TOTAL] : [])],
      fetched,
    );
    this.refinements = columns.flatMap((column, i) =>
      column ? [dialect.paging.sortValues.refine?.(column, isComputed(i))] : [],
    );
    // A mock returns only the rows that it was given.
    const [sample] = fetched.rows;
    const hasValues = names.flat().every((name) => !sample || this.added.getter(name)(sample) !== undefined);
    this.isExact = hasValues && (fetched.metadata !== undefined || !dialect.paging.sortValues.refine);
    this.decoders = (this.isExact ? names : []).map((cells, i) => {
      const getters = cells.map((name) => this.added.getter(name));
      return (row) =>
        dialect.paging.sortValues.decode(
          getters.map((get) => get(row)),
          columns[i],
          isComputed(i),
        );
    });
  }

  /** The first `size` rows, without the library's columns. */
  take(size: number, keepsPositions = false): FetchedRows {
    const { fetched, added } = this;
    if (this.isExact) this.refuseRepeats();
    const rows = fetched.rows.slice(0, size);
    const valuesOf = (row: Row) => this.decoders.map((decode) => decode(row));
    const [first, last] = [rows[0], rows.at(-1)].map((row) => row && valuesOf(row));
    const all = keepsPositions ? rows.map(valuesOf) : undefined;
    const total = this.counts ? totalIn(fetched, added) : undefined;
    rows.forEach(added.strip);
    const firstSortIsSelective = !isSameValue(first?.[0], last?.[0]);
    return {
      rows,
      hasMore: fetched.rows.length > size,
      first: first && { sortValues: first, firstSortIsSelective },
      last: last && { sortValues: last, firstSortIsSelective },
      positions: all?.map((sortValues) => ({ sortValues, firstSortIsSelective })),
      total,
    };
  }

  private refuseRepeats(): void {
    // The key's last column nearly always differs.
    const decoders = this.decoders.toReversed();
    let previous: Row | undefined;
    for (const row of this.fetched.rows) {
      const before = previous;
      if (before && decoders.every((decode) => isSameValue(decode(before), decode(row))))
        throw new TemplateError(
          'page() found two rows with the same key, which a cursor cannot tell apart. If a join repeats rows, add its key to the option key',
        );
      previous = row;
    }
  }
}
