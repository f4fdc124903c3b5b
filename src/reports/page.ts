import { limitError } from '../contract/limits.js';
import type { Settings } from '../contract/settings.js';
import { TemplateError } from '../errors.js';
import { countProblem, type RunOptions } from '../method-options.js';
import { parsePaged, rowsAskedFor, type PageRequest } from '../request/paging.js';
import { openCursor, writeCursor } from './cursor.js';
import type { Pager, Report } from './report.js';
import { countedFromStart, type Count, type PageStart } from './slices.js';

/** The options of `page()`. */
export interface PageOptions extends RunOptions {
  /** `false` skips the total, which is then `null`. `{ max: 1000 }` stops counting there, which is much faster on a large table. */
  readonly count?: boolean | { readonly max: number };
}

/** Where a page stands among all the rows. `Total` is `number` if the call is known to count. */
export interface PageMeta<Total extends number | null = number | null> {
  /** The number of all rows, and at most `count.max`. It is `null` with `count: false`. */
  total_record_count: Total;
  /** It is `false` if there are more rows than `count.max`, and with `count: false`. */
  total_is_exact: boolean;
  /** The number of pages. It is `null` with `count: false`. */
  total_pages: Total;
  /** The number of this page, from 1. */
  current_page: number;
  /** The size of a page, after it has been lowered to `perPage.max`. */
  per_page: number;
  /** Whether rows follow this page. It needs no total and no `key`. */
  has_next_page: boolean;
  /** For `after`. It is `null` on the last page, and for a template with no `key`. */
  next_cursor: string | null;
  /** For `before`. It is `null` on the first page, and for a template with no `key`. */
  previous_cursor: string | null;
}

/** What `page()` returns. */
export interface Page<Row, Total extends number | null = number | null> {
  /** The rows of this page. */
  results: Row[];
  /** The totals and the cursors. */
  meta: PageMeta<Total>;
}

async function startOf(
  pager: Pager,
  { after, before }: PageRequest,
  offset: number,
  { keys }: Settings,
): Promise<PageStart> {
  const open = (text: string, key: string) =>
    countedFromStart(openCursor(pager, text, key), () => pager.count());
  if (after !== undefined) return { after: await open(after, keys.after) };
  return before === undefined ? { offset } : { before: await open(before, keys.before) };
}

/** Returns `undefined` if no total is wanted. */
export function countOf(method: string, count: PageOptions['count']): Count | undefined {
  const problem = countProblem(count);
  if (problem) throw new TemplateError(`${method}() ${problem}`);
  return count === true ? {} : count || undefined;
}

export async function fetchPage<Row>(
  report: Pick<Report, 'parser' | 'pagerOf'>,
  params: unknown,
  options: PageOptions,
): Promise<Page<Row>> {
  const { parser } = report;
  const { settings } = parser.contract;
  const { count: wanted = true } = options;
  const count = countOf('page', wanted);
  const [request, asked] = parsePaged(parser, params);
  const pager = report.pagerOf(request);
  const { from, size: per_page } = rowsAskedFor(asked, settings, pager.usualSize);
  const first = await startOf(pager, asked, from, settings);
  const [{ results, start, next, previous, hasMore, extras }, counted] = count
    ? await pager.fetchCountedSlice(first, per_page, count)
    : [await pager.fetchSlice(first, per_page), null];
  const total = counted && Math.min(counted, count?.max ?? Infinity);
  if (asked.limit === 'all' && hasMore && results.length === per_page)
    throw limitError({ ...settings.limits, perPage: per_page }, 'perPage', settings.keys.limit);
  return {
    results: results as Row[],
    meta: {
      total_record_count: total,
      total_is_exact: total !== null && total === counted,
      total_pages: total === null ? null : Math.ceil(total / per_page),
      current_page: Math.floor(start / per_page) + 1,
      per_page,
      has_next_page: hasMore,
      next_cursor: next ? writeCursor(next, pager.sorts) : null,
      previous_cursor: previous ? writeCursor(previous, pager.sorts) : null,
    },
    ...extras,
  };
}
