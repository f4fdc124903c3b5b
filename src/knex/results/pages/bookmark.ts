// What a cursor holds, and whether that can find its row again.
import type { RowPosition } from '../../../reports/slices.js';
import { ResultSet } from '../result-set.js';
import type { SeekBound } from './keyset.js';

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
