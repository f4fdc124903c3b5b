import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import { fromKeyedFilters } from './keyed-filters.js';
import {
  paramsOf,
  rowsBetween,
  rowsForIds,
  rowsFrom,
  signedSort,
  sortBy,
  type ClientParams,
} from './params.js';

const OWN_KEYS = ['_start', '_end', '_limit', '_page', '_per_page', '_sort', '_order'];

function rowsOf(own: ReadonlyMap<string, ClientInput>): ClientParams {
  const size = (own.get('_limit') ?? own.get('_per_page'))?.count();
  const page = own.get('_page');
  const [start, end] = [own.get('_start'), own.get('_end')];
  if (page && (start ?? end)) page.refuse('cannot be used together with _start or _end', 'not_allowed');
  if (page) return { page: page.count(), per_page: size ?? 10 };
  return end ? rowsBetween(start, end, false) : rowsFrom(start?.count() ?? 0, size);
}

function sortsOf(own: ReadonlyMap<string, ClientInput>) {
  const directions = own.get('_order')?.commaList();
  return (own.get('_sort')?.commaList() ?? []).map(
    (name, i) => signedSort(name.word()) ?? sortBy(name.word(), directions?.[i]),
  );
}

/**
 * Converts the query of react-admin's JSON Server provider, or of Refine's simple REST provider, into parameters.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromJsonServer(request: unknown, template?: HasLimits): ClientParams {
  const entries = ClientInput.of(request, template).entries();
  const own = new Map(entries.filter(([key, member]) => OWN_KEYS.includes(key) && !member.isBlank));
  const { filters, search, ids } = fromKeyedFilters(entries.filter(([key]) => !OWN_KEYS.includes(key)));
  return paramsOf({ filters, search, sorts: sortsOf(own), others: { ...rowsForIds(ids), ...rowsOf(own) } });
}
