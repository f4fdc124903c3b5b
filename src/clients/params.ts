import { STEPS, stepsOfText } from '../request/budget.js';
import { markAsAdapters } from '../request/input/adapter-mark.js';
import { parseSearchTerms } from '../values/search-terms.js';
import type { ClientInput } from './client-input.js';
import type { Filter } from './filters.js';

/** Plain parameters, for any method of a template. */
export type ClientParams = Record<string, unknown>;

interface SortBy {
  readonly name: string;
  readonly dir: 'asc' | 'desc';
}

const DIRECTIONS = { asc: 'asc', ASC: 'asc', desc: 'desc', DESC: 'desc' } as const;

export function sortBy(name: string, direction: ClientInput | undefined): SortBy {
  return { name, dir: !direction || direction.isBlank ? 'asc' : direction.among(DIRECTIONS, 'direction') };
}

/** `-name`, if the name has that sign. */
export const signedSort = (name: string): SortBy | undefined =>
  name.startsWith('-') ? { name: name.slice(1), dir: 'desc' } : undefined;

export const ALL_ROWS: ClientParams = { limit: 'all' };

/** `size` rows from the row numbered `start`, as a page if they are one. */
export function rowsFrom(start: number, size: number | undefined): ClientParams {
  if (size === undefined) return start > 0 ? { offset: start } : {};
  return start % size === 0 ? { page: start / size + 1, per_page: size } : { offset: start, per_page: size };
}

/** The rows from `start` to `end`, which is the last of them or the one after. */
export function rowsBetween(
  start: ClientInput | undefined,
  end: ClientInput | undefined,
  isEndIncluded: boolean,
) {
  const [first, last] = [start?.count() ?? 0, end?.count()];
  const size = last === undefined ? undefined : last - first + Number(isEndIncluded);
  return end && size !== undefined && size < 1
    ? end.refuse('leaves no rows to return')
    : rowsFrom(first, size);
}

/** Rows by a page's number from 0. */
export function rowsOfPage(index: ClientInput, size: ClientInput): ClientParams {
  return index.isBlank && size.isBlank ? {} : { page: (index.count() ?? 0) + 1, per_page: size.count() };
}

/** A client that asks for rows by their ids, with no paging, means all of them. */
export const rowsForIds = (ids: unknown): ClientParams =>
  Array.isArray(ids) && ids.length > 0 ? { per_page: ids.length } : {};

/** Spells text so that a search box takes it whole, as one term. */
export function asTerm(text: string, from: ClientInput): string {
  const isWhole = (spelling: string) => {
    // The search grammar looks ahead from each quote for its end.
    from.spend(STEPS.key + stepsOfText(spelling) * spelling.split(/["“„«'‘]/).length);
    // Another term may follow it.
    const [term, ...others] = parseSearchTerms(`${spelling} "."`);
    return others.length === 1 && term?.text === text && !term.excluded;
  };
  return (
    [text, `"${text}"`, `'${text}'`].find(isWhole) ?? from.refuse('has quotes that a search cannot hold')
  );
}

/** `asking` is the part of a request that asks for row groups, if any does. */
export function refuseGroups(asking: ClientInput | undefined): void {
  asking?.refuse('asks for groups, but only plain rows are supported', 'not_allowed');
}

interface Parts {
  readonly filters: readonly Filter[];
  readonly search?: string | undefined;
  readonly sorts?: readonly SortBy[];
  /** Paging, and what only the template can take or ignore. */
  readonly others?: ClientParams;
}

export function paramsOf({ filters, search, sorts = [], others }: Parts): ClientParams {
  const filter = filters.filter((one) => one !== undefined);
  const all = {
    filter: filter.length > 0 ? filter : undefined,
    search: search || undefined,
    order: sorts.length > 0 ? sorts : undefined,
    ...others,
  };
  return markAsAdapters(Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)));
}
