import { Trait } from '../../conditions/condition.js';
import { STANDARD_LEXICON } from '../../sql/lexicon.js';
import type { Binder, Dialect } from './dialect.js';
import { ESCAPE, LIKE_WITH_CLASSES, notIf, patternBinder } from './like.js';
import { mssqlPeriod } from './periods.js';
import { AS_BIT, AS_GIVEN, isWide, standard, toPlainTime } from './standard.js';

const BIGINT: Binder = { mark: 'cast(? as bigint)' };
const DECIMAL: Binder = { mark: 'cast(? as decimal(38, 18))' };

// Bare text would be read by the session's date format.
const DATE: Binder = { mark: 'cast(? as date)' };
const TIME: Binder = { mark: 'cast(? as datetime2)', convert: toPlainTime };

export const mssql: Dialect = {
  ...standard,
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
