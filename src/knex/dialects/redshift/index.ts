import mapValues from 'lodash/mapValues.js';
import { Trait } from '../../../conditions/condition.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import type { Refinement, SortValueCodec } from '../parts/paging.js';
import type { PrintPeriod } from '../parts/times.js';
import { binderFor, type Binder, type ComparisonShape } from '../parts/values.js';
import { postgres } from '../postgres/index.js';
import { bareNumberBinder, numberBinder } from '../postgres/numbers.js';
import { localTimeByEpoch, periodsWith } from '../postgres/periods.js';
import { standard } from '../standard/index.js';

// A bare `numeric` has no decimals on Redshift.
const DECIMAL: Binder = { mark: 'cast(? as numeric(38, 18))' };

const BOOLEAN = 16;

const AS_TEXT: Refinement = { name: 'text', select: (expression) => sql`cast(${expression} as text)` };

/** A boolean cannot be cast to text here, so the cast waits until a column's type is known. */
const sortValues: SortValueCodec = {
  select: (_expression, refined) => [refined],
  refine: ({ type }) => (type === BOOLEAN ? undefined : AS_TEXT),
  decode: ([cell]) => (cell === null ? null : ['t', String(cell)]),
  encode: postgres.paging.sortValues.encode,
};

const redshiftPeriods = mapValues(
  periodsWith(localTimeByEpoch).periods,
  (print): PrintPeriod =>
    (column, shape) => {
      const { isInstant, zone } = shape;
      const local =
        isInstant && zone ? sql`convert_timezone('UTC', '${zone}', cast(${column} as timestamp))` : column;
      return print(local, { ...shape, isInstant: false });
    },
);

const decimalBinder = (comparison: ComparisonShape) =>
  comparison.traits & Trait.fraction ? DECIMAL : numberBinder(comparison);

export const redshift: Dialect = {
  ...postgres,
  grammar: { ...postgres.grammar, anyValue: standard.grammar.anyValue },
  paging: {
    ...postgres.paging,

    sortValues,
    countsInPage: false,
    materializes: false,
  },
  values: {
    ...postgres.values,
    maxBindings: 32_767,
    binders: { ...postgres.values.binders, integer: decimalBinder, number: decimalBinder },
    bareBinder: (comparison, use) =>
      bareNumberBinder(comparison, use, binderFor(comparison, redshift.values)),
    // Its ILIKE and regular expressions fold only single-byte letters, and it has no arrays.
    hasArrays: false,
    bindsAsArray: undefined,
    operand: undefined,
    inNothing: standard.values.inNothing,
  },
  text: {
    ...postgres.text,
    indexHint: undefined,
    ignoresAccents: false,
    operators: standard.text.operators,
    isEmpty: standard.text.isEmpty,
  },
  times: { ...postgres.times, periods: redshiftPeriods, periodKeys: undefined },
  fullText: undefined,
  schema: undefined,
  json: undefined,
  collect: undefined,
  array: undefined,
  fetchColumns: standard.fetchColumns,
};
