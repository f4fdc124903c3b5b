import { Trait } from '../../../conditions/condition.js';
import { isNumeric } from '../../../conditions/field.js';
import type { Binder, Dialect, Refinement, SortValueCodec } from '../dialect.js';
import { redshiftPeriod } from '../periods.js';
import { postgres } from '../postgres/index.js';
import { standard } from '../standard/index.js';

// A bare `numeric` has no decimals on Redshift.
const DECIMAL: Binder = { mark: 'cast(? as numeric(38, 18))' };

const BOOLEAN = 16;

const AS_TEXT: Refinement = { name: 'text', select: (expression) => ['cast(', expression, ' as text)'] };

/** A boolean cannot be cast to text here, so the cast waits until a column's type is known. */
const sortValues: SortValueCodec = {
  select: (_expression, refined) => [refined],
  refine: ({ type }) => (type === BOOLEAN ? undefined : AS_TEXT),
  decode: ([cell]) => (cell === null ? null : ['t', String(cell)]),
  encode: postgres.sortValues.encode,
};

export const redshift: Dialect = {
  ...postgres,
  sortValues,
  countsInPage: false,
  materializes: false,
  maxBindings: 32_767,
  binder: (test) => (isNumeric(test) && test.traits & Trait.fraction ? DECIMAL : postgres.binder(test)),
  // Its ILIKE and regular expressions fold only single-byte letters, and it has no arrays.
  hasArrays: false,
  ignoresAccents: false,
  json: undefined,
  period: redshiftPeriod,
  array: undefined,
  bindsAsArray: undefined,
  operand: undefined,
  anyValue: standard.anyValue,
  matches: standard.matches,
  isEmpty: standard.isEmpty,
  inNothing: standard.inNothing,
  fetchColumns: standard.fetchColumns,
};
