import { Trait } from '../../../conditions/condition.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import type { Binder, Dialect, SortValueCodec } from '../dialect.js';
import { ESCAPE, LIKE_WITH_CLASSES, notIf, patternBinder } from '../standard/text.js';
import { mssqlPeriod } from '../periods.js';
import { AS_BIT, AS_GIVEN, isWide, standard, toPlainTime } from '../standard/index.js';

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
  ...standard.sortValues,
  decode(cells, facts) {
    const [cell] = cells as [(Date & { nanosecondsDelta?: number }) | undefined];
    const rest = cell instanceof Date ? Math.round((cell.nanosecondsDelta ?? 0) * 1e7) : 0;
    if (rest === 0) return standard.sortValues.decode(cells, facts);
    return ['d', cell!.toISOString().replace('Z', `${String(rest).padStart(4, '0')}Z`)];
  },
  encode(kind, text) {
    const encoded = standard.sortValues.encode(kind, text);
    return kind === 'd' && encoded ? { value: text.replace('Z', ''), mark: '?' } : encoded;
  },
};

export const mssql: Dialect = {
  ...standard,
  limitsByTop: true,
  repeatsSorts: false,
  endOfDay: END_OF_DAY,
  sortValues,
  lexicon: { ...STANDARD_LEXICON, bracketedNames: true, nestedComments: true },
  needsOrder: true,
  period: mssqlPeriod,
  ignoresAccents: true,
  maxBindings: 2_098,
  hasNullsOrder: false,
  nullIsSmallest: true,
  binder(test) {
    if (isWide(test)) return test.traits & Trait.fraction ? DECIMAL : BIGINT;
    if (test.type === 'boolean') return AS_BIT;
    if (test.type === 'time') return { mark: 'cast(? as time)' };
    return test.type === 'datetime' ? TIME : test.type === 'date' ? DATE : AS_GIVEN;
  },
  bareBinder: (test, use) => (use === 'quotient' && test.type === 'number' ? DECIMAL : mssql.binder(test)),
  matches: (column, test, bind) => [
    [
      'cast(',
      column,
      ` as nvarchar(max)) collate Latin1_General_100_CI_${test.field.ignoresAccents ? 'AI' : 'AS'}_SC${notIf(test)} like `,
    ],
    [bind(patternBinder(test, LIKE_WITH_CLASSES)), ESCAPE],
  ],
  isEmpty: (column) => ['datalength(', column, ') = 0'],
};
