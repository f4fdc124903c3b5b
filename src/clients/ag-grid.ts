import type { HasLimits } from '../contract/limits.js';
import { PRESETS } from './ag-grid-presets.js';
import { ClientInput, type Value } from './client-input.js';
import { COMBINATORS, joined, orNull, where, type Filter, type Operator } from './filters.js';
import { paramsOf, refuseGroups, rowsBetween, sortBy, type ClientParams } from './params.js';

type Operators = Readonly<Record<string, Operator<readonly (Value | undefined)[]>>>;

const by =
  (predicate: string): Operators[string] =>
  (field, [value]) =>
    where(field, predicate, value);

const ANY_TYPE: Operators = {
  empty: () => undefined,
  blank: (field) => where(field, 'blank', true),
  notBlank: (field) => where(field, 'blank', false),
  true: (field) => where(field, 'true', true),
  false: (field) => where(field, 'false', true),
};

const TEXT: Operators = {
  ...ANY_TYPE,
  equals: by('ieq'),
  notEqual: (field, [value]) => orNull(field, where(field, 'not_ieq', value)),
  contains: by('like'),
  notContains: (field, [value]) => orNull(field, where(field, 'not_like', value)),
  startsWith: by('start'),
  endsWith: by('end'),
};

const SCALAR: Operators = {
  ...ANY_TYPE,
  equals: by('eq'),
  notEqual: by('not_eq'),
  lessThan: by('lt'),
  lessThanOrEqual: by('lte'),
  greaterThan: by('gt'),
  greaterThanOrEqual: by('gte'),
  inRange: (field, [from, to]) =>
    from === undefined || to === undefined
      ? undefined
      : joined('and', [where(field, 'gt', from), where(field, 'lt', to)]),
};

const DATE: Operators = { ...SCALAR, ...PRESETS };

const OPERATORS: Readonly<Record<string, Operators>> = {
  text: TEXT,
  object: TEXT,
  boolean: ANY_TYPE,
  number: SCALAR,
  bigint: SCALAR,
  date: DATE,
  dateString: DATE,
  dateTime: DATE,
  dateTimeString: DATE,
};

/** The grid writes a day as its midnight. */
const timeOf = (sent: ClientInput) => sent.text()?.replace(/ 00:00:00$/, '');

/** A set filter's `null` is its "(Blanks)", and with nothing ticked it shows no rows. */
function fromSet(field: string, values: ClientInput): Filter {
  const [all, given] = [values.items(), values.values()];
  const blanks = all.length > given.length ? where(field, 'blank', true) : undefined;
  return blanks && given.length === 0 ? blanks : joined('or', [where(field, 'in', given), blanks]);
}

const MODEL_KEYS = [
  'filterType',
  'type',
  'filter',
  'filterTo',
  'dateFrom',
  'dateTo',
  'operator',
  'conditions',
  'condition1',
  'condition2',
  'values',
  'filterModels',
  'colId',
] as const;

function fromModel(sent: ClientInput, column?: string, outerType?: ClientInput): Filter {
  if (sent.isBlank) return undefined;
  const model = sent.members(MODEL_KEYS);
  const filterType = model.filterType.isBlank && outerType ? outerType : model.filterType;
  const kind = filterType.word();
  const each = (models: ClientInput[]) => models.map((one) => fromModel(one, column, filterType));
  if (kind === 'join')
    return joined(model.type.among(COMBINATORS, 'operator'), each(model.conditions.items()));
  if (kind === 'multi') return joined('and', each(model.filterModels.items()));
  const pair = [model.condition1, model.condition2].filter((one) => !one.isBlank);
  if (!model.operator.isBlank || !model.conditions.isBlank || pair.length > 0) {
    const conditions = model.conditions.isBlank ? pair : model.conditions.items();
    return joined(model.operator.among(COMBINATORS, 'operator'), each(conditions));
  }
  const field = column ?? model.colId.word();
  if (kind === 'set') return fromSet(field, model.values);
  const operator = model.type.among(filterType.among(OPERATORS, 'filter type'), 'filter option');
  return operator(field, [
    model.filter.value() ?? timeOf(model.dateFrom),
    model.filterTo.value() ?? timeOf(model.dateTo),
  ]);
}

/** A model for each column, or the one tree of the advanced filter. */
function fromFilterModel(sent: ClientInput): Filter[] {
  const models = sent.entries();
  return models.some(([key, member]) => key === 'filterType' && member.isText)
    ? [fromModel(sent)]
    : models.map(([column, model]) => fromModel(model, column));
}

function fromSort(sent: ClientInput) {
  const { colId, sort, type } = sent.members(['colId', 'sort', 'type']);
  if (!type.isBlank) type.among({ default: true }, 'kind of sort');
  return sortBy(colId.word(), sort);
}

/**
 * Converts the request of AG Grid's infinite or server-side row model into parameters.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromAgGrid(request: unknown, template?: HasLimits): ClientParams {
  const { startRow, endRow, sortModel, filterModel, rowGroupCols, groupKeys, pivotMode } = ClientInput.of(
    request,
    template,
  ).members(
    ['startRow', 'endRow', 'sortModel', 'filterModel', 'rowGroupCols', 'groupKeys', 'pivotMode'],
    ['valueCols', 'pivotCols', 'context', 'api', 'successCallback', 'failCallback'],
  );
  const grouping = [rowGroupCols, groupKeys].find((list) => list.items().length > 0);
  refuseGroups(pivotMode.isTrue() ? pivotMode : grouping);
  return paramsOf({
    filters: fromFilterModel(filterModel),
    sorts: sortModel.items().map(fromSort),
    others: rowsBetween(startRow, endRow, false),
  });
}
