import type { Settings } from '../contract/settings.js';
import { paramError } from '../errors.js';
import { noCursors, rowsAskedFor, type PageRequest } from '../request/paging.js';

/** The rows that the paging keys ask for. Only SQL has cursors. */
export function windowOf(asked: PageRequest, settings: Settings, size = settings.perPage) {
  for (const key of ['after', 'before'] as const)
    if (asked[key] !== undefined) throw noCursors(settings.keys[key]);
  if (asked.limit === 'all')
    throw paramError(
      settings.keys.limit,
      'not_allowed',
      'must be a number: this query cannot return all its rows',
    );
  return rowsAskedFor(asked, settings, size);
}
