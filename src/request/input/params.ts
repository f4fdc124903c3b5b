import { pastLimit } from '../../contract/limits.js';
import type { Limits } from '../../contract/limits.js';
import { paramError } from '../../errors.js';
import { nest } from './brackets.js';
import { isHash } from './hash.js';
import type { Hash } from './hash.js';

const QUERY_STRING = 'the query string';

function fromSearchParams(pairs: URLSearchParams, limits: Limits): Hash {
  let length = 0;
  for (const [key, value] of pairs) {
    length += key.length + value.length + 1;
    if (length > limits.queryStringLength + 1)
      throw paramError(key, 'limit', pastLimit(limits, 'queryStringLength'));
  }
  return nest(pairs, limits);
}

function fromQueryString(text: string, limits: Limits): Hash {
  if (text.length > limits.queryStringLength) {
    throw paramError(QUERY_STRING, 'limit', pastLimit(limits, 'queryStringLength'));
  }
  return nest(new URLSearchParams(text.trim()), limits);
}

/** Node's `querystring`, which Express 5 uses, stops at this many parameters and says nothing. */
const QUERYSTRING_CAP = 1_000;

/** What that module gives has no prototype and holds only text. If it is full, filters may have been lost. */
function refuseIfCut(hash: Hash): Hash {
  let count = 0;
  for (const key in hash) count += Array.isArray(hash[key]) ? hash[key].length : 1;
  if (
    count !== QUERYSTRING_CAP ||
    Object.values(hash)
      .flat()
      .some((value) => typeof value !== 'string')
  )
    return hash;
  throw paramError(
    QUERY_STRING,
    'limit',
    `has reached the ${QUERYSTRING_CAP} parameters that the server reads, and may have been cut short`,
  );
}

/** Turns whatever a caller passes as `params` into a hash. */
export function toHash(params: unknown, limits: Limits): Hash {
  if (typeof params === 'string') return fromQueryString(params, limits);
  if (params === undefined || params === null) return {};
  const prototype: unknown = Object.getPrototypeOf(params);
  if (prototype === Object.prototype) return params as Hash;
  if (isHash(params)) return prototype === null ? refuseIfCut(params) : params;
  if (params instanceof URLSearchParams) return fromSearchParams(params, limits);
  throw paramError('params', 'invalid_value', 'must be an object, a query string or URLSearchParams');
}
