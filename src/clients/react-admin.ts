import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import { fromKeyedFilters } from './keyed-filters.js';
import { paramsOf, rowsBetween, rowsForIds, sortBy, type ClientParams } from './params.js';

function pairOf(sent: ClientInput): ClientInput[] {
  const items = sent.items();
  return items.length === 0 || items.length === 2 ? items : sent.refuse('must be a list of two');
}

/**
 * Converts the query of react-admin's simple REST provider into parameters.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromReactAdmin(request: unknown, template?: HasLimits): ClientParams {
  const { filter, sort, range, embed } = ClientInput.of(request, template).members([
    'filter',
    'sort',
    'range',
    'embed',
  ]);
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
