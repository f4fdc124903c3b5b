import { spellCases } from '../../conditions/letter-cases.js';
import type { PatternSyntax } from '../../conditions/pattern.js';
import { Bound } from '../sql.js';
import type { Binder, Dialect, SortValueCodec } from './dialect.js';
import { notIf, patternBinder } from './like.js';
import { asDate, asMicroseconds, EDGE_OF_DAY, STORED_AS, toMicroseconds } from './sqlite-times.js';
import { AS_BIT, AS_GIVEN, isWide, standard } from './standard.js';

// LIKE folds only ASCII; GLOB with a class for each letter folds any script.
const GLOB: PatternSyntax = {
  anyRun: '*',
  anyCharacter: '?',
  literal: (text) =>
    spellCases(
      text,
      (character) => ('*?['.includes(character) ? `[${character}]` : character),
      (cases) => `[${cases.join('')}]`,
    ),
};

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
  read(cells) {
    const [value, quoted] = cells as [unknown, string];
    return /^-?\d+$/.test(quoted) ? ['n', quoted] : standard.sortValues.read([value], undefined);
  },
  bind(kind, text) {
    if (kind !== 'n') return standard.sortValues.bind(kind, text);
    return /^-?\d+$/.test(text) ? new Bound([text], WIDE.mark) : undefined;
  },
};

export const sqlite: Dialect = {
  ...standard,
  aliasInGroupBy: true,
  nullIsSmallest: true,
  repeatsNamesInSubquery: true,

  sortValues,
  binder(test) {
    const { type, field } = test;
    if (type === 'datetime') {
      if (field.type === 'date' && (field.storage === 'text' || field.storage === 'iso')) return EDGE_OF_DAY;
      return STORED_AS[field.storage!] ?? MICROSECONDS;
    }
    if (type === 'boolean') return AS_BIT;
    return isWide(test) ? WIDE : AS_GIVEN;
  },
  bareBinder(test) {
    const stored = test.field.storage && STORED_AS[test.field.storage];
    if (test.type === 'datetime') return stored || STORED_AS.text!;
    if (test.type !== 'date' || !stored || stored === STORED_AS.text) return sqlite.binder(test);
    return { mark: '?', convert: (date) => stored.convert!(`${date as string}T00:00:00Z`) };
  },
  comparable(column, { type, field }) {
    if (field.storage && field.storage in STORED_AS) return column;
    if (type === 'datetime') return asMicroseconds(column);
    return type === 'date' ? asDate(column) : column;
  },
  compareUntyped: (column, compare) => [
    ['case when typeof(', column, ") in ('integer', 'real') then ", compare(AS_NUMBER)],
    [' else ', compare(AS_TEXT), ' end'],
  ],
  matches: (column, test, bind) => [column, `${notIf(test)} glob `, bind(patternBinder(test, GLOB))],
};
