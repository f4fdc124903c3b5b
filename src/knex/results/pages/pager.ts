import { TemplateError } from '../../../errors.js';
import type { Pager } from '../../../reports/report.js';
import { sliceAt, type Count, type PageStart, type RowFetcher, type Slice } from '../../../reports/slices.js';
import type { Row } from '../../run/executor.js';
import { countRows } from '../count.js';
import { ResultSet } from '../result-set.js';
import { acceptsCursor, boundOf, canSeek } from './bookmark.js';
import { fetchWithoutKey } from './keyless.js';
import { fetchFromCursor, fetchFromOffset, fetchKeys } from './keyset.js';
import type { PageShape } from './page-query.js';
import { totalColumnOf } from './page-total.js';
import { pageStrategyOf, type PageStrategy } from './strategy.js';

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

/** How many keys before a far page are fetched. They show whether the first sort has many ties. */
const KEYS_BEFORE = 50;

function fetcherOf(rows: ResultSet, page: PageShape): RowFetcher<Row> {
  return {
    canSeek: (position) => canSeek(rows, position),
    async fromOffset(offset, size) {
      const fetch = rows.layout.hasKey ? fetchFromOffset : fetchWithoutKey;
      const fetched = await fetch(rows, offset, { ...page, size });
      // No cursor can find its place in an order that is drawn anew for each query.
      return rows.volatility === 'random' ? { ...fetched, first: undefined, last: undefined } : fetched;
    },
    fromPosition: (position, size, isBackwards) =>
      fetchFromCursor(rows, { from: boundOf(rows, position), isBackwards }, { ...page, size }),
    toResults: (fetched) => toResults(rows, fetched),
  };
}

/** Only the keys are skipped. The page then starts after the last of them, as it would after a cursor. */
async function sliceByKeys(rows: ResultSet, offset: number, page: PageShape): Promise<Slice> {
  const { last, hasMore } = await fetchKeys(rows, offset - KEYS_BEFORE, { ...page, size: KEYS_BEFORE });
  if (last && hasMore)
    return sliceAt(fetcherOf(rows, page), { after: { ...last, passed: offset } }, page.size);
  return { results: await toResults(rows, []), start: offset, hasMore: false };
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

const fetchSlice = (rows: ResultSet, start: PageStart, page: PageShape) =>
  'offset' in start && page.strategy.findsKeysFirst
    ? sliceByKeys(rows, start.offset, page)
    : sliceAt(fetcherOf(rows, page), start, page.size);

export function pagerOf(rows: ResultSet): Pager {
  return {
    hasKey: rows.layout.hasKey,
    sorts: rows.shape.sorts,
    acceptsCursor: (position) => acceptsCursor(rows, position),
    count: () => countRows(rows),
    fetchSlice: async (start, size) => fetchSlice(rows, start, await pageShapeOf(rows, start, size)),
    async fetchCountedSlice(start, size, count) {
      const page = await pageShapeOf(rows, start, size, count);
      const fetching = fetchSlice(rows, start, page);
      if (page.strategy.total === 'query at once') return Promise.all([fetching, countRows(rows, count.max)]);
      const slice = await fetching;
      return [slice, slice.total ?? (await countRows(rows, count.max))];
    },
  };
}
