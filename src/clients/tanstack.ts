import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import { inOrder, saidOf, where, type ByColumn, type Filter } from './filters.js';
import { asTerm, paramsOf, rowsOfPage, type ClientParams } from './params.js';

/** The rest of a table's state is about how the rows are shown. */
const UNUSED = [
  'columnOrder',
  'columnPinning',
  'columnSizing',
  'columnSizingInfo',
  'columnVisibility',
  'expanded',
  'grouping',
  'rowPinning',
  'rowSelection',
];

function fromColumnFilter(sent: ClientInput, predicates: ByColumn): Filter {
  const { id, value } = sent.members(['id', 'value']);
  const field = id.word();
  const items = value.isList ? value.items() : undefined;
  const ofList = items?.length === 2 ? 'between' : 'eq';
  const usual = value.isText ? 'like' : ofList;
  const predicate = saidOf(field, predicates) ?? usual;
  if (!items) return where(field, predicate, value.value());
  const values = value.values();
  if (values.length === 0) return undefined;
  const isRange = predicate === 'between' && items.length === 2;
  return where(field, predicate, isRange ? inOrder(items[0]?.value(), items[1]?.value()) : values);
}

/**
 * Converts the state of a TanStack table into parameters. `predicates` names a column's predicate: `{ status: 'in' }`.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromTanStack(state: unknown, predicates: ByColumn = {}, template?: HasLimits): ClientParams {
  const { columnFilters, globalFilter, sorting, pagination } = ClientInput.of(state, template).members(
    ['columnFilters', 'globalFilter', 'sorting', 'pagination'],
    UNUSED,
  );
  const { pageIndex, pageSize } = pagination.members(['pageIndex', 'pageSize']);
  return paramsOf({
    filters: columnFilters.items().map((filter) => fromColumnFilter(filter, predicates)),
    search: globalFilter.isBlank ? undefined : asTerm(globalFilter.word(), globalFilter),
    sorts: sorting.items().map((sort) => {
      const { id, desc } = sort.members(['id', 'desc']);
      return { name: id.word(), dir: desc.isTrue() ? 'desc' : 'asc' };
    }),
    others: rowsOfPage(pageIndex, pageSize),
  });
}
