import type { Settings } from '../contract/settings.js';
import { noCursors } from '../request/paging.js';
import type { PageRequest } from '../request/paging.js';

/** The rows that `page` and `per_page` ask for. Only SQL has cursors. */
export function windowOf(
  { page = 1, per_page, after }: PageRequest,
  settings: Settings,
  size = settings.perPage,
) {
  if (after !== undefined) throw noCursors(settings.keys.after);
  return { from: (page - 1) * (per_page ?? size), size: per_page ?? size };
}
