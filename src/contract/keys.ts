import { isOneOf } from '../one-of.js';
import { unknownNameProblem } from '../placeholders/check-spec.js';

// The keys of a request that are not filters.

export const SORT_KEYS = ['order', 'sort', 's', 'sorts'] as const;
export const PAGING_KEYS = ['page', 'per_page', 'after', 'before', 'limit', 'offset'] as const;
export const RESERVED = [
  ...SORT_KEYS,
  'direction',
  'filter',
  'and',
  'or',
  'not',
  'm',
  'g',
  'c',
  ...PAGING_KEYS,
] as const;

/** The sizes of a Relay connection. Only `connection()` takes them, and only if the template has no parameter of that name. */
export const CONNECTION_KEYS = ['first', 'last'] as const;

export type ReservedKey = (typeof RESERVED)[number];
export type PagingKey = (typeof PAGING_KEYS)[number];

export type ConnectionKey = (typeof CONNECTION_KEYS)[number];

export const isSortKey = (key: ReservedKey) => isOneOf(key, SORT_KEYS);
export const isPagingKey = (key: ReservedKey | undefined) => isOneOf(key, PAGING_KEYS);

/** If the template has another use for one of these names, the key means that. Only paging takes them. */
export const yieldsToDeclaredName = (key: ReservedKey | undefined) =>
  isOneOf(key, ['before', 'limit', 'offset']);

/** Paging keys that say one thing in different ways. A request has one of each group, and it replaces the others' defaults. */
export const EXCLUSIVE_KEYS: readonly (readonly PagingKey[])[] = [
  ['per_page', 'limit'],
  ['page', 'offset', 'after', 'before'],
];

const FIXED_TOGETHER: readonly (readonly PagingKey[])[] = [
  ['per_page', 'limit'],
  ['page', 'offset'],
  ['after', 'before'],
];

/** The keys that `with()` fixes when it fixes this one. */
export const lockedWith = (key: PagingKey) => FIXED_TOGETHER.find((keys) => keys.includes(key)) ?? [];

export const BRACKETED_KEY = /^([^[\]]+)\[([^[\]]+)\]$/;

/** The option `keys`: a new name for a reserved key, or `false` to turn it off. There is no `direction` unless it is named. */
export type KeyNames = { readonly [Key in ReservedKey]?: string | false };

export function keysProblem(given: KeyNames): string | undefined {
  const stray = unknownNameProblem('reserved key', Object.keys(given), RESERVED);
  if (stray) return stray;
  for (const key of RESERVED) {
    const { [key]: spelling = false } = given;
    if (spelling === false) continue;
    if (typeof spelling !== 'string' || spelling === '') return `needs a name, or false, for keys.${key}`;
    // Only what stands at the top of a request can have brackets in its name.
    const takesBrackets = isSortKey(key) || isPagingKey(key) || key === 'direction';
    if (spelling.endsWith(']') && !(takesBrackets && BRACKETED_KEY.test(spelling)))
      return `cannot match keys.${key}: only sorting and paging take brackets, and one pair`;
  }
  return undefined;
}

/** Each reserved key's spelling, and those that are turned off. */
export function keysOf(given: KeyNames): { keys: Record<ReservedKey, string>; keysOff: Set<ReservedKey> } {
  return {
    keys: Object.fromEntries(RESERVED.map((key) => [key, given[key] || key])) as Record<ReservedKey, string>,
    keysOff: new Set(RESERVED.filter((key) => given[key] === false || (key === 'direction' && !given[key]))),
  };
}
