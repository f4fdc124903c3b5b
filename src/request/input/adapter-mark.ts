// A client adapter does not know the template's `root` or `keys`. So it marks the keys that it has written.

const ADAPTER_KEYS = Symbol.for('knex-grinder.adapterKeys');

/** A key with a blank value. It is there only to carry the mark beside a search, as text cannot carry one. */
export const MARK_CARRIER = '_adapter';

/** The mark is hidden, so the result equals its own JSON. `{ ...params }` loses it, and so its lists have it too. */
export function markAsAdapters(params: Record<string, unknown>): Record<string, unknown> {
  const lists = [params.filter, params.order].filter(Array.isArray);
  if (lists.length === 0 && params.search !== undefined) lists.push((params[MARK_CARRIER] = [null]));
  const value = Object.keys(params);
  for (const carrier of [params, ...lists])
    Object.defineProperty(carrier, ADAPTER_KEYS, { value, configurable: true });
  return params;
}

const markOf = (carrier: unknown) =>
  (carrier as { [ADAPTER_KEYS]?: readonly string[] } | undefined)?.[ADAPTER_KEYS];

/** The keys that an adapter wrote, if these parameters come from one. */
export const adapterKeysOf = (params: Readonly<Record<string, unknown>>) =>
  markOf(params) ?? markOf(params.filter) ?? markOf(params.order) ?? markOf(params[MARK_CARRIER]);
