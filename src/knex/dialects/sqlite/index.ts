import { isNumeric } from '../../../conditions/field.js';
import { forPatterns } from '../../../conditions/operator-table.js';
import { STANDARD_LEXICON, type Lexicon } from '../../../sql/lexicon.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import type { SortValueCodec } from '../parts/paging.js';
import { binderFor, type Binder, type Compared, type Values } from '../parts/values.js';
import {
  AS_BIT,
  AS_GIVEN,
  LIMIT_THEN_OFFSET,
  NUMBER_TEXT,
  numberBinders,
  PLAIN_TIME,
  standard,
} from '../standard/index.js';
import { sqliteFullText } from './full-text.js';
import { sqliteCollect, sqliteJson } from './json.js';
import { withExistsAsSubquery } from './offset.js';
import { sqlitePeriods } from './periods.js';
import { sqliteSchema } from './schema.js';
import { sqliteMatches, sqliteTextHint, sqliteTextLookup } from './text.js';
import {
  asDate,
  asMicroseconds,
  asTimeOfDay,
  EDGE_OF_DAY,
  sqliteSecondsRange,
  sqliteTimeHint,
  STORED_AS,
  storedMicroseconds,
  TIME_OF_DAY,
  toMicroseconds,
} from './times.js';

// Adding zero turns digits into an exact integer, which the drivers cannot all bind.
const WIDE: Binder = { mark: '(? + 0)' };
const MICROSECONDS: Binder = { mark: '?', convert: toMicroseconds };

// Other text is greater than every number, as it is beside a numeric column.
const AS_NUMBER: Binder = {
  mark: WIDE.mark,
  convert(value) {
    if (typeof value !== 'string') return Number(value);
    return NUMBER_TEXT.test(value) ? value : '9e999';
  },
};
const AS_TEXT: Binder = {
  mark: '?',
  convert: (value) =>
    value instanceof Date
      ? value
          .toISOString()
          .replace('T', ' ')
          .replace(/(\.000)?Z/, '')
      : String(value),
};

const sortValues: SortValueCodec = {
  select: (expression) => [expression, sql`quote(${expression})`],
  decode(cells) {
    const [value, quoted] = cells as [unknown, string];
    return /^-?\d+$/.test(quoted) ? ['n', quoted] : standard.paging.sortValues.decode([value], undefined);
  },

  encode(kind, text) {
    if (kind !== 'n') return standard.paging.sortValues.encode(kind, text);
    return /^-?\d+$/.test(text) ? { value: text, mark: WIDE.mark } : undefined;
  },
};

/** The type to which the values have to be cast, if any. */
function castOf({ comparison, origin: { computed, yields } }: Compared): string | undefined {
  const { aggregate } = comparison.field;
  if (!computed || (aggregate && aggregate !== 'min' && aggregate !== 'max')) return undefined;
  if (yields === 'number') return comparison.type === 'string' ? 'text' : undefined;
  return isNumeric(comparison) ? 'numeric' : undefined;
}

/** An expression converts nothing that it is compared with, and is converted only by a cast on the other side. */
const operand: NonNullable<Values['operand']> = (compared, bind) => {
  const type = castOf(compared);
  if (!type) return undefined;
  return compared.isList
    ? sql`select cast(column1 as ${type}) from (values ${bind({ mark: '(?)' })})`
    : bind({ mark: `cast(? as ${type})` });
};

const LEXICON: Lexicon = { ...STANDARD_LEXICON, bracketedNames: true, namedParameters: ['@', '$'] };

export const sqlite: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    lexicon: LEXICON,
    questionMark: 'kept',
    numbersBindings: false,
    aliasInWhere: true,
    aliasInSortExpression: true,
    aliasInGroupBy: true,
  },
  knex: { ...standard.knex, jsonExtract: ['json_extract(', ', ', ')'] },
  sorting: {
    ...standard.sorting,
    tieBreaker: (position) => `${position} collate binary`,
    nullIsSmallest: true,
  },
  paging: {
    ...standard.paging,
    limitClause: LIMIT_THEN_OFFSET,
    sqlForOffset: (sql) => withExistsAsSubquery(sql, LEXICON),
    repeatedNames: 'numbered',
    materializes: true,
    noLimit: '-1',
    countsInPage: true,
    hasSetFunctions: false,
    sortValues,
  },
  values: {
    ...standard.values,
    operand,
    binders: {
      ...standard.values.binders,
      ...numberBinders(() => WIDE),
      boolean: AS_BIT,
      datetime({ field }) {
        if (field.type === 'date' && (field.storage === 'text' || field.storage === 'iso'))
          return EDGE_OF_DAY;
        return (field.storage && STORED_AS[field.storage]) ?? MICROSECONDS;
      },
      time: ({ field }) => (field.storage === 'text' ? AS_GIVEN : TIME_OF_DAY),
    },
    // Its `hex` of NULL is empty text.
    asHex: (column) => sql`nullif(hex(${column}), '')`,
    bareBinder(comparison, use) {
      // One driver binds 2 as an integer and the other as a real, and the quotient follows.
      if (use === 'quotient' && isNumeric(comparison))
        return { mark: `cast(? as ${comparison.type === 'number' ? 'real' : 'integer'})` };
      const stored = comparison.field.storage && STORED_AS[comparison.field.storage];
      if (comparison.type === 'datetime') return stored ?? PLAIN_TIME;
      if (comparison.type === 'time') return AS_GIVEN;
      if (comparison.type !== 'date' || !stored || stored === PLAIN_TIME)
        return binderFor(comparison, sqlite.values);
      return { mark: '?', convert: (date) => stored.convert?.(`${date as string}T00:00:00Z`) };
    },
    comparable({ column, comparison: { type, field } }) {
      if (field.storage && field.storage in STORED_AS) return column;
      if (type === 'datetime') return asMicroseconds(column);
      if (type === 'time') return asTimeOfDay(column);
      return type === 'date' ? asDate(column) : column;
    },
    untyped: {
      neededFor: 'expressions',
      compare: (column, compare) => [
        sql`case when typeof(${column}) in ('integer', 'real') then ${compare(column, AS_NUMBER)}`,
        sql` else ${compare(column, AS_TEXT)} end`,
      ],
    },
  },
  text: {
    ...standard.text,
    ignoresAccents: true,
    operators: forPatterns(sqliteMatches),
    indexHint: sqliteTextHint,
    indexLookup: sqliteTextLookup,
  },
  times: {
    ...standard.times,
    periods: sqlitePeriods,
    indexHint: sqliteTimeHint,
    secondsRange: sqliteSecondsRange,
    instantOf: storedMicroseconds,
  },
  isSchemaError: ({ message = '' }) => /no such column|ambiguous column|ORDER BY term/.test(message),
  fullText: sqliteFullText,
  json: sqliteJson,
  collect: sqliteCollect,
  schema: sqliteSchema,
};
