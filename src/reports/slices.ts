// Finds a page's rows by their number or beside a cursor, and the cursors that lead on from them.

/** A sort value in a cursor: a letter for its kind and its exact text, or NULL. */
export type SortValue = readonly [kind: string, text: string] | null;

/** Where a row stands in the order. */
export interface RowPosition {
  readonly sortValues: readonly SortValue[];
  /** Whether less than a page of rows before it share its first sort value. It affects speed only. */
  readonly firstSortIsSelective: boolean;
}

/** A row that an earlier page returned. `passed` counts the rows up to it, and itself. */
export interface Bookmark extends RowPosition {
  readonly passed: number;
  /** Set if `passed` counts from the last row. The last rows are then fetched with no count of all the others. */
  readonly isFromEnd?: boolean | undefined;
}

/** Where a page starts: at a row's number from 0, or beside a row that is counted from the start. */
export type PageStart =
  { readonly offset: number } | { readonly after: Bookmark } | { readonly before: Bookmark };

/** How far to count. */
export interface Count {
  readonly max?: number | undefined;
}

export interface Slice {
  readonly results: unknown[];
  /** The number of its first row, from 0. */
  readonly start: number;
  /** Set if the template has a key, and rows come before or after. */
  readonly previous?: Bookmark | undefined;
  readonly next?: Bookmark | undefined;
  readonly hasMore: boolean;
  /** The number of all rows, if it is known. */
  readonly total?: number | undefined;
  /** What the page is to have beside `results` and `meta`. */
  readonly extras?: object | undefined;
}

/** Rows in the order in which they were fetched. */
export interface SomeRows<Row> {
  readonly rows: Row[];
  readonly hasMore: boolean;
  /** The positions of the first and the last row, if they can have cursors. */
  readonly first?: RowPosition | undefined;
  readonly last?: RowPosition | undefined;
  /** The number of all rows, if the same query has counted them. */
  readonly total?: number | undefined;
  /** What else the same query has returned, such as a search body's `aggregations`. */
  readonly extras?: object | undefined;
}

/** The two ways to fetch some rows of one request. */
export interface RowFetcher<Row> {
  /** Whether a position's values are sure to find its place. If not, the row's number is used. */
  canSeek(position: RowPosition): boolean;
  fromOffset(offset: number, size: number): Promise<SomeRows<Row>>;
  fromPosition(position: RowPosition, size: number, isBackwards: boolean): Promise<SomeRows<Row>>;
  toResults(rows: Row[]): unknown[] | Promise<unknown[]>;
}

async function sliceOf<Row>(fetcher: RowFetcher<Row>, fetched: SomeRows<Row>, start: number): Promise<Slice> {
  const { rows, first, last, hasMore, total, extras } = fetched;
  return {
    results: await fetcher.toResults(rows),
    start,
    hasMore,
    previous: first && start > 0 ? { ...first, passed: start + 1 } : undefined,
    next: last && hasMore ? { ...last, passed: start + rows.length } : undefined,
    total,
    extras,
  };
}

async function sliceFrom<Row>(fetcher: RowFetcher<Row>, start: number, size: number): Promise<Slice> {
  const fetched = await fetcher.fromOffset(start, size);
  const isEnd = !fetched.hasMore && (fetched.rows.length > 0 || start === 0);
  return sliceOf(fetcher, isEnd ? { ...fetched, total: start + fetched.rows.length } : fetched, start);
}

async function sliceAfter<Row>(fetcher: RowFetcher<Row>, bookmark: Bookmark, size: number): Promise<Slice> {
  if (!fetcher.canSeek(bookmark)) return sliceFrom(fetcher, bookmark.passed, size);
  return sliceOf(fetcher, await fetcher.fromPosition(bookmark, size, false), bookmark.passed);
}

async function sliceBefore<Row>(fetcher: RowFetcher<Row>, bookmark: Bookmark, size: number): Promise<Slice> {
  const earlier = Math.max(0, bookmark.passed - 1);
  if (!fetcher.canSeek(bookmark))
    return earlier === 0
      ? sliceOf(fetcher, { rows: [], hasMore: true }, 0)
      : sliceFrom(fetcher, Math.max(0, earlier - size), Math.min(size, earlier));
  const fetched = await fetcher.fromPosition(bookmark, size, true);
  const { rows, first, last, hasMore } = fetched;
  // Rows may have been added or removed since the cursor was written, so its count is only an estimate.
  const start = hasMore ? Math.max(1, earlier - rows.length) : 0;
  return sliceOf(
    fetcher,
    { ...fetched, rows: rows.reverse(), hasMore: true, first: last, last: first },
    start,
  );
}

export function sliceAt<Row>(fetcher: RowFetcher<Row>, start: PageStart, size: number): Promise<Slice> {
  if ('offset' in start) return sliceFrom(fetcher, start.offset, size);
  return 'after' in start ? sliceAfter(fetcher, start.after, size) : sliceBefore(fetcher, start.before, size);
}

/** `count` returns the number of all rows. */
export async function countedFromStart(
  { isFromEnd, ...bookmark }: Bookmark,
  count: () => Promise<number>,
): Promise<Bookmark> {
  return isFromEnd ? { ...bookmark, passed: Math.max(1, (await count()) - bookmark.passed + 1) } : bookmark;
}

/** All the rows, in batches by cursor. */
export async function* rowsInBatches(
  fetchSlice: (start: PageStart) => Promise<Slice>,
): AsyncGenerator<unknown, void, undefined> {
  for (let start: PageStart | undefined = { offset: 0 }; start;) {
    const { results, next }: Slice = await fetchSlice(start);
    for (const result of results) yield result;
    start = next && { after: next };
  }
}
