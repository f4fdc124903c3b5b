import pickBy from 'lodash/pickBy.js';
import { EXCLUSIVE_KEYS } from '../contract/keys.js';
import { pastLimit, refusePast, type Limits } from '../contract/limits.js';
import type { Settings } from '../contract/settings.js';
import { paramError } from '../errors.js';
import { expected, Invalid } from '../values/invalid.js';
import { parseNumber } from '../values/number.js';
import { parseScalar } from '../values/scalar.js';
import type { Draft, PagingValues } from './draft.js';
import { asList } from './input/hash.js';
import type { ParsedRequest } from './parsed-request.js';
import type { RequestParser } from './parser.js';

/** The paging keys that were given. */
export interface PageRequest {
  page?: number;
  per_page?: number;
  /** `all` is as many as a page may hold, and more rows than that are refused. */
  limit?: number | 'all';
  offset?: number;
  after?: string;
  before?: string;
}

export const LAST_OFFSET = 2 ** 50;
export const lastPage = ({ perPage }: Limits) => Math.floor(LAST_OFFSET / Math.min(perPage, 2 ** 20));
/** What these keys are on the first page, where they say nothing. */
export const FIRST_PAGE: PageRequest = { page: 1, offset: 0 };
const TOO_LARGE = new Invalid('is too large');

export const noCursors = (key: string) =>
  paramError(key, 'invalid_cursor', 'cannot be used: this query has no cursors');

/** The allowed numbers, and the error for a larger one. */
type Bounds = readonly [least: number, most: number, tooMany: Invalid];

function parseCount(draft: Draft, key: string, raw: unknown, [least, most, tooMany]: Bounds) {
  if (raw === undefined) return undefined;
  const { limits, conventions } = draft.settings;
  const list = asList(raw);
  const value =
    list && list.length !== 1 ? new Invalid('takes one value') : parseScalar(list ? list[0] : raw, limits);
  if (value === undefined) return undefined;
  let count = value instanceof Invalid ? value : parseNumber(value, true, conventions);
  if (!(count instanceof Invalid) && Number(count) < least) count = expected(`${least} or more`, value);
  if (!(count instanceof Invalid) && Number(count) > most) count = tooMany;
  return count instanceof Invalid ? draft.refuse(key, count.code, count.problem) : Number(count);
}

/** With `lowers`, a size above `perPage.max` is lowered to it. */
export function parseSize(
  draft: Draft,
  key: string,
  raw: unknown,
  { least = 1, lowers = true } = {},
): number | undefined {
  if (raw === undefined) return undefined;
  const { limits, maxPerPage } = draft.settings;
  const most = maxPerPage ?? limits.perPage;
  const tooMany = new Invalid(pastLimit({ ...limits, perPage: most }, 'perPage'), 'limit');
  const count = parseCount(draft, key, raw, [
    least,
    lowers && maxPerPage !== undefined ? Infinity : most,
    tooMany,
  ]);
  return count && Math.min(count, most);
}

export function parseCursorText(draft: Draft, key: 'after' | 'before', raw: unknown): string | undefined {
  if (typeof raw === 'string' || raw === undefined) return raw?.trim();
  return draft.refuse(draft.settings.keys[key], 'invalid_cursor', 'must be a cursor from an earlier page');
}

export function parsePageKeys(draft: Draft, given: PagingValues): PageRequest {
  const { limits, keys } = draft.settings;
  // A grid would take a short page for the end of the rows.
  const size = (key: 'per_page' | 'limit') =>
    parseSize(draft, keys[key], given[key], { lowers: !draft.adapterKeys?.includes(key) });
  const asked: PageRequest = {
    page: parseCount(draft, keys.page, given.page, [1, lastPage(limits), TOO_LARGE]),
    per_page: size('per_page'),
    limit: given.limit === 'all' ? 'all' : size('limit'),
    offset: parseCount(draft, keys.offset, given.offset, [0, LAST_OFFSET, TOO_LARGE]),
    after: parseCursorText(draft, 'after', given.after),
    before: parseCursorText(draft, 'before', given.before),
  };
  for (const exclusive of EXCLUSIVE_KEYS) {
    // The first page says nothing, and a form may send it beside a cursor.
    const [first, second] = exclusive.filter(
      (key) => asked[key] !== undefined && asked[key] !== FIRST_PAGE[key],
    );
    if (first && second)
      draft.refuse(keys[first], 'not_allowed', `cannot be used together with ${keys[second]}`);
  }
  return asked;
}

export function overlay(under: PagingValues | undefined, over: PagingValues): PagingValues {
  if (!under) return over;
  const replaced: readonly string[] = EXCLUSIVE_KEYS.filter((exclusive) =>
    exclusive.some((key) => key in over),
  ).flat();
  return { ...pickBy(under, (_value, key) => !replaced.includes(key)), ...over };
}

/** Parses a request along with its paging keys. `own` leaves out those that the server set. */
export function parsePaged(
  parser: RequestParser,
  params: unknown,
  own = false,
): [ParsedRequest, PageRequest] {
  let asked: PageRequest = {};
  const check = (draft: Draft) => {
    asked = parsePageKeys(
      draft,
      own
        ? { ...draft.paging }
        : overlay(parser.defaults.paging, { ...draft.paging, ...parser.fixed.paging }),
    );
  };
  return [parser.parse(params, { purpose: 'page', check }), asked];
}

/** The rows that the keys ask for, cursors aside. `usual` is the size of a page if they do not say. */
export function rowsAskedFor(
  { page = 1, per_page, limit, offset }: PageRequest,
  { perPage, limits, keys, maxPerPage = limits.perPage }: Settings,
  usual = perPage,
): { from: number; size: number } {
  const size = per_page ?? (limit === 'all' ? Math.min(maxPerPage, 2 ** 30) : limit) ?? usual;
  const from = offset || (page - 1) * size;
  refusePast(limits, 'lastRow', from + size, offset ? keys.offset : keys.page);
  return { from, size };
}
