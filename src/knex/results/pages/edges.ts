// Rows between two cursors, each with a bookmark of its own.
import { countedFromStart, type Bookmark, type RowPosition } from '../../../reports/slices.js';
import type { Row } from '../../run/executor.js';
import { countRows } from '../count.js';
import { ResultSet } from '../result-set.js';
import { boundOf, canSeek } from './bookmark.js';
import { fetchFromCursor, fetchFromOffset } from './keyset.js';
import type { PageShape } from './page-query.js';
import { checkPageable } from './pager.js';
import { pageStrategyOf } from './strategy.js';

/** The first `size` rows between two others, or with `isBackwards` the last. */
export interface EdgeRange {
  readonly after: Bookmark | undefined;
  readonly before: Bookmark | undefined;
  readonly size: number;
  readonly isBackwards: boolean;
}

/** Rows in the query's order. */
export interface Edges {
  readonly rows: Row[];
  readonly bookmarks: readonly Bookmark[];
  /** Whether the range has more rows than these. */
  readonly hasMore: boolean;
}

/** `skipped` rows come before these. */
const countedAfter = (skipped: number, positions: readonly RowPosition[]): Bookmark[] =>
  positions.map((position, i) => ({ ...position, passed: skipped + i + 1 }));

/** `skipped` rows come after these. */
const countedBefore = (skipped: number, positions: readonly RowPosition[]): Bookmark[] =>
  positions.map((position, i) => ({ ...position, passed: skipped + positions.length - i, isFromEnd: true }));

/** Rows may have been added or removed since a cursor was written, so a count that goes on from it is only an estimate. */
function bookmarksOf(
  positions: readonly RowPosition[],
  { after, before, isBackwards }: EdgeRange,
  hasMore: boolean,
): Bookmark[] {
  const besideCursor = ({ passed }: Bookmark, least: number) =>
    Math.max(least, passed - 1 - positions.length);
  if (!isBackwards)
    return after?.isFromEnd
      ? countedBefore(besideCursor(after, 0), positions)
      : countedAfter(after?.passed ?? 0, positions);
  if (!hasMore && !after) return countedAfter(0, positions);
  return before && !before.isFromEnd
    ? countedAfter(besideCursor(before, 1), positions)
    : countedBefore(before?.passed ?? 0, positions);
}

async function bySortValues(rows: ResultSet, range: EdgeRange, page: PageShape): Promise<Edges> {
  const { after, before, isBackwards } = range;
  const [from, until] = (isBackwards ? [before, after] : [after, before]).map(
    (one) => one && boundOf(rows, one),
  );
  const {
    hasMore,
    positions = [],
    ...fetched
  } = await fetchFromCursor(rows, { from, until, isBackwards }, page);
  return {
    rows: isBackwards ? fetched.rows.toReversed() : fetched.rows,
    bookmarks: bookmarksOf(isBackwards ? positions.toReversed() : positions, range, hasMore),
    hasMore,
  };
}

async function byRowNumbers(
  rows: ResultSet,
  { after, before, size, isBackwards }: EdgeRange,
  page: PageShape,
): Promise<Edges> {
  const count = () => countRows(rows);
  const low = after ? (await countedFromStart(after, count)).passed : 0;
  const openEnd = async () => (isBackwards ? count() : Infinity);
  const high = before ? (await countedFromStart(before, count)).passed - 1 : await openEnd();
  const start = isBackwards ? Math.max(low, high - size) : low;
  const end = Math.max(start, Math.min(start + size, high));
  const fetched = await fetchFromOffset(rows, start, { ...page, size: end - start });
  return {
    rows: fetched.rows,
    bookmarks: countedAfter(start, fetched.positions ?? []),
    hasMore: isBackwards ? start > low : fetched.hasMore && end < high,
  };
}

/** The template must have a key. */
export function fetchEdges(rows: ResultSet, range: EdgeRange): Promise<Edges> {
  const strategy = pageStrategyOf(rows, undefined, false);
  checkPageable(rows, strategy);
  const page = { strategy, size: range.size, total: undefined, keepsPositions: true };
  const seeks = !rows.volatility && [range.after, range.before].every((one) => !one || canSeek(rows, one));
  return (seeks ? bySortValues : byRowNumbers)(rows, range, page);
}
