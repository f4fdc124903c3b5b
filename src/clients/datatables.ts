import type { HasLimits } from '../contract/limits.js';
import { STEPS, stepsOfText } from '../request/budget.js';
import { ClientInput } from './client-input.js';
import { joined, orNull, saidOf, where, type ByColumn, type Filter } from './filters.js';
import { ALL_ROWS, asTerm, paramsOf, rowsFrom, sortBy, type ClientParams } from './params.js';

type Column = Record<'data' | 'name' | 'searchable' | 'search', ClientInput>;

/** A "smart" search wants each of its words and quoted phrases, and none of those after a `!`. */
const SMART_TERM = /(!?)(?:["“]([^"”]+)["”]|([^ ]+))/g;

function termsOf(texts: readonly string[], search: ClientInput): { text: string; isExcluded: boolean }[] {
  const terms = [];
  for (const whole of texts) {
    search.spend(stepsOfText(whole) * whole.split('“').length);
    for (const [, not, phrase, word = ''] of whole.matchAll(SMART_TERM)) {
      search.spend(STEPS.searchTerm);
      const text = (phrase ?? word).trim();
      if (text !== '' && text !== '!') terms.push({ text, isExcluded: not === '!' });
    }
  }
  return terms;
}

/** The text of a search box, and of the fixed searches beside it. */
function textsOf(search: ClientInput): string[] {
  const { value, regex, fixed } = search.members(['value', 'regex', 'fixed']);
  if (!value.isBlank && regex.isTrue())
    regex.refuse('cannot be true: text is searched as it is', 'not_allowed');
  const terms = fixed.items().map((one) => one.members(['term'], ['name']).term);
  return [value, ...terms].flatMap((one) => one.text() ?? []);
}

function fieldOf({ name, data }: Column): string {
  const field = name.text() ?? data.word();
  return /^\d+$/.test(field)
    ? name.refuse('is required, as the column has only a number', 'required')
    : field;
}

function fromColumn(column: Column, predicates: ByColumn): Filter {
  const texts = textsOf(column.search);
  if (texts.length === 0) return undefined;
  const { searchable } = column;
  if (!searchable.isBlank && !searchable.isTrue()) searchable.refuse('is false, but the column has a search');
  const field = fieldOf(column);
  const predicate = saidOf(field, predicates);
  const filters = predicate
    ? texts.map((text) => where(field, predicate, text))
    : termsOf(texts, column.search).map(({ text, isExcluded }) =>
        isExcluded ? orNull(field, where(field, 'not_like', text)) : where(field, 'like', text),
      );
  return joined('and', filters);
}

function fromOrder(sent: ClientInput, columns: readonly Column[]) {
  const { column, name, dir } = sent.members(['column', 'name', 'dir']);
  const ofColumn = () =>
    fieldOf(columns[column.count() ?? -1] ?? column.refuse('is not the number of a column'));
  return dir.isBlank ? [] : [sortBy(name.text() ?? ofColumn(), dir)];
}

/**
 * Converts the request of DataTables into parameters. `predicates` names a column's predicate: `{ id: 'eq' }`.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromDataTables(
  request: unknown,
  predicates: ByColumn = {},
  template?: HasLimits,
): ClientParams {
  const { search, order, start, length, ...sent } = ClientInput.of(request, template).members(
    ['columns', 'search', 'order', 'start', 'length'],
    ['draw', '_'],
  );
  const columns = sent.columns
    .items()
    .map((column) => column.members(['data', 'name', 'searchable', 'search'], ['orderable']));
  return paramsOf({
    filters: columns.map((column) => fromColumn(column, predicates)),
    search: termsOf(textsOf(search), search)
      .map(({ text, isExcluded }) => (isExcluded ? '-' : '') + asTerm(text, search))
      .join(' '),
    sorts: order.items().flatMap((sort) => fromOrder(sort, columns)),
    others: length.text() === '-1' ? ALL_ROWS : rowsFrom(start.count() ?? 0, length.count()),
  });
}
