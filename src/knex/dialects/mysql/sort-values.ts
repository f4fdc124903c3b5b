import { isIsoDate } from '../../../values/time/date-text.js';
import { sql } from '../../building/sql.js';
import type { ColumnMetadata, Refinement, SortValueCodec } from '../parts/paging.js';
import { standard } from '../standard/index.js';
import { asShown, DECIMAL } from './values.js';

// A cursor knows each value by a letter: `t` text or a time, `b` bytes, `f` a float, `n` an exact number, `q` a decimal that
// may be a rounded quotient, `j` JSON, and `e` an ENUM that an expression returns.

const TYPE = { float: 4, double: 5, bit: 16, json: 245, exact: [0, 1, 2, 3, 8, 9, 13, 246] };
const ENUM_OR_SET = 256 | 2048;
const PART_OF_INDEX = 2 | 4 | 8 | 16_384;
const BINARY = 63;

/** `max_sort_length` is 1,024 bytes, and a character may take four. */
const LONGEST_SORTED = 250;

export const isString = ({ type }: ColumnMetadata) => type >= 249 && type <= 254;
const isEnum = ({ flags = 0 }: ColumnMetadata) => (flags & ENUM_OR_SET) !== 0;
const isNumbered = (column: ColumnMetadata) => column.type === TYPE.bit || isEnum(column);

// A FLOAT prints rounded, and an ENUM sorts by its number. MariaDB sorts JSON with its quotes, and compares it without.
const AS_DOUBLE: Refinement = { name: 'double', select: (expression) => sql`(${expression} + 0e0)` };
const AS_NUMBER: Refinement = {
  name: 'number',
  select: (expression) => sql`cast(${expression} as unsigned)`,
};
const AS_TEXT: Refinement = { name: 'text', compare: (expression) => sql`concat(${expression})` };

function kindOf(column: ColumnMetadata | undefined, text: string, isComputed: boolean): string {
  if (!column) return 't';
  if (column.type === TYPE.double || column.type === TYPE.float) return 'f';
  if (isNumbered(column)) return isComputed && isEnum(column) ? 'e' : 'n';
  if (!TYPE.exact.includes(column.type)) return column.type === TYPE.json ? 'j' : 't';
  // A view's quotient looks like a table's column. With no index to lose, either can be compared as it is shown.
  return text.includes('.') && ((column.flags ?? 0) & PART_OF_INDEX) === 0 ? 'q' : 'n';
}

/** `0000-00-00`, which a table may hold, and which MySQL refuses to compare with. */
const isInvalidDate = (text: string) =>
  /^\d{4}-\d\d-\d\d( \d\d:|$)/.test(text) && !isIsoDate(text.slice(0, 10));

export const mysqlSortValues: SortValueCodec = {
  select: (expression, refined) => [expression, sql`cast(${refined} as char)`],
  refine(column, isComputed) {
    if (column.type === TYPE.float) return AS_DOUBLE;
    if (isNumbered(column)) return AS_NUMBER;
    return isComputed && isString(column) && column.characterSet !== BINARY ? AS_TEXT : undefined;
  },
  decode([value, text], column, isComputed = false) {
    if (text === null && value === null) return null;
    const kind = kindOf(column, String(text), isComputed);
    return kind === 't' && Buffer.isBuffer(value) ? ['b', value.toString('hex')] : [kind, String(text)];
  },
  encode(kind, text) {
    if (kind === 'j' || kind === 'e') return { value: text, mark: '?' };
    if (kind !== 'n' && kind !== 'q') return standard.paging.sortValues.encode(kind, text);
    if (/^-?\d{1,15}$/.test(text)) return { value: Number(text), mark: '?' };
    if (!/^-?[\d.]+$/.test(text)) return undefined;
    return { value: text, mark: DECIMAL.mark, compare: kind === 'q' ? asShown : undefined };
  },
  // JSON and a computed ENUM are compared in another order than they are sorted in.
  canSeek: (kind, text) =>
    kind !== 'j' && kind !== 'e' && text.length < LONGEST_SORTED && !isInvalidDate(text),
};
