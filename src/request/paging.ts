import { pastLimit } from '../contract/limits.js';
import type { PagingKey } from '../contract/settings.js';
import { paramError } from '../errors.js';
import { expected, Invalid } from '../values/invalid.js';
import { parseNumber } from '../values/number.js';
import { parseScalar } from '../values/scalar.js';
import type { Draft } from './draft.js';
import { asList } from './input/hash.js';
import type { ParsedRequest, RequestParser } from './parser.js';

/** The paging keys that were given. */
export interface PageRequest {
  page?: number;
  per_page?: number;
  after?: string;
}

const LAST_OFFSET = 2 ** 50;

export const noCursors = (key: string) =>
  paramError(key, 'invalid_cursor', 'cannot be used: this query has no cursors');

function parseCount(draft: Draft, key: PagingKey, raw: unknown, most: number, tooMany: Invalid) {
  const { limits, conventions, keys } = draft.contract.settings;
  const list = asList(raw);
  const value =
    list && list.length !== 1 ? new Invalid('takes one value') : parseScalar(list ? list[0] : raw, limits);
  if (value === undefined) return undefined;
  let count = value instanceof Invalid ? value : parseNumber(value, true, conventions);
  if (!(count instanceof Invalid) && Number(count) < 1) count = expected('1 or more', value);
  if (!(count instanceof Invalid) && Number(count) > most) count = tooMany;
  return count instanceof Invalid ? draft.refuse(keys[key], count.code, count.problem) : Number(count);
}

function parsePageKeys(
  draft: Draft,
  { page, per_page, after }: Readonly<Record<string, unknown>>,
): PageRequest {
  const { limits, keys } = draft.contract.settings;
  const lastPage = Math.floor(LAST_OFFSET / Math.min(limits.perPage, 2 ** 20));
  const asked: PageRequest = {
    page: parseCount(draft, 'page', page, lastPage, new Invalid('is too large')),
    per_page: parseCount(
      draft,
      'per_page',
      per_page,
      limits.perPage,
      new Invalid(pastLimit(limits, 'perPage'), 'limit'),
    ),
  };
  if (typeof after === 'string') asked.after = after.trim();
  else if (after !== undefined)
    draft.refuse(keys.after, 'invalid_cursor', 'must be a cursor from an earlier page');
  if (asked.after !== undefined && (asked.page ?? 1) > 1) {
    draft.refuse(keys.page, 'not_allowed', `cannot be used together with ${keys.after}`);
  }
  return asked;
}

/** Reads a request along with its paging keys. `own` leaves out those that the server set. */
export function parsePaged(
  parser: RequestParser,
  params: unknown,
  own = false,
): [ParsedRequest, PageRequest] {
  let asked: PageRequest = {};
  const request = parser.parse(params, (draft) => {
    const all = { ...parser.defaults.paging, ...draft.paging, ...parser.fixed.paging };
    asked = parsePageKeys(draft, own ? { ...draft.paging } : all);
  });
  return [request, asked];
}
