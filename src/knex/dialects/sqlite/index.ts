import { isNumeric } from '../../../conditions/field.js';
import { spellVariants, variantsIn, type Variants } from '../../../conditions/letter-cases.js';
import type { PatternSyntax } from '../../../conditions/pattern.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import type { Binder, Dialect, SortValueCodec } from '../dialect.js';
import { notIf, patternBinder } from '../standard/text.js';
import { sqlitePeriod } from '../periods.js';
import { sqliteJson } from './json.js';
import {
  asDate,
  asMicroseconds,
  asTimeOfDay,
  EDGE_OF_DAY,
  STORED_AS,
  storedMicroseconds,
  TIME_OF_DAY,
  toMicroseconds,
} from './times.js';
import { AS_BIT, AS_GIVEN, isWide, LIMIT_THEN_OFFSET, standard } from '../standard/index.js';

// LIKE folds only ASCII; GLOB with a class for each letter folds any script.
const globSyntax = (variants: Variants): PatternSyntax => ({
  anyRun: '*',
  anyCharacter: '?',
  literal: (text) =>
    spellVariants(
      text,
      variants,
      (character) => ('*?['.includes(character) ? `[${character}]` : character),
      (all) => `[${all.join('')}]`,
    ),
});

// Adding zero turns digits into an exact integer, which the drivers cannot all bind.
const WIDE: Binder = { mark: '(? + 0)' };
const MICROSECONDS: Binder = { mark: '?', convert: toMicroseconds };

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

// Other text is greater than every number, as it is beside a numeric column.
const AS_NUMBER: Binder = {
  mark: WIDE.mark,
  convert: (value) => (typeof value !== 'string' ? Number(value) : NUMBER.test(value) ? value : '9e999'),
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
  select: (expression) => [expression, ['quote(', expression, ')']],
  decode(cells) {
    const [value, quoted] = cells as [unknown, string];
    return /^-?\d+$/.test(quoted) ? ['n', quoted] : standard.sortValues.decode([value], undefined);
  },

  encode(kind, text) {
    if (kind !== 'n') return standard.sortValues.encode(kind, text);
    return /^-?\d+$/.test(text) ? { value: text, mark: WIDE.mark } : undefined;
  },
};

/** An expression converts nothing that it is compared with, and is converted only by a cast on the other side. */
const operand: NonNullable<Dialect['operand']> = (bind, _column, test, { computed, yields }, isList) => {
  const type = isNumeric(test)
    ? yields === 'number'
      ? undefined
      : 'numeric'
    : test.type === 'string' && yields === 'number'
      ? 'text'
      : undefined;
  if (
    !type ||
    !computed ||
    (test.field.aggregate && test.field.aggregate !== 'min' && test.field.aggregate !== 'max')
  )
    return undefined;
  return isList
    ? [`select cast(column1 as ${type}) from (values `, bind({ mark: '(?)' }), ')']
    : bind({ mark: `cast(? as ${type})` });
};

export const sqlite: Dialect = {
  ...standard,
  lexicon: { ...STANDARD_LEXICON, bracketedNames: true, namedParameters: ['@', '$'] },
  questionMark: 'kept',
  numbersBindings: false,
  aliasInWhere: true,
  aliasInSortExpression: true,
  aliasInGroupBy: true,
  jsonExtract: ['json_extract(', ', ', ')'],
  limitClause: LIMIT_THEN_OFFSET,
  ignoresAccents: true,
  json: sqliteJson,
  period: sqlitePeriod,
  tieBreaker: (position) => `${position} collate binary`,
  operand,
  nullIsSmallest: true,
  repeatedNames: 'numbered',
  materializes: true,
  noLimit: '-1',
  countsInPage: true,
  instantOf: storedMicroseconds,

  sortValues,
  binder(test) {
    const { type, field } = test;
    if (type === 'datetime') {
      if (field.type === 'date' && (field.storage === 'text' || field.storage === 'iso')) return EDGE_OF_DAY;
      return STORED_AS[field.storage!] ?? MICROSECONDS;
    }
    if (type === 'boolean') return AS_BIT;
    if (type === 'time' && field.storage !== 'text') return TIME_OF_DAY;
    return isWide(test) ? WIDE : AS_GIVEN;
  },
  bareBinder(test, use) {
    // One driver binds 2 as an integer and the other as a real, and the quotient follows.
    if (use === 'quotient' && isNumeric(test))
      return { mark: `cast(? as ${test.type === 'number' ? 'real' : 'integer'})` };
    const stored = test.field.storage && STORED_AS[test.field.storage];
    if (test.type === 'datetime') return stored || STORED_AS.text!;
    if (test.type === 'time') return AS_GIVEN;
    if (test.type !== 'date' || !stored || stored === STORED_AS.text) return sqlite.binder(test);
    return { mark: '?', convert: (date) => stored.convert!(`${date as string}T00:00:00Z`) };
  },
  comparable(column, { type, field }) {
    if (field.storage && field.storage in STORED_AS) return column;
    if (type === 'datetime') return asMicroseconds(column);
    if (type === 'time') return asTimeOfDay(column);
    return type === 'date' ? asDate(column) : column;
  },
  compareUntyped: (column, compare) => [
    ['case when typeof(', column, ") in ('integer', 'real') then ", compare(AS_NUMBER)],
    [' else ', compare(AS_TEXT), ' end'],
  ],
  matches: (column, test, bind) => [
    column,
    `${notIf(test)} glob `,
    bind(patternBinder(test, globSyntax(variantsIn(test.field)))),
  ],
};
