import { predicateTable } from '../conditions/predicate-table.js';
import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import { fromKeyedFilters } from './keyed-filters.js';
import { paramsOf, rowsForIds, signedSort, sortBy, type ClientParams } from './params.js';

/** These hold a search or a whole filter, in which a comma is not a list's. */
const UNSPLIT = ['search', 'filter', 'and', 'or', 'not'];

function takesList(key: string): boolean {
  const table = predicateTable();
  const predicate = table.get(key) ?? table.splits(key)[0]?.predicate;
  return !UNSPLIT.includes(key) && predicate?.takes !== 'one';
}

/** `filter[id]=1,2` and `filter[id][not_in]=1,2` are lists; `filter[name][cont]=a,b` is text. */
function withLists(key: string, member: ClientInput): unknown {
  if (member.isObject)
    return Object.fromEntries(member.entries().map(([inner, value]) => [inner, withLists(inner, value)]));
  if (member.isList) return member.items().flatMap((item) => withLists(key, item));
  if (!member.isText || !takesList(key)) return member.copy();
  const items = member.commaList().map((item) => item.copy());
  return items.length > 1 ? items : items[0];
}

function rowsOf(sent: ClientInput): ClientParams {
  const page = sent.members(['number', 'size', 'offset', 'limit', 'after', 'before', 'cursor']);
  if (!page.size.isBlank && !page.limit.isBlank)
    page.limit.refuse('cannot be used together with page.size', 'not_allowed');
  return {
    page: page.number.count(),
    per_page: page.size.count() ?? page.limit.count(),
    offset: page.offset.count() || undefined,
    after: (page.after.isBlank ? page.cursor : page.after).copy() ?? undefined,
    before: page.before.copy() ?? undefined,
  };
}

/**
 * Converts JSON:API's `filter`, `sort` and `page` into parameters.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromJsonApi(request: unknown, template?: HasLimits): ClientParams {
  const { filter, sort, page, include, fields } = ClientInput.of(request, template).members([
    'filter',
    'sort',
    'page',
    'include',
    'fields',
  ]);
  const { filters, search, ids } = fromKeyedFilters(
    filter.isText ? [['filter', filter]] : filter.entries(),
    withLists,
  );
  const names = sort.commaList().flatMap((name) => name.text() ?? []);
  return paramsOf({
    filters,
    search,
    sorts: names.map((name) => signedSort(name) ?? sortBy(name, undefined)),
    others: {
      ...(page.isBlank ? rowsForIds(ids) : rowsOf(page)),
      include: include.copy() ?? undefined,
      fields: fields.copy() ?? undefined,
    },
  });
}
