// Links to the same request, with another sort or at another row.
import { SORT_KEYS, type ReservedKey } from '../../contract/keys.js';
import type { PageMeta } from '../../reports/page.js';
import type { Servable } from '../../servable.js';

/** `order[]` and `order[name]` belong to the key `order`. */
export const isUnder = (key: string, names: readonly string[]) =>
  names.some((name) => key === name || key.startsWith(`${name}[`));

/** A form sends its empty inputs too, and they mean nothing. */
function without(params: URLSearchParams, source: Servable, ...meanings: ReservedKey[]): URLSearchParams {
  const keys = source.reservedKeys(...meanings);
  return new URLSearchParams([...params].filter(([key, value]) => value !== '' && !isUnder(key, keys)));
}

export const POSITION_KEYS = ['page', 'offset', 'after', 'before'] as const;

export const withoutPosition = (params: URLSearchParams, source: Servable) =>
  without(params, source, ...POSITION_KEYS);

export function queryOf(params: URLSearchParams): string {
  const filled = String(new URLSearchParams([...params].filter(([, value]) => value !== '')));
  return filled && `?${filled}`;
}

const linkWith = (params: URLSearchParams, key: string, value: string | number) =>
  `?${new URLSearchParams([...params, [key, String(value)]])}`;

/** The value of the sort key that names a sort and its direction. */
export const sortValueOf = (name: string, isDescending: boolean) =>
  `${name} ${isDescending ? 'desc' : 'asc'}`;

export function sortLink(
  params: URLSearchParams,
  source: Servable,
  name: string,
  isDescending: boolean,
): string {
  const [key = ''] = source.reservedKeys(...SORT_KEYS);
  const rest = without(params, source, ...POSITION_KEYS, ...SORT_KEYS, 'direction');
  return linkWith(rest, key, sortValueOf(name, isDescending));
}

/** By a cursor if there is one, and otherwise by number. A link is absent if there is no such page. */
export function pageLinks(params: URLSearchParams, source: Servable, meta: PageMeta) {
  const rest = withoutPosition(params, source);
  const [after, before, page, offset] = (['after', 'before', 'page', 'offset'] as const).map(
    (key) => source.reservedKeys(key)[0],
  );
  const sentOffset = offset ? Number(params.get(offset)) || 0 : 0;
  const start = sentOffset || (meta.current_page - 1) * meta.per_page;
  const byNumber = (step: number) => {
    if (offset && (sentOffset > 0 || !page))
      return linkWith(rest, offset, Math.max(0, start + step * meta.per_page));
    return page && linkWith(rest, page, meta.current_page + step);
  };
  const step = (key: string | undefined, cursor: string | null, direction: number) =>
    key && cursor ? linkWith(rest, key, cursor) : byNumber(direction);
  return {
    first: meta.current_page > 2 ? `?${rest}` : undefined,
    previous: start > 0 || meta.previous_cursor ? step(before, meta.previous_cursor, -1) : undefined,
    next: meta.has_next_page ? step(after, meta.next_cursor, 1) : undefined,
  };
}
