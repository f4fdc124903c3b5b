// Filters as the admin kits write them: a key with a suffix for each, and `q` for the search box.
import type { Filter } from './filters.js';
import type { ClientInput } from './client-input.js';

/** The suffixes that are spelt in another way here. */
const SUFFIXES: Readonly<Record<string, string>> = {
  ne: 'not_eq',
  neq: 'not_eq',
  neq_any: 'not_in',
  q: 'like',
};
const SUFFIXED = /_(ne|neq|neq_any|q)$/;

export function fromKeyedFilters(
  entries: readonly [string, ClientInput][],
  valueOf = (_key: string, member: ClientInput) => member.copy(),
): { filters: Filter[]; search: string | undefined; ids: unknown } {
  const given = entries
    .filter(([key]) => key !== 'q')
    .map(([key, member]) => [key, valueOf(key, member)] as const);
  return {
    filters: given
      // A list with nothing chosen is an unfinished filter, but no ids are no rows.
      .filter(([key, value]) => key === 'id' || !Array.isArray(value) || value.length > 0)
      .map(([key, value]) => ({
        [key.replace(SUFFIXED, (_all, suffix: string) => `_${SUFFIXES[suffix]}`)]: value,
      })),
    search: entries.find(([key]) => key === 'q')?.[1].text(),
    ids: given.find(([key]) => key === 'id')?.[1],
  };
}
