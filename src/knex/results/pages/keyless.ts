import { NoteKey } from '../../cache/notes.js';
import type { ColumnMetadata } from '../../dialects/parts/paging.js';
import { PRIMARY_KEY_FLAG } from '../../drivers/metadata.js';
import { Filler } from '../../fill/filler.js';
import { isTransacting } from '../../internals/client.js';
import type { Fetched } from '../../run/executor.js';
import { fetchColumns, signatureOfColumns, writtenColumns, type FetchedColumn } from '../columns.js';
import { countRows } from '../count.js';
import { DerivedTable } from '../derived-table.js';
import { fetchUniqueColumns } from '../primary-key.js';
import { ResultSet } from '../result-set.js';
import { inRange } from '../select/select.js';
import { tieBreakers } from '../tie-breakers.js';
import { addedColumns } from './added-columns.js';
import { withFreshSchema, withOffset, type FetchedRows, type PageShape } from './page-query.js';
import { TOTAL, totalIn } from './page-total.js';

// Pages of a query that has no `key`. One row more than the page shows that more follow.

interface KnownColumns {
  readonly columns: readonly FetchedColumn[];
  readonly signature: string;
  readonly unique?: Awaited<ReturnType<typeof fetchUniqueColumns>>;
}

/** Each page's response is checked against it. */
const COLUMNS = new NoteKey<KnownColumns>();

async function fetchFromWholeQuery(rows: ResultSet, offset: number, page: PageShape): Promise<FetchedRows> {
  const table = await DerivedTable.of(rows);
  // The rows that tie need an order, and more sorts would change what WITH TIES keeps.
  const fetches =
    rows.ties === 'broken by all columns' && rows.layout.raw?.hasTies ? await countRows(rows) : undefined;
  const build = (filler: Filler, skipped: unknown) =>
    inRange(
      table.from(filler, {}, { keepsLock: true, fetches }),
      { limit: page.size + 1, offset: skipped },
      filler,
    );
  const fetched = await rows.executor.fetch(
    withOffset({ ...page, table, fetches }, offset, rows.dialect, build),
  );
  return {
    rows: fetched.rows.slice(0, page.size).map((row) => table.restoreNames(row)),
    hasMore: fetched.rows.length > page.size,
  };
}

const NO_COLUMNS: KnownColumns = { columns: [], signature: '' };

/** Returns `undefined` if only a row could show the columns, and there is none. */
async function columnsOf(rows: ResultSet): Promise<KnownColumns | undefined> {
  const { layout, executor } = rows;

  if (layout.width !== undefined && !rows.hasMetadata)
    return { columns: writtenColumns(rows), signature: '' };
  // A response must be able to show that the memory is out of date, and an error would abort a transaction.
  const canRemember = (rows.hasMetadata || !layout.mayRepeatNames) && !isTransacting(executor.client);
  const known = canRemember && executor.columnNotes.get(COLUMNS);
  if (known) return known;
  const columns = await fetchColumns(rows);
  if (!columns) return undefined;
  const unique = await fetchUniqueColumns(rows);
  return executor.columnNotes.set(COLUMNS, {
    columns,
    unique,
    signature: `${signatureOfColumns(columns)} ${unique?.join()}`,
  });
}

/** A missing flag says nothing, as a temporary table loses it. */
const isInNewKey = ({ flags = 0, source }: ColumnMetadata, { unique }: KnownColumns) =>
  (flags & PRIMARY_KEY_FLAG) !== 0 && unique?.every((column) => column[1] !== source?.[1]) === true;

function hasOtherColumns(
  { rows: [row], metadata }: Fetched,
  known: KnownColumns,
  { layout }: ResultSet,
): boolean {
  if (metadata) {
    const own = metadata.filter(({ name }) => name !== TOTAL);
    // The types of an expression may follow its bound values.
    return (
      own.length !== known.columns.length ||
      own.some((column, i) => {
        const { name, type, isStored } = column;
        const before = known.columns[i]?.metadata;
        return (
          isStored &&
          before?.isStored &&
          (before.name !== name || before.type !== type || isInNewKey(column, known))
        );
      })
    );
  }
  return (
    row !== undefined &&
    layout.width === undefined &&
    !layout.mayRepeatNames &&
    known.columns.length > 0 &&
    Object.keys(row).length !== known.columns.length
  );
}

export async function fetchWithoutKey(
  rows: ResultSet,
  offset: number,
  page: PageShape,
): Promise<FetchedRows> {
  const { strategy, size, total } = page;
  if (strategy.rows === 'whole query') return fetchFromWholeQuery(rows, offset, page);
  const { executor } = rows;

  return withFreshSchema(rows, executor.columnNotes.get(COLUMNS) !== undefined, async () => {
    const known = strategy.rows === 'as written' ? NO_COLUMNS : await columnsOf(rows);
    if (!known) return { rows: [], hasMore: false };
    const build = (filler: Filler, skipped: unknown) =>
      rows.select(filler).change({
        columns: total ? [total.build(filler)] : [],
        keepsOrder: true,
        keepsLock: true,
        sorts: tieBreakers(known.columns, rows, filler, known.unique),
        range: { limit: size + 1, offset: skipped },
      });
    const fetched = await executor.fetch(
      withOffset({ ...page, columns: known.signature }, offset, rows.dialect, build),
    );
    const added = addedColumns(total ? [TOTAL] : [], fetched);
    const count = total && totalIn(fetched, added);
    fetched.rows.forEach(added.strip);
    if (!hasOtherColumns(fetched, known, rows))
      return { rows: fetched.rows.slice(0, size), hasMore: fetched.rows.length > size, total: count };
    executor.forget();
    return undefined;
  });
}
