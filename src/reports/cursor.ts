import { digest } from '../digest.js';
import type { SortValue } from '../knex/dialects/parts/paging.js';
import type { Bookmark } from '../knex/results/pages/pager.js';
import type { ResultSort } from '../knex/results/result-set.js';
import { Invalid } from '../values/invalid.js';

// People store cursors. A change to what is written here needs a new version, and the old one must still be read.
const VERSION = '1';

export const DAMAGED = new Invalid('is not a cursor, or has been damaged', 'invalid_cursor');

const fingerprints = new WeakMap<object, string>();

/** Made from names and not from SQL, so that it stays the same from one release to the next. */
function fingerprint(sorts: readonly ResultSort[]): string {
  const known =
    fingerprints.get(sorts) ??
    digest(JSON.stringify(sorts.map(({ label, descending, nulls }) => [label, descending, nulls ?? null])));
  fingerprints.set(sorts, known);
  return known;
}

export function writeCursor(
  { passed, sortValues, firstSortIsSelective }: Bookmark,
  sorts: readonly ResultSort[],
): string {
  const body = `${VERSION}.${Buffer.from(JSON.stringify([fingerprint(sorts), passed, sortValues, +firstSortIsSelective])).toString('base64url')}`;
  return `${body}.${digest(body)}`;
}

function isSortValue(value: unknown): value is SortValue {
  return (
    value === null ||
    (Array.isArray(value) && value.length === 2 && value.every((part) => typeof part === 'string'))
  );
}

function parse(payload: string): unknown[] {
  try {
    const parsed: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString());
    return Array.isArray(parsed) ? parsed : [];
  } catch {
    return [];
  }
}

export function parseCursor(text: string, sorts: readonly ResultSort[]): Bookmark | Invalid {
  const [version, payload = '', check, ...rest] = text.split('.', 4);
  if (rest.length > 0 || check !== digest(`${version}.${payload}`)) return DAMAGED;
  if (version !== VERSION)
    return new Invalid('is a cursor of a format that this release cannot read', 'invalid_cursor');
  const [sort, passed, sortValues, firstSortIsSelective] = parse(payload);
  const isCount = Number.isSafeInteger(passed) && (passed as number) >= 0;
  if (!isCount || !Array.isArray(sortValues) || !sortValues.every(isSortValue)) return DAMAGED;
  if (sort !== fingerprint(sorts)) return new Invalid('is a cursor from another sort', 'invalid_cursor');
  return { passed: passed as number, sortValues, firstSortIsSelective: firstSortIsSelective === 1 };
}
