import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import type { Binder, Dialect } from '../dialect.js';
import { oraclePeriod } from '../periods.js';
import { AS_BIT, AS_GIVEN, isWide, standard, toPlainTime } from '../standard/index.js';

// Bare text would be read by the session's NLS settings.
const DATE: Binder = { mark: "to_date(?, 'YYYY-MM-DD')" };
const TIME: Binder = { mark: "to_timestamp(?, 'YYYY-MM-DD HH24:MI:SS.FF')", convert: toPlainTime };
const WIDE: Binder = { mark: `to_number(?, '${'9'.repeat(19)}.${'9'.repeat(30)}')` };

export const oracle: Dialect = {
  ...standard,
  lexicon: { ...STANDARD_LEXICON, oracleStrings: true, foldsNames: 'upper' },
  bindsOffset: false,
  starBesideColumns: false,
  // A DATE holds a time of day too.
  dateOf: ['trunc(', ')'],
  endOfDay: { mark: TIME.mark, convert: (date) => `${date as string} 23:59:59.999999999` },
  needsOrder: true,
  period: oraclePeriod,
  maxListItems: 1_000,
  aliasKeyword: ' ',
  noOrder: 'null',
  binder(test) {
    if (isWide(test)) return WIDE;
    if (test.type === 'boolean') return AS_BIT;
    return test.type === 'datetime' ? TIME : test.type === 'date' ? DATE : AS_GIVEN;
  },
  // Oracle stores empty text as NULL.
  isEmpty: (column) => [column, ' is null'],
  inNothing: (negated) => `${negated ? ' not' : ''} in (select null from dual where 1 = 0)`,
};
