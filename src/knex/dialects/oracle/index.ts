import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import type { Binder } from '../parts/values.js';
import { AS_BIT, numberBinders, standard, toPlainTime } from '../standard/index.js';
import { oracleFromEpoch, oraclePeriods } from './periods.js';

// Bare text would be read by the session's NLS settings.
const DATE: Binder = { mark: "to_date(?, 'YYYY-MM-DD')" };
const TIME: Binder = { mark: "to_timestamp(?, 'YYYY-MM-DD HH24:MI:SS.FF')", convert: toPlainTime };
const WIDE: Binder = { mark: `to_number(?, '${'9'.repeat(19)}.${'9'.repeat(30)}')` };

export const oracle: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    lexicon: { ...STANDARD_LEXICON, oracleStrings: true, foldsNames: 'upper' },
    starBesideColumns: false,
    aliasKeyword: ' ',
  },
  knex: { ...standard.knex, bindsOffset: false },
  sorting: { ...standard.sorting, nullIsSmallest: false, needsOrder: true, noOrder: 'null' },
  values: {
    ...standard.values,
    maxListItems: 1_000,
    binders: {
      ...standard.values.binders,
      ...numberBinders(() => WIDE),
      boolean: AS_BIT,
      date: DATE,
      datetime: TIME,
    },
    inNothing: (negated) => `${negated ? ' not' : ''} in (select null from dual where 1 = 0)`,
  },
  text: {
    ...standard.text,
    // Oracle stores empty text as NULL.
    isEmpty: (column) => sql`${column} is null`,
  },
  // An unknown column, an ambiguous one, and a position past the select list.
  isSchemaError: ({ errorNum = 0 }) => [904, 918, 1785].includes(errorNum),
  times: {
    ...standard.times,
    // A DATE holds a time of day too.
    dateOf: ['trunc(', ')'],
    endOfDay: { mark: TIME.mark, convert: (date) => `${date as string} 23:59:59.999999999` },
    periods: oraclePeriods,
    fromEpoch: oracleFromEpoch,
  },
};
