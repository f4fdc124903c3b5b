import { paramError } from '../errors.js';
import { pastLimit } from './limits.js';
import type { Reader, Request } from './reader.js';
import type { Reading } from './reading.js';
import type { PagingKey } from './settings.js';
import { asList } from './shapes.js';
import { expected, Invalid } from './types/invalid.js';
import { readNumber } from './types/number.js';
import { readScalar } from './types/scalar.js';

/** The paging keys that were given. */
export interface PageRequest {
  page?: number;
  per_page?: number;
  after?: string;
}

const LAST_OFFSET = 2 ** 50;

export const noCursors = (key: string) =>
  paramError(key, 'invalid_cursor', 'cannot be used: this query has no cursors');

function readCount(reading: Reading, key: PagingKey, raw: unknown, most: number, tooMany: Invalid) {
  const { limits, conventions, keys } = reading.contract.settings;
  const list = asList(raw);
  const value =
    list && list.length !== 1 ? new Invalid('takes one value') : readScalar(list ? list[0] : raw, limits);
  if (value === undefined) return undefined;
  let count = value instanceof Invalid ? value : readNumber(value, true, conventions);
  if (!(count instanceof Invalid) && Number(count) < 1) count = expected('1 or more', value);
  if (!(count instanceof Invalid) && Number(count) > most) count = tooMany;
  return count instanceof Invalid ? reading.refuse(keys[key], count.code, count.problem) : Number(count);
}

function readPageKeys(
  reading: Reading,
  { page, per_page, after }: Readonly<Record<string, unknown>>,
): PageRequest {
  const { limits, keys } = reading.contract.settings;
  const lastPage = Math.floor(LAST_OFFSET / Math.min(limits.perPage, 2 ** 20));
  const asked: PageRequest = {
    page: readCount(reading, 'page', page, lastPage, new Invalid('is too large')),
    per_page: readCount(
      reading,
      'per_page',
      per_page,
      limits.perPage,
      new Invalid(pastLimit(limits, 'perPage'), 'limit'),
    ),
  };
  if (typeof after === 'string') asked.after = after.trim();
  else if (after !== undefined)
    reading.refuse(keys.after, 'invalid_cursor', 'must be a cursor from an earlier page');
  if (asked.after !== undefined && (asked.page ?? 1) > 1) {
    reading.refuse(keys.page, 'not_allowed', `cannot be used together with ${keys.after}`);
  }
  return asked;
}

/** Reads a request along with its paging keys. `own` leaves out those that the server set. */
export function readPaged(reader: Reader, params: unknown, own = false): [Request, PageRequest] {
  let asked: PageRequest = {};
  const request = reader.read(params, (reading) => {
    const all = { ...reader.defaults.paging, ...reading.paging, ...reader.fixed.paging };
    asked = readPageKeys(reading, own ? { ...reading.paging } : all);
  });
  return [request, asked];
}
