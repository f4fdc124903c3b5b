import type { Knex } from 'knex';
import { paramError } from '../errors.js';
import type { Engine } from '../knex/engine.js';
import { Pager } from '../knex/paging/pager.js';
import { noCursors, parsePaged } from '../request/paging.js';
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
}

export interface Page<Row> {
  results: Row[];
  meta: PageMeta;
}

function openCursor(pager: Pager, text: string, key: string) {
  const refusal = ({ code, problem }: Invalid) => paramError(key, code, problem);
  if (!pager.terms) throw noCursors(key);
  const cursor = parseCursor(text, pager.terms);
  if (cursor instanceof Invalid) throw refusal(cursor);
  const bookmark = pager.bookmark(cursor);
  if (!bookmark) throw refusal(DAMAGED);
  return { passed: cursor.passed, bookmark };
}

export async function fetchPage<Row>(
  parser: RequestParser,
  engine: Engine,
  params: unknown,
  options: PageOptions,
): Promise<Page<Row>> {
  const { settings } = parser.contract;
  const [request, { page = 1, per_page = settings.perPage, after }] = parsePaged(parser, params);
  const pager = new Pager(engine.start(request), options.transaction);
  const cursor = after === undefined ? undefined : openCursor(pager, after, settings.keys.after);
  const start = cursor?.passed ?? (page - 1) * per_page;

  const { results, next } = await pager.slice(start, per_page, cursor?.bookmark);
  const total = options.count === false ? null : await pager.count();
  return {
    results: results as Row[],
    meta: {
      total_record_count: total,
      total_pages: total === null ? null : Math.ceil(total / per_page),
      current_page: Math.floor(start / per_page) + 1,
      per_page,
      next_cursor: next ? writeCursor({ ...next, passed: start + per_page }, pager.terms!) : null,
    },
  };
}
