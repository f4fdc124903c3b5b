// A client adapter does not know the template's `root` or `keys`. So it marks the keys that it has written.

const ADAPTER_KEYS = Symbol.for('knex-grinder.adapterKeys');

/** The mark is enumerable, so that `{ ...params }` copies it. */
export const markAsAdapters = <Params extends object>(params: Params): Params => ({
  ...params,
  [ADAPTER_KEYS]: Object.keys(params),
});

/** The keys that an adapter wrote, if these parameters come from one. */
export const adapterKeysOf = (params: object) =>
  (params as { [ADAPTER_KEYS]?: readonly string[] })[ADAPTER_KEYS];
