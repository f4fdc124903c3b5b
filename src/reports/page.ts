import type { Knex } from 'knex';
import { limitError } from '../contract/limits.js';
import { paramError } from '../errors.js';
import type { Engine } from '../knex/engine.js';
import { Executor } from '../knex/executor.js';
import { Pager, refuseUnlessSelects, type Bookmark } from '../knex/results/pages/pager.js';
import { noCursors, parsePaged, rowsAskedFor } from '../request/paging.js';
import type { RequestParser } from '../request/parser.js';
import { Invalid } from '../values/invalid.js';
import { DAMAGED, parseCursor, writeCursor } from './cursor.js';

export interface PageOptions {
  /** `false` skips the query for the total. */
  readonly count?: boolean;
  readonly transaction?: Knex.Transaction;
}

export interface PageMeta {
  /** `null` with `count: false`, as is `total_pages`. */
  total_record_count: number | null;
  total_pages: number | null;
  current_page: number;
  per_page: number;
  /** For `after`. It is `null` on the last page, and for a template with no `key`. */
  next_cursor: string | null;
  /** For `before`. It is `null` on the first page, and for a template with no `key`. */
  previous_cursor: string | null;
}

export interface Page<Row> {
  results: Row[];
  meta: PageMeta;
}

function openCursor(pager: Pager, text: string, key: string): Bookmark {
  if (!pager.sorts) throw noCursors(key);
  const parsed = parseCursor(text, pager.sorts);
  const cursor = parsed instanceof Invalid || pager.accepts(parsed) ? parsed : DAMAGED;
  if (cursor instanceof Invalid) throw paramError(key, cursor.code, cursor.problem);
  return cursor;
}

export async function fetchPage<Row>(
  parser: RequestParser,
  engine: Engine,
  params: unknown,
  options: PageOptions,
): Promise<Page<Row>> {
  refuseUnlessSelects(engine.template, 'page');
  const { settings } = parser.contract;
  const [request, asked] = parsePaged(parser, params);
  const { from, size: per_page } = rowsAskedFor(asked, settings);
  const pager = new Pager(Executor.of(engine, request, options.transaction));
  const way = asked.after !== undefined ? 'after' : asked.before !== undefined ? 'before' : undefined;
  const bookmark = way && openCursor(pager, asked[way]!, settings.keys[way]);
  const fetch = (counts: boolean) =>
    way ? pager[way](bookmark!, per_page) : pager.from(from, per_page, counts);
  const [{ results, start, next, previous }, total] =
    options.count === false ? [await fetch(false), null] : await pager.counted(fetch, way !== undefined);
  if (
    asked.limit === 'all' &&
    results.length === per_page &&
    (total ?? (await pager.count())) > start + per_page
  )
    throw limitError(settings.limits, 'perPage', settings.keys.limit);
  return {
    results: results as Row[],
    meta: {
      total_record_count: total,
      total_pages: total === null ? null : Math.ceil(total / per_page),
      current_page: Math.floor(start / per_page) + 1,
      per_page,
      next_cursor: next ? writeCursor(next, pager.sorts!) : null,
      previous_cursor: previous ? writeCursor(previous, pager.sorts!) : null,
    },
  };
}
