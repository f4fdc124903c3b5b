import { Trait } from '../../conditions/condition.js';
import { isNumeric } from '../../conditions/field.js';
import { STANDARD_LEXICON } from '../../sql/lexicon.js';
import type { Binder, ColumnFacts, Dialect, Refinement, SortValueCodec } from './dialect.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder } from './like.js';
import { mysqlJson } from './mysql-json.js';
import { mysqlPeriod } from './periods.js';
import { END_OF_DAY, fieldOfType, isWide, LIMIT_THEN_OFFSET, standard } from './standard.js';

// Text would be compared as a double, and lose its last digits.
const DECIMAL: Binder = { mark: 'cast(? as decimal(65, 30))' };
const FLOAT: Binder = { mark: 'cast(? as float)' };

// `text_column = 0` matches nearly every row; text is converted to any column's type without harm.
const UNTYPED: Binder = {
  mark: '?',
  convert: (value) => (value instanceof Date ? value : String(typeof value === 'boolean' ? +value : value)),
};

const TYPE = { float: 4, double: 5, bit: 16, json: 245, exact: [0, 1, 2, 3, 8, 9, 13, 246] };
const ENUM_OR_SET = 256 | 2048;
const BINARY = 63;

const typeOf = (facts: ColumnFacts | undefined) => (facts?.columnType ?? facts?.type) as number;
const isText = (facts: ColumnFacts | undefined) =>
  typeOf(facts) >= 249 && typeOf(facts) <= 254 && (facts!.characterSet ?? facts!.charsetNr) !== BINARY;

// A FLOAT prints rounded, and an ENUM sorts by its number. MariaDB sorts JSON with its quotes, and compares it without.
const AS_DOUBLE: Refinement = { select: (expression) => ['(', expression, ' + 0e0)'] };
const AS_NUMBER: Refinement = { select: (expression) => ['cast(', expression, ' as unsigned)'] };
const AS_TEXT: Refinement = { compare: (expression) => ['concat(', expression, ')'] };

const sortValues: SortValueCodec = {
  select: (expression) => [expression, ['cast(', expression, ' as char)']],
  refine(facts, isComputed) {
    if (typeOf(facts) === TYPE.float) return AS_DOUBLE;
    if (typeOf(facts) === TYPE.bit || (Number(facts.flags) & ENUM_OR_SET) !== 0) return AS_NUMBER;
    return isComputed && isText(facts) ? AS_TEXT : undefined;
  },
  decode([value, text], facts) {
    if (text === null && value === null) return null;
    if (Buffer.isBuffer(value)) return ['b', value.toString('hex')];
    if (typeOf(facts) === TYPE.double) return ['f', String(text)];
    return [TYPE.exact.includes(typeOf(facts)) ? 'n' : typeOf(facts) === TYPE.json ? 'j' : 't', String(text)];
  },
  decodePlain(value, facts) {
    if (TYPE.exact.includes(typeOf(facts)) && Number.isSafeInteger(value)) return ['n', String(value)];
    return typeof value === 'string' && isText(facts) && !facts!.extendedFormat ? ['t', value] : undefined;
  },
  encode(kind, text) {
    if (kind === 'j') return { value: text, mark: "json_extract(?, '$')" };
    if (kind !== 'n') return standard.sortValues.encode(kind, text);
    if (/^-?\d{1,15}$/.test(text)) return { value: Number(text), mark: '?' };
    return /^-?[\d.]+$/.test(text) ? { value: text, mark: DECIMAL.mark } : undefined;
  },
  // `max_sort_length` is 1,024 bytes, and a character may take four.
  longestSorted: 250,
};

export const mysql: Dialect = {
  ...standard,
  lexicon: {
    ...STANDARD_LEXICON,
    backslashEscapes: true,
    doubleQuotedStrings: true,
    hashComments: true,
    symbolicLogic: true,
  },
  questionMark: 'bound',
  ignoresAccents: true,
  json: mysqlJson,
  period: mysqlPeriod,
  numbersBindings: false,
  aliasInSortExpression: true,
  sortsRollup: false,
  jsonExtract: ['json_unquote(json_extract(', ', ', '))'],
  limitClause: LIMIT_THEN_OFFSET,
  exactSort: (column, facts) =>
    typeOf(facts) >= 249 && typeOf(facts) <= 254 ? ['md5(', column, ')'] : undefined,
  maxBindings: 65_535,
  aliasInHaving: true,
  aliasInGroupBy: true,
  endOfDay: END_OF_DAY,
  hasNullsOrder: false,
  nullIsSmallest: true,
  seeksThroughOr: true,
  sortValues,
  binder(test) {
    if (test.type === 'any') return UNTYPED;
    if (test.type === 'time') return { mark: 'cast(? as time(6))' };
    if (isNumeric(test) && test.field.storage === 'float') return FLOAT;
    return isWide(test) ? DECIMAL : standard.binder(test);
  },
  matches(column, test, bind) {
    // The usual collations ignore accents, so the comparison itself is made on code points.
    const text = ['convert(', column, ' using utf8mb4)'];
    if (test.traits & Trait.beyondAscii) {
      // Atomic groups keep a pattern with many wildcards from backtracking.
      const regex = regexBinder(test, (piece) => `(?>.*?${piece})`, '\\z');
      return [text, ` collate utf8mb4_bin${notIf(test)} regexp `, bind(regex)];
    }
    return [
      'lower(',
      text,
      `) collate utf8mb4_bin${notIf(test)} like lower(`,
      bind(patternBinder(test, LIKE)),
      ')',
      ESCAPE,
    ];
  },
  isEmpty: (column) => ['char_length(', column, ') = 0'],
  inNothing: (negated) => `${negated ? ' not' : ''} in (select null from dual where 1 = 0)`,
  factsOf: (response) => (response as [unknown, ColumnFacts[] | undefined])[1],
  async fetchColumns(client, table) {
    const [rows] = (await client.raw('show columns from ??', [table])) as [
      { Field: string; Type: unknown }[],
    ];
    const fieldOf = (type: string) =>
      type.startsWith('float') ? ({ type: 'number', storage: 'float' } as const) : fieldOfType(type);
    return new Map(rows.map(({ Field, Type }) => [Field, fieldOf(String(Type))]));
  },
};
