import { digest } from '../digest.js';
import { paramError } from '../errors.js';
import { noCursors } from '../request/paging.js';
import { Invalid } from '../values/invalid.js';
import type { NamedSort, Pager } from './report.js';
import type { Bookmark, SortValue } from './slices.js';

// People store cursors. A member may be added at the end. Any other change needs a new version, and the old one must still be read.
const VERSION = '1';

const DAMAGED = new Invalid('is not a cursor, or has been damaged', 'invalid_cursor');

const fingerprints = new WeakMap<object, string>();

/** Made from names and not from SQL, so that it stays the same from one release to the next. */
function fingerprint(sorts: readonly NamedSort[]): string {
  const known =
    fingerprints.get(sorts) ??
    digest(JSON.stringify(sorts.map(({ label, descending, nulls }) => [label, descending, nulls ?? null])));
  fingerprints.set(sorts, known);
  return known;
}

export function writeCursor(
  { passed, sortValues, firstSortIsSelective, isFromEnd }: Bookmark,
  sorts: readonly NamedSort[],
): string {
  const members = [fingerprint(sorts), passed, sortValues, +firstSortIsSelective, ...(isFromEnd ? [1] : [])];
  const body = `${VERSION}.${Buffer.from(JSON.stringify(members)).toString('base64url')}`;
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

function parseCursor(text: string, sorts: readonly NamedSort[]): Bookmark | Invalid {
  const [version, payload = '', check, ...rest] = text.split('.', 4);
  if (rest.length > 0 || check !== digest(`${version}.${payload}`)) return DAMAGED;
  if (version !== VERSION)
    return new Invalid('is a cursor of a format that this release cannot read', 'invalid_cursor');
  const [sort, passed, sortValues, firstSortIsSelective, isFromEnd] = parse(payload);
  const isCount = Number.isSafeInteger(passed) && (passed as number) >= 0;
  if (!isCount || !Array.isArray(sortValues) || !sortValues.every(isSortValue)) return DAMAGED;
  if (sort !== fingerprint(sorts)) return new Invalid('is a cursor from another sort', 'invalid_cursor');
  return {
    passed: passed as number,
    sortValues,
    firstSortIsSelective: firstSortIsSelective === 1,
    isFromEnd: isFromEnd === 1,
  };
}

/** Throws a `ParamError` that names `key` unless the text is a cursor of these rows. */
export function openCursor(pager: Pager, text: string, key: string): Bookmark {
  if (!pager.hasKey) throw noCursors(key);
  const parsed = parseCursor(text, pager.sorts);
  const cursor = parsed instanceof Invalid || pager.acceptsCursor(parsed) ? parsed : DAMAGED;
  if (cursor instanceof Invalid) throw paramError(key, cursor.code, cursor.problem);
  return cursor;
}
