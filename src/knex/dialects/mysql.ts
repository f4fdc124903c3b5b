import { Trait } from '../../conditions/condition.js';
import { isNumeric } from '../../conditions/field.js';
import { Bound } from '../sql.js';
import type { Binder, ColumnFacts, Dialect, SortValueCodec } from './dialect.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder } from './like.js';
import { END_OF_DAY, fieldOfType, isWide, standard } from './standard.js';

// Text would be compared as a double, and lose its last digits.
const DECIMAL: Binder = { mark: 'cast(? as decimal(65, 30))' };
const FLOAT: Binder = { mark: 'cast(? as float)' };

// `text_column = 0` matches nearly every row; text is converted to any column's type without harm.
const UNTYPED: Binder = {
  mark: '?',
  convert: (value) => (value instanceof Date ? value : String(typeof value === 'boolean' ? +value : value)),
};

const TYPE = { float: 4, double: 5, bit: 16, exact: [0, 1, 2, 3, 8, 9, 13, 246] };
const ENUM_OR_SET = 256 | 2048;

const typeOf = (facts: ColumnFacts | undefined) => (facts?.columnType ?? facts?.type) as number;

const sortValues: SortValueCodec = {
  select: (expression) => [expression, ['cast(', expression, ' as char)']],
  refine(expression, facts) {
    // A FLOAT prints rounded, and an ENUM sorts by its number.
    if (typeOf(facts) === TYPE.float) return ['(', expression, ' + 0e0)'];
    const isNumbered = typeOf(facts) === TYPE.bit || (Number(facts.flags) & ENUM_OR_SET) !== 0;
    return isNumbered ? ['cast(', expression, ' as unsigned)'] : undefined;
  },
  read([value, text], facts) {
    if (value === null) return null;
    if (Buffer.isBuffer(value)) return ['b', value.toString('hex')];
    if (typeOf(facts) === TYPE.double) return ['f', String(text)];
    return [TYPE.exact.includes(typeOf(facts)) ? 'n' : 't', String(text)];
  },
  bind(kind, text) {
    if (kind !== 'n') return standard.sortValues.bind(kind, text);
    if (/^-?\d{1,15}$/.test(text)) return new Bound([Number(text)]);
    return /^-?[\d.]+$/.test(text) ? new Bound([text], DECIMAL.mark) : undefined;
  },
};

export const mysql: Dialect = {
  ...standard,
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
