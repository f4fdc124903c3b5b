import { paramError, TemplateError } from '../../errors.js';
import { classOf } from '../../values/built-ins.js';
import { STEPS, stepsOfText, type Budget } from '../budget.js';
import { nest } from './brackets.js';
import { isHash, type Hash } from './hash.js';

const QUERY_STRING = 'the query string';

/** `URLSearchParams` or `FormData`. A file in a form is refused later, as any object is. */
function* withinLength(pairs: Iterable<[string, unknown]>, budget: Budget): Iterable<[string, unknown]> {
  let length = 0;
  for (const pair of pairs) {
    const [key, value] = pair;
    length += key.length + (typeof value === 'string' ? value.length : 0) + 1;
    if (length > budget.limits.queryStringLength + 1) budget.refuse(key, 'queryStringLength');
    yield pair;
  }
}

/** Counted before they are split, as half a million pairs would take their memory all at once. */
function countPairs(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i++)
    if (text.charCodeAt(i) === 38 && text.charCodeAt(i + 1) !== 38) count++;
  return count;
}

function fromQueryString(text: string, budget: Budget): Hash {
  if (text.length > budget.limits.queryStringLength) budget.refuse(QUERY_STRING, 'queryStringLength');
  if (text.length > 1_000) budget.spend(countPairs(text) * STEPS.value + stepsOfText(text) / 2, QUERY_STRING);
  return nest(new URLSearchParams(text.trim()), budget);
}

/** `/orders?…`, `orders?…`, `https://…`, and a path with no query. */
const URL_START = /^\s*(?:https?:\/\/|\/[^?=&]*(?:\?|$)|\/[^?&]*\?|[\w./-]+\?[^=&])/i;

/** The query string of a URL, or of a path with its query as in `req.url`. Other text is one already. */
function queryStringOf(text: string): string {
  if (!URL_START.test(text)) return text;
  const [beforeFragment = ''] = text.split('#', 1);
  const start = beforeFragment.indexOf('?');
  return start === -1 ? '' : beforeFragment.slice(start);
}

/** No client can send these, so they are the program's mistakes. Each could pass for a request with no filters. */
function refuseMistake(params: object): void {
  const { then, pipe, url } = params as Record<string, unknown>;
  if (typeof then === 'function') throw new TemplateError('The parameters are a Promise. Await it first');
  if (typeof pipe === 'function' && typeof url === 'string')
    throw new TemplateError(
      "The parameters are Node's request object. Pass its url, or its parsed query or body",
    );
  if (classOf(params) === 'Request' && (params as Request).body)
    throw new TemplateError(
      'The parameters are a Request with a body. Pass its url, or await its json() or formData()',
    );
}

/** Node's `querystring`, which Express 5 uses, stops at this many parameters and says nothing. */
const QUERYSTRING_CAP = 1_000;

/** What that module returns has no prototype and holds only text. If it is full, filters may have been lost. */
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
export function toHash(params: unknown, budget: Budget): Hash {
  if (typeof params === 'string') return fromQueryString(queryStringOf(params), budget);
  if (params === undefined || params === null) return {};
  const prototype: unknown = Object.getPrototypeOf(params);
  if (prototype === Object.prototype) return params as Hash;
  refuseMistake(params);
  if (isHash(params)) return prototype === null ? refuseIfCut(params) : params;
  const name = classOf(params);
  if (name === 'URL') return fromQueryString((params as URL).search, budget);
  if (name === 'Request') return toHash((params as Request).url, budget);
  if (name === 'URLSearchParams' || name === 'FormData')
    return nest(withinLength(params as FormData, budget), budget);
  throw paramError(
    'params',
    'invalid_value',
    'must be an object, a query string, a URL, a Request, URLSearchParams or FormData',
  );
}
