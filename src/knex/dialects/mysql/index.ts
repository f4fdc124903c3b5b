import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { wordsOf } from '../../../sql/tokens.js';
import type { ColumnMetadata } from '../../drivers/metadata.js';
import type { Dialect } from '../dialect.js';
import type { Refinement, SortValueCodec } from '../parts/paging.js';
import type { Binder, ComparisonShape } from '../parts/values.js';
import { AS_GIVEN, END_OF_DAY, fieldOfType, isWide, LIMIT_THEN_OFFSET, standard } from '../standard/index.js';
import { mysqlCollect, mysqlJson } from './json.js';
import { mysqlFromEpoch, mysqlPeriod } from './periods.js';
import { mysqlMatches } from './text.js';
import { mysqlTextHint } from './text-hints.js';

// Text would be compared as a double, and lose its last digits.
const DECIMAL: Binder = { mark: 'cast(? as decimal(65, 30))' };
const FLOAT: Binder = { mark: 'cast(? as float)' };

// `text_column = 0` matches nearly every row; text is converted to any column's type without harm.
const UNTYPED: Binder = {
  mark: '?',
  convert: (value) => (value instanceof Date ? value : String(typeof value === 'boolean' ? +value : value)),
};

function mysqlNumber(comparison: ComparisonShape): Binder {
  if (comparison.field.storage === 'float') return FLOAT;
  return isWide(comparison) ? DECIMAL : AS_GIVEN;
}

const TYPE = { float: 4, double: 5, bit: 16, json: 245, exact: [0, 1, 2, 3, 8, 9, 13, 246] };
const ENUM_OR_SET = 256 | 2048;
const BINARY = 63;

const isString = ({ type }: ColumnMetadata) => type >= 249 && type <= 254;
const isNumbered = ({ type, flags = 0 }: ColumnMetadata) => type === TYPE.bit || (flags & ENUM_OR_SET) !== 0;

// A FLOAT prints rounded, and an ENUM sorts by its number. MariaDB sorts JSON with its quotes, and compares it without.
const AS_DOUBLE: Refinement = { name: 'double', select: (expression) => ['(', expression, ' + 0e0)'] };
const AS_NUMBER: Refinement = {
  name: 'number',
  select: (expression) => ['cast(', expression, ' as unsigned)'],
};
const AS_TEXT: Refinement = { name: 'text', compare: (expression) => ['concat(', expression, ')'] };

/** The letter by which a cursor knows how to bind a value of this column. */
function kindOf(column: ColumnMetadata | undefined): string {
  if (!column) return 't';
  if (column.type === TYPE.double || column.type === TYPE.float) return 'f';
  if (TYPE.exact.includes(column.type) || isNumbered(column)) return 'n';
  return column.type === TYPE.json ? 'j' : 't';
}

const sortValues: SortValueCodec = {
  select: (expression, refined) => [expression, ['cast(', refined, ' as char)']],
  refine(column, isComputed) {
    if (column.type === TYPE.float) return AS_DOUBLE;
    if (isNumbered(column)) return AS_NUMBER;
    return isComputed && isString(column) && column.characterSet !== BINARY ? AS_TEXT : undefined;
  },
  decode([value, text], column) {
    if (text === null && value === null) return null;
    const kind = kindOf(column);
    return kind === 't' && Buffer.isBuffer(value) ? ['b', value.toString('hex')] : [kind, String(text)];
  },
  encode(kind, text) {
    if (kind === 'j') return { value: text, mark: "json_extract(?, '$')" };
    if (kind !== 'n') return standard.paging.sortValues.encode(kind, text);
    if (/^-?\d{1,15}$/.test(text)) return { value: Number(text), mark: '?' };
    return /^-?[\d.]+$/.test(text) ? { value: text, mark: DECIMAL.mark } : undefined;
  },
  // `max_sort_length` is 1,024 bytes, and a character may take four.
  longestSorted: 250,
};

export const mysql: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    lexicon: {
      ...STANDARD_LEXICON,
      backslashEscapes: true,
      doubleQuotedStrings: true,
      hashComments: true,
      symbolicLogic: true,
      selectOptions: wordsOf(
        'high_priority straight_join sql_small_result sql_big_result sql_buffer_result sql_cache sql_no_cache sql_calc_found_rows',
      ),
    },
    questionMark: 'bound',
    numbersBindings: false,
    aliasInSortExpression: true,
    aliasInHaving: true,
    aliasInGroupBy: true,
  },
  knex: { ...standard.knex, jsonExtract: ['json_unquote(json_extract(', ', ', '))'] },
  sorting: {
    ...standard.sorting,
    sortsRollup: false,
    exactSort: (expression, column) => (!column || isString(column) ? ['md5(', expression, ')'] : undefined),
    async fetchPrimaryKey(client, table) {
      const [rows] = (await client.raw("show keys from ? where Key_name = 'PRIMARY'", [table])) as [
        { Column_name: string }[],
      ];
      return rows.map((row) => row.Column_name);
    },
    tiesVary: true,
    hasNullsOrder: false,
    nullIsSmallest: true,
  },
  paging: {
    ...standard.paging,
    limitClause: LIMIT_THEN_OFFSET,
    countsInPage: true,
    // A window saves no work here, and MariaDB returns no rows for some grouped joins that have one.
    countsByWindow: false,
    // The server takes the largest number of all for no LIMIT, and then ignores the ORDER BY of a derived table.
    noLimit: String(Number.MAX_SAFE_INTEGER),
    offsetNeedsLimit: true,
    seeksThroughOr: true,
    sortValues,
  },
  values: {
    ...standard.values,
    maxBindings: 65_535,
    binders: {
      ...standard.values.binders,
      any: UNTYPED,
      integer: mysqlNumber,
      number: mysqlNumber,
      time: { mark: 'cast(? as time(6))' },
    },
    inNothing: (negated) => `${negated ? ' not' : ''} in (select null from dual where 1 = 0)`,
  },
  text: {
    ...standard.text,
    ignoresAccents: true,
    matches: mysqlMatches,
    indexHint: mysqlTextHint,
    equalityIgnoresCase: true,
    isEmpty: (column) => ['char_length(', column, ') = 0'],
  },
  times: {
    ...standard.times,
    period: mysqlPeriod,
    fromEpoch: mysqlFromEpoch,
    instantOf: (column) => ['date_format(', column, ", '%Y-%m-%dT%H:%i:%s.%fZ')"],
    endOfDay: END_OF_DAY,
  },
  json: mysqlJson,
  collect: mysqlCollect,
  // 1052 is an ambiguous column.
  isSchemaError: (error) => standard.isSchemaError(error) || error.errno === 1052,
  async fetchColumns(client, table) {
    const [rows] = (await client.raw('show columns from ??', [table])) as [
      { Field: string; Type: unknown }[],
    ];
    const fieldOf = (type: string) =>
      type.startsWith('float') ? ({ type: 'number', storage: 'float' } as const) : fieldOfType(type);
    return new Map(rows.map(({ Field, Type }) => [Field, fieldOf(String(Type))]));
  },
};
