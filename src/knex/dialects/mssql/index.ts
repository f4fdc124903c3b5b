import { Trait } from '../../../conditions/condition.js';
import { forPatterns } from '../../../conditions/operator-table.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import type { SortValueCodec } from '../parts/paging.js';
import { binderFor, type Binder, type Match } from '../parts/values.js';
import { AS_BIT, numberBinders, standard, toPlainTime } from '../standard/index.js';
import { ESCAPE, LIKE_WITH_CLASSES, notIf, patternBinder } from '../standard/text.js';
import { mssqlFromEpoch, mssqlPeriods } from './periods.js';

const BIGINT: Binder = { mark: 'cast(? as bigint)' };
const DECIMAL: Binder = { mark: 'cast(? as decimal(38, 18))' };

// Bare text would be read by the session's date format.
const DATE: Binder = { mark: 'cast(? as date)' };
const TIME: Binder = { mark: 'cast(? as datetime2)', convert: toPlainTime };

const END_OF_DAY: Binder = { mark: TIME.mark, convert: (date) => `${date as string} 23:59:59.9999999` };

/**
 * Knex binds a `Date` as `datetime`, in steps of 3 ms. Text in this form takes the column's own type under any
 * language, and has seven decimals only if the column does: the driver keeps those in `nanosecondsDelta`.
 */
const sortValues: SortValueCodec = {
  ...standard.paging.sortValues,
  decode(cells, facts) {
    const [cell] = cells as [(Date & { nanosecondsDelta?: number }) | undefined];
    const rest = Math.round((cell?.nanosecondsDelta ?? 0) * 1e7);
    if (!cell || rest === 0) return standard.paging.sortValues.decode(cells, facts);
    return ['d', cell.toISOString().replace('Z', `${String(rest).padStart(4, '0')}Z`)];
  },
  encode(kind, text) {
    const encoded = standard.paging.sortValues.encode(kind, text);
    return kind === 'd' && encoded ? { value: text.replace('Z', ''), mark: '?' } : encoded;
  },
};

export const mssql: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    beforeAverage: '1.0 * ',
    lexicon: { ...STANDARD_LEXICON, bracketedNames: true, nestedComments: true },
  },
  knex: { ...standard.knex, limitsByTop: true },
  sorting: {
    ...standard.sorting,
    repeatsSorts: false,
    needsOrder: true,
    hasNullsOrder: false,
    nullIsSmallest: true,
  },
  paging: { ...standard.paging, sortValues },
  values: {
    ...standard.values,
    maxBindings: 2_098,
    binders: {
      ...standard.values.binders,
      ...numberBinders(({ traits }) => (traits & Trait.fraction ? DECIMAL : BIGINT)),
      boolean: AS_BIT,
      date: DATE,
      datetime: TIME,
      time: { mark: 'cast(? as time)' },
    },
    bareBinder: (comparison, use) =>
      use === 'quotient' && comparison.type === 'number' ? DECIMAL : binderFor(comparison, mssql.values),
  },
  text: {
    ...standard.text,
    ignoresAccents: true,
    operators: forPatterns<Match>((column, comparison, bind) => [
      [
        'cast(',
        column,
        ` as nvarchar(max)) collate Latin1_General_100_CI_${comparison.field.ignoresAccents ? 'AI' : 'AS'}_SC${notIf(comparison)} like `,
      ],
      [bind(patternBinder(comparison, LIKE_WITH_CLASSES)), ESCAPE],
    ]),
    isEmpty: (column) => sql`datalength(${column}) = 0`,
  },
  // An unknown column, an ambiguous one, and a position past the select list.
  isSchemaError: ({ number = 0 }) => [207, 209, 108].includes(number),
  times: { ...standard.times, endOfDay: END_OF_DAY, periods: mssqlPeriods, fromEpoch: mssqlFromEpoch },
};
