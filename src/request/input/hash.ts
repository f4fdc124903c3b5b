import { classOf } from '../../values/built-ins.js';

export type Hash = Readonly<Record<string, unknown>>;

const NOTHING_INHERITED: object = Object.freeze(Object.create(null));

/** Any key is safe in it, and it is faster than an object with no prototype at all. */
export const emptyHash = () => Object.create(NOTHING_INHERITED) as Record<string, unknown>;

/** An object that holds parameters, whatever its prototype: frameworks use several. */
export function isHash(value: unknown): value is Hash {
  if (typeof value !== 'object' || value === null) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return classOf(value) === 'Object' && typeof (value as Hash).toSQL !== 'function';
}

/** An array, a `Set`, or the object with numbered keys that `a[0]=…` and long lists in qs become. */
export function asList(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (!isHash(value))
    return typeof value === 'object' && classOf(value) === 'Set' ? [...(value as Set<unknown>)] : undefined;
  const keys = Object.keys(value);
  for (const key of keys) if (key.charCodeAt(0) > 57 || !/^\d+$/.test(key)) return undefined;
  return keys.length > 0 ? Object.values(value) : undefined;
}

/** A checkbox follows a hidden field of the same name, so of a repeated key the last counts. */
export function lastOf(value: unknown): unknown {
  const list = asList(value);
  return list ? list.at(-1) : value;
}
