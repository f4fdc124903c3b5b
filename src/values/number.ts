import { digitsAt, toAsciiDigits } from './digits.js';
import { ambiguous, expected, Invalid, show } from './invalid.js';
import type { Conventions } from './locale.js';

const LARGEST = 2n ** 63n - 1n;
const MOST_DECIMALS = 30;
const EXACT_DIGITS = 15;

const PLAIN = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+ -]?\d+))?$/i;
const ONE_MARK = /^[+-]?(\d*)([.,])(\d+)$/;
const GROUPED =
  /^([+-]?[1-9]\d{0,2}(?:([ ,.'])\d{3}(?:\2\d{3})*)|[+-]?[1-9]\d?(?:,\d\d)+,\d{3})(?:([.,])(\d+))?$/;

const tooLarge = (value: unknown) => new Invalid(`is too large: ${show(value)} does not fit in 64 bits`);

/** `2,900`, `2.900`, `21,5`: the one mark may start the decimals or group the thousands. */
function parseOneMark(text: string, whole: boolean, conventions: Conventions | undefined): string | Invalid {
  const [, before = '', mark = '', after = ''] = ONE_MARK.exec(text) ?? [];
  const mayGroup = after.length === 3 && /^[1-9]\d{0,2}$/.test(before);
  if (!conventions) {
    if (mark === '.' && !(whole && mayGroup)) return text;
    return ambiguous(text, `needs a locale to say what "${mark}" means; or write it as 2900 or 21.5`);
  }
  if (conventions.decimalComma === (mark === ',')) return text.replace(',', '.');
  // A point that cannot be grouping is what <input type="number"> sends in every locale.
  return mayGroup ? text.replace(mark, '') : text;
}

/** Hyphens, dashes and the other signs that statements and spreadsheets use for minus. */
const MINUS_SIGNS = /[\u02d7\u2010-\u2015\u207b\u208b\u2212\u2796\ufe58\ufe63\uff0d]/g;
const IN_BRACKETS = /^\s*[(（]\s*([^()（）\s+-][^()（）]*)[)）]\s*$/;

/** Whether the text is written as accountants write a negative amount: `(23.10)`. */
export const isInBrackets = (text: string) => IN_BRACKETS.test(text);

/** `–20` and `(20)` → `-20` */
export const withPlainMinus = (text: string) =>
  text.replace(MINUS_SIGNS, '-').replace(IN_BRACKETS, (_all, digits: string) => `-${digits.trimEnd()}`);

/** Rewrites a number as people type it into plain notation. Other text passes, to be refused later. */
function toPlain(typed: string, whole: boolean, conventions: Conventions | undefined): string | Invalid {
  const text = toAsciiDigits(withPlainMinus(typed))
    .replace(/[\uff0b-\uff0e]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replaceAll('\u066c', "'")
    .replace(/\s/g, ' ')

    .replaceAll('’', "'");
  // Arabic has marks of its own for thousands and for decimals, so they need no locale.
  if (text.includes('\u066b')) return text.replaceAll("'", '').replace('\u066b', '.');
  if (ONE_MARK.test(text)) return parseOneMark(text, whole, conventions);
  const [, grouped, groupMark = ',', decimalMark, decimals = ''] = GROUPED.exec(text) ?? [];
  if (!grouped || groupMark === decimalMark) return text;
  return `${grouped.replaceAll(groupMark, '')}.${decimals}`;
}

/** Works on digits, so that nothing is rounded and a huge exponent costs nothing. */
function parsePlain(plain: string, typed: unknown, whole: boolean): number | string | Invalid {
  const [, sign, before = '', after = '', exponent = '0'] = PLAIN.exec(plain) ?? [];
  const all = before + after;
  if (!all) return expected(whole ? 'a whole number' : 'a number', typed);
  const first = all.search(/[1-9]/);
  if (first === -1) return 0;
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const digits = all.slice(first, end);
  const point = before.length - first + Number(exponent);
  if (point > 19) return tooLarge(typed);
  if (whole && digits.length > point) return expected('a whole number', typed);
  if (digits.length - point > MOST_DECIMALS) return new Invalid(`has more than ${MOST_DECIMALS} decimals`);

  const integer = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  if (BigInt(integer) > (sign === '-' ? LARGEST + 1n : LARGEST)) return tooLarge(typed);
  const text = `${sign === '-' ? '-' : ''}${integer}${fraction && '.'}${fraction}`;
  const number = Number(text);
  const isExact = fraction
    ? digits.length <= EXACT_DIGITS || String(number) === text
    : Number.isSafeInteger(number);
  return isExact ? number : text;
}

/** A number if a double holds it exactly, and decimal text if not. */
export function parseNumber(
  value: unknown,
  whole: boolean,
  conventions: Conventions | undefined,
): number | string | Invalid {
  if (typeof value === 'string') {
    const short = value.length <= EXACT_DIGITS ? digitsAt(value, 0, value.length) : -1;
    if (short !== -1) return short;
    const plain = toPlain(value, whole, conventions);
    return plain instanceof Invalid ? plain : parsePlain(plain, value, whole);
  }
  if (Number.isSafeInteger(value)) return (value as number) + 0;
  if (typeof value === 'number' || typeof value === 'bigint') return parsePlain(String(value), value, whole);
  return expected(whole ? 'a whole number' : 'a number', value);
}

/** The number that a driver has returned as text, if a JavaScript number holds it exactly. */
export function toNumberIfExact(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'bigint') return value;
  const number = parseNumber(String(value), false, undefined);
  return typeof number === 'number' ? number : value;
}
