import type { Knex } from 'knex';
import { limitError } from '../contract/limits.js';
import { paramError } from '../errors.js';
import { countRows } from '../knex/results/count.js';
import {
  acceptsCursor,
  fetchCountedSlice,
  fetchSlice,
  type Bookmark,
  type PageStart,
} from '../knex/results/pages/pager.js';
import { ResultSet } from '../knex/results/result-set.js';
import { noCursors, parsePaged, rowsAskedFor, type PageRequest } from '../request/paging.js';
import { Invalid } from '../values/invalid.js';
import { DAMAGED, parseCursor, writeCursor } from './cursor.js';
import { Report } from './report.js';

/** The options of `page()`. */
export interface PageOptions {
  /** `false` skips the total, which is then `null`. */
  readonly count?: boolean;
  /** The transaction to run in. */
  readonly transaction?: Knex.Transaction;
}

/** Where a page stands among all the rows. `Total` is `number` if the call is known to count. */
export interface PageMeta<Total extends number | null = number | null> {
  /** The number of all rows. It is `null` with `count: false`. */
  total_record_count: Total;
  /** The number of pages. It is `null` with `count: false`. */
  total_pages: Total;
  /** The number of this page, from 1. */
  current_page: number;
  /** The size of a page, after it has been lowered to `perPage.max`. */
  per_page: number;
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

function openCursor(rows: ResultSet, text: string, key: string): Bookmark {
  if (!rows.layout.hasKey) throw noCursors(key);
  const parsed = parseCursor(text, rows.shape.sorts);
  const cursor = parsed instanceof Invalid || acceptsCursor(rows, parsed) ? parsed : DAMAGED;
  if (cursor instanceof Invalid) throw paramError(key, cursor.code, cursor.problem);
  return cursor;
}

function startOf(rows: ResultSet, { after, before }: PageRequest, offset: number): PageStart {
  const { keys } = rows.template.contract.settings;
  if (after !== undefined) return { after: openCursor(rows, after, keys.after) };
  return before === undefined ? { offset } : { before: openCursor(rows, before, keys.before) };
}

export async function fetchPage<Row>(
  report: Report,
  params: unknown,
  options: PageOptions,
): Promise<Page<Row>> {
  const { parser } = report;
  const { settings } = parser.contract;
  const [request, asked] = parsePaged(parser, params);
  const { from, size: per_page } = rowsAskedFor(asked, settings);
  const rows = report.rowsOf(request);
  const first = startOf(rows, asked, from);
  const [{ results, start, next, previous }, total] =
    options.count === false
      ? [await fetchSlice(rows, first, per_page), null]
      : await fetchCountedSlice(rows, first, per_page);
  if (
    asked.limit === 'all' &&
    results.length === per_page &&
    (total ?? (await countRows(rows))) > start + per_page
  )
    throw limitError({ ...settings.limits, perPage: per_page }, 'perPage', settings.keys.limit);
  return {
    results: results as Row[],
    meta: {
      total_record_count: total,
      total_pages: total === null ? null : Math.ceil(total / per_page),
      current_page: Math.floor(start / per_page) + 1,
      per_page,
      next_cursor: next ? writeCursor(next, rows.shape.sorts) : null,
      previous_cursor: previous ? writeCursor(previous, rows.shape.sorts) : null,
    },
  };
}
