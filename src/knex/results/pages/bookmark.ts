// What a cursor holds, and whether that can find its row again.
import { countRows } from '../count.js';
import { ResultSet } from '../result-set.js';
import type { SeekBound } from './keyset.js';
import type { RowPosition } from './page-query.js';

/** A row that an earlier page returned. `passed` counts the rows up to it, and itself. */
export interface Bookmark extends RowPosition {
  readonly passed: number;
  /** Set if `passed` counts from the last row. The last rows are then fetched with no count of all the others. */
  readonly isFromEnd?: boolean | undefined;
}

const encode = ({ dialect }: ResultSet, { sortValues }: RowPosition) =>
  sortValues.map((value) => value && dialect.paging.sortValues.encode(...value));

/** Whether a cursor's values are ones that this database wrote. */
export const acceptsCursor = (rows: ResultSet, position: RowPosition) =>
  [0, rows.shape.sorts.length].includes(position.sortValues.length) &&
  !encode(rows, position).includes(undefined);

/**
 * Whether a cursor's values are sure to find its place. They are not if it is unknown where NULLs sort, or what types the
 * values have, if they change with the clock, or if the database compares them in another way than it sorts. The row's number is then
 * used instead.
 */
export function canSeek(
  { dialect, hasMetadata, volatility }: ResultSet,
  { sortValues }: RowPosition,
): boolean {
  if (volatility) return false;
  const codec = dialect.paging.sortValues;
  if (
    sortValues.length === 0 ||
    dialect.sorting.nullIsSmallest === undefined ||
    (codec.refine && !hasMetadata)
  )
    return false;
  return sortValues.every((value) => !value || codec.canSeek?.(...value) !== false);
}

export const boundOf = (rows: ResultSet, position: RowPosition): SeekBound => ({
  values: encode(rows, position).map((value) => value ?? null),
  firstSortIsSelective: position.firstSortIsSelective,
});

export async function countedFromStart(
  rows: ResultSet,
  { isFromEnd, ...bookmark }: Bookmark,
): Promise<Bookmark> {
  return isFromEnd
    ? { ...bookmark, passed: Math.max(1, (await countRows(rows)) - bookmark.passed + 1) }
    : bookmark;
}
