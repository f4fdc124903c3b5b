import { fromKeyedFilters } from './keyed-filters.js';
import { paramsOf, rowsBetween, rowsForIds, sortBy } from './params.js';
import type { ClientParams } from './params.js';
import { Sent } from './client-input.js';

function pairOf(sent: Sent): Sent[] {
  const items = sent.items();
  return items.length === 0 || items.length === 2 ? items : sent.refuse('must be a list of two');
}

/** The query of react-admin's simple REST provider. */
export function fromReactAdmin(request: unknown): ClientParams {
  const { filter, sort, range, embed } = Sent.of(request).members(['filter', 'sort', 'range', 'embed']);
  const { filters, search, ids } = fromKeyedFilters(filter.entries());
  const [name, direction] = pairOf(sort);
  const [first, last] = pairOf(range);
  return paramsOf({
    filters,
    search,
    sorts: name && !name.isBlank ? [sortBy(name.word(), direction)] : [],
    others: {
      ...(first ? rowsBetween(first, last, true) : rowsForIds(ids)),
      embed: embed.copy() ?? undefined,
    },
  });
}
