import { TemplateError } from '../../../errors.js';
import type { Row } from '../../run/executor.js';
import { countRows } from '../count.js';
import { ResultSet } from '../result-set.js';
import { boundOf, canSeek, type Bookmark } from './bookmark.js';
import { fetchWithoutKey } from './keyless.js';
import { fetchFromCursor, fetchFromOffset, fetchKeys } from './keyset.js';
import type { FetchedRows, PageShape } from './page-query.js';
import { totalColumnOf } from './page-total.js';
import { pageStrategyOf, type PageStrategy } from './strategy.js';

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
  readonly previous: Bookmark | undefined;
  readonly next: Bookmark | undefined;
  readonly hasMore: boolean;
  /** The number of all rows, if it is known. */
  readonly total: number | undefined;
}

export function checkPageable(rows: ResultSet, strategy: PageStrategy): void {
  const { layout, shape, template } = rows;
  const { outline, isUnion } = layout.scope;
  const fail = (problem: string) => new TemplateError(`page() ${problem}`);
  const unselected = shape.sorts.find(({ column }) => !column.isSelected);
  if (outline.distinct === 'rows' && !isUnion && (unselected || layout.ordering?.hasUnselected))
    throw fail(
      `cannot sort a DISTINCT query by ${unselected?.label || 'something'} that it does not select. Select it, or use GROUP BY`,
    );
  if (
    layout.raw &&
    !shape.isLimited &&
    !layout.raw.body.some(({ keyword }) => keyword === 'select' || keyword === 'union')
  )
    throw fail(
      'cannot see the clauses of this raw SQL. Write it without the outer brackets, or pass the query builder itself',
    );
  const nestsTables = template.state.options?.some(
    (options) => (options as { nestTables?: unknown }).nestTables,
  );
  if (nestsTables && (layout.hasKey ? strategy.rows !== 'keyset in place' : shape.isLimited))
    throw fail(
      'cannot keep nestTables in a query that has its own LIMIT, or that has a key and is raw SQL, grouped, united or DISTINCT',
    );
}

/** Does to the rows what awaiting the builder would have done. */
export async function toResults({ executor, template }: ResultSet, rows: Row[]): Promise<unknown[]> {
  const { method, queryContext } = template.state;
  return executor.client.postProcessResponse(
    method === 'pluck' ? rows.map((row) => Object.values(row)[0]) : rows,
    queryContext,
  ) as unknown[] | Promise<unknown[]>;
}

const NO_POSITIONS = { first: undefined, last: undefined };

async function sliceOf(rows: ResultSet, fetched: FetchedRows, start: number): Promise<Slice> {
  const { hasMore, total } = fetched;
  // No cursor can find its place in an order that is drawn anew for each query.
  const { first, last } = rows.volatility === 'random' ? NO_POSITIONS : fetched;
  return {
    results: await toResults(rows, fetched.rows),
    start,
    hasMore,
    previous: first && start > 0 ? { ...first, passed: start + 1 } : undefined,
    next: last && hasMore ? { ...last, passed: start + fetched.rows.length } : undefined,
    total,
  };
}

async function sliceFrom(rows: ResultSet, start: number, page: PageShape): Promise<Slice> {
  const fetched = await (rows.layout.hasKey ? fetchFromOffset : fetchWithoutKey)(rows, start, page);
  const isEnd = !fetched.hasMore && (fetched.rows.length > 0 || start === 0);
  return sliceOf(rows, isEnd ? { ...fetched, total: start + fetched.rows.length } : fetched, start);
}

async function sliceAfter(rows: ResultSet, bookmark: Bookmark, page: PageShape): Promise<Slice> {
  if (!canSeek(rows, bookmark)) return sliceFrom(rows, bookmark.passed, page);
  return sliceOf(
    rows,
    await fetchFromCursor(rows, { from: boundOf(rows, bookmark), isBackwards: false }, page),
    bookmark.passed,
  );
}

/** How many keys before a far page are fetched. They show whether the first sort has many ties. */
const KEYS_BEFORE = 50;

/** Only the keys are skipped. The page then starts after the last of them, as it would after a cursor. */
async function sliceByKeys(rows: ResultSet, offset: number, page: PageShape): Promise<Slice> {
  const { last, hasMore } = await fetchKeys(rows, offset - KEYS_BEFORE, { ...page, size: KEYS_BEFORE });
  if (!last || !hasMore) return sliceOf(rows, { rows: [], hasMore: false }, offset);
  return sliceAfter(rows, { ...last, passed: offset }, page);
}

async function sliceBefore(rows: ResultSet, bookmark: Bookmark, page: PageShape): Promise<Slice> {
  const earlier = Math.max(0, bookmark.passed - 1);
  if (!canSeek(rows, bookmark))
    return earlier === 0
      ? sliceOf(rows, { rows: [], hasMore: true }, 0)
      : sliceFrom(rows, Math.max(0, earlier - page.size), { ...page, size: Math.min(page.size, earlier) });
  const seek = { from: boundOf(rows, bookmark), isBackwards: true };
  const { first, last, hasMore, ...fetched } = await fetchFromCursor(rows, seek, page);
  // Rows may have been added or removed since the cursor was written, so its count is only an estimate.
  const start = hasMore ? Math.max(1, earlier - fetched.rows.length) : 0;
  return sliceOf(rows, { rows: fetched.rows.reverse(), hasMore: true, first: last, last: first }, start);
}

/** `count` is set if the total is wanted. */
async function pageShapeOf(
  rows: ResultSet,
  start: PageStart,
  size: number,
  count?: Count,
): Promise<PageShape> {
  const strategy = pageStrategyOf(rows, 'offset' in start ? start.offset : undefined, count !== undefined);
  checkPageable(rows, strategy);
  return { strategy, size, total: await totalColumnOf(rows, strategy, count?.max) };
}

function sliceAt(rows: ResultSet, start: PageStart, page: PageShape): Promise<Slice> {
  if ('offset' in start)
    return (page.strategy.findsKeysFirst ? sliceByKeys : sliceFrom)(rows, start.offset, page);
  return 'after' in start ? sliceAfter(rows, start.after, page) : sliceBefore(rows, start.before, page);
}

/** `size` rows. */
export const fetchSlice = async (rows: ResultSet, start: PageStart, size: number) =>
  sliceAt(rows, start, await pageShapeOf(rows, start, size));

/** `size` rows, and the number of all rows. If that is more than `count.max`, any larger number may stand for it. */
export async function fetchCountedSlice(
  rows: ResultSet,
  start: PageStart,
  size: number,
  count: Count,
): Promise<[Slice, number]> {
  const page = await pageShapeOf(rows, start, size, count);
  const fetching = sliceAt(rows, start, page);
  if (page.strategy.total === 'query at once') return Promise.all([fetching, countRows(rows, count.max)]);
  const slice = await fetching;
  return [slice, slice.total ?? (await countRows(rows, count.max))];
}
