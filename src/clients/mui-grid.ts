import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import {
  COMBINATORS,
  joined,
  orNull,
  saidOf,
  where,
  type ByColumn,
  type Filter,
  type Operator,
} from './filters.js';
import {
  ALL_ROWS,
  asTerm,
  paramsOf,
  refuseGroups,
  rowsBetween,
  rowsOfPage,
  sortBy,
  type ClientParams,
} from './params.js';

interface Item {
  readonly value: ClientInput;
  readonly type: string | undefined;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d)(:\d\d(?:\.\d+)?)?(Z?)$/;

/** A date column compares days, and a column of times compares with the start of a minute. */
function timeOf({ value, type }: Item): string | undefined {
  const text = value.text();
  const [match, day, minute, , zone] = ISO_TIME.exec(text ?? '') ?? [];
  if (type !== undefined && type !== 'date' && type !== 'dateTime') return undefined;
  if (!match) return type !== undefined || /^\d{4}-\d\d-\d\d$/.test(text ?? '') ? text : undefined;
  return (type ?? (minute === 'T00:00' ? 'date' : 'dateTime')) === 'date' ? day : `${day}${minute}:00${zone}`;
}

const by =
  (predicate: string, valueOf: (item: Item) => unknown = ({ value }) => value.value()): Operator<Item> =>
  (field, item) =>
    where(field, predicate, valueOf(item));

const unless =
  (predicate: string): Operator<Item> =>
  (field, item) =>
    orNull(field, by(predicate)(field, item));

const timeOrValue = (item: Item) => timeOf(item) ?? item.value.value();

function is(field: string, item: Item): Filter {
  const time = timeOf(item);
  // A cell with seconds is still at its minute.
  const last = time?.replace(/(T\d\d:\d\d):00/, '$1:59.999999');
  if (time !== last) return where(field, 'between', [time, last]);
  const value = time ?? item.value.value();
  // An empty cell of a boolean column is shown as false.
  const isFalse = value === false || ((item.type ?? 'boolean') === 'boolean' && value === 'false');
  return isFalse ? orNull(field, where(field, 'eq', value)) : where(field, 'eq', value);
}

function isAnyOf(field: string, { value, type }: Item): Filter {
  const values = value.values();
  const isText = (type ?? 'string') === 'string' && values.every((one) => typeof one === 'string');
  return values.length === 0 ? undefined : where(field, isText ? 'ieq_any' : 'in', values);
}

const OPERATORS: Readonly<Record<string, Operator<Item>>> = {
  contains: by('like'),
  doesNotContain: unless('not_like'),
  equals: by('ieq'),
  doesNotEqual: unless('not_ieq'),
  startsWith: by('start'),
  endsWith: by('end'),
  isEmpty: (field) => where(field, 'blank', true),
  isNotEmpty: (field) => where(field, 'blank', false),
  isAnyOf,
  '=': by('eq'),
  '!=': unless('not_eq'),
  '>': by('gt'),
  '>=': by('gte'),
  '<': by('lt'),
  '<=': by('lte'),
  is,
  not: (field, item) => (timeOf(item) ? { not: is(field, item) } : unless('not_eq')(field, item)),
  after: by('gt', timeOrValue),
  onOrAfter: by('gte', timeOrValue),
  before: by('lt', timeOrValue),
  onOrBefore: by('lte', timeOrValue),
};

const combinatorOf = (sent: ClientInput) => (sent.isBlank ? 'and' : sent.among(COMBINATORS, 'operator'));

function fromItem(sent: ClientInput, types: ByColumn): Filter {
  const { field, operator, value } = sent.members(['field', 'operator', 'value'], ['id', 'fromInput']);
  if (field.isBlank || operator.isBlank) return undefined;
  const name = field.word();
  return operator.among(OPERATORS, 'operator')(name, {
    value,

    type: saidOf(name, types),
  });
}

function fromQuickFilter(values: ClientInput, logic: ClientInput): string {
  const terms = values.values().map((value) => asTerm(String(value), values));
  if (terms.length > 1 && combinatorOf(logic) === 'or')
    logic.refuse('cannot be "or": a search needs all its words', 'not_allowed');
  return terms.join(' ');
}

/**
 * Converts the argument of MUI X Data Grid's `getRows` into parameters. `types` names a column's type: `{ at: 'dateTime' }`.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromMuiGrid(request: unknown, types: ByColumn = {}, template?: HasLimits): ClientParams {
  const { filterModel, sortModel, paginationModel, start, end, ...groups } = ClientInput.of(
    request,
    template,
  ).members(
    ['filterModel', 'sortModel', 'paginationModel', 'start', 'end', 'groupKeys', 'groupFields'],
    ['aggregationModel'],
  );
  refuseGroups(Object.values(groups).find((list) => list.items().length > 0));
  const { items, logicOperator, quickFilterValues, quickFilterLogicOperator } = filterModel.members(
    ['items', 'logicOperator', 'quickFilterValues', 'quickFilterLogicOperator'],
    ['quickFilterExcludeHiddenColumns'],
  );
  const { page, pageSize } = paginationModel.members(['page', 'pageSize']);
  const sorts = sortModel.items().map((item) => item.members(['field', 'sort']));
  const rows = () => (end.isBlank ? rowsOfPage(page, pageSize) : rowsBetween(start, end, true));
  return paramsOf({
    filters: [
      joined(
        combinatorOf(logicOperator),
        items.items().map((item) => fromItem(item, types)),
      ),
    ],
    search: fromQuickFilter(quickFilterValues, quickFilterLogicOperator),
    sorts: sorts.filter(({ sort }) => !sort.isBlank).map(({ field, sort }) => sortBy(field.word(), sort)),
    others: pageSize.text() === '-1' ? ALL_ROWS : rows(),
  });
}
