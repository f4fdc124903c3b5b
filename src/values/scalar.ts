import { limitProblem } from '../errors.js';
import { timeOf } from './built-ins.js';
import { expected, Invalid } from './invalid.js';
import type { ValueSettings } from './settings.js';

export type Scalar = string | number | boolean | bigint | Date;

const NEVER_A_VALUE = new Invalid('must be text, a number, a boolean or a date, not an object or a function');

const PILE_OF_ACCENTS = /(?:^|\P{M})\p{M}{64}/u;

const tooLong = (most: number) =>
  new Invalid(limitProblem('textLength', most, 'characters in a text value'), 'limit');

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** Printable ASCII with no space at either end: most values, and they need no cleaning. */
function isClean(text: string): boolean {
  const last = text.length - 1;
  for (let i = 0; i <= last; i++) {
    const code = text.charCodeAt(i);
    if (code > 126 || (code <= 32 && (code < 32 || i === 0 || i === last))) return false;
  }
  return last >= 0;
}

function cleanText(raw: string, limits: ValueSettings['limits']): string | Invalid | undefined {
  if (raw.length <= limits.textLength && isClean(raw)) return raw;
  const trimmed = raw.trim();
  if (trimmed === '') return undefined;
  // Normalising is quadratic in a run of accents, so that and the length are checked first.
  if (trimmed.length > limits.textLength * 4) return tooLong(limits.textLength);
  if (PILE_OF_ACCENTS.test(trimmed)) return new Invalid('has too many accents on one letter');
  const text = trimmed.normalize('NFC');
  if (text.length > limits.textLength) return tooLong(limits.textLength);
  if (text.includes('\0')) return new Invalid('must not contain the NUL character');
  // Parsers put U+FFFD for bytes that are not UTF-8, and the filter would then quietly match nothing.
  return /[\p{Surrogate}\ufffd]/u.test(text)
    ? new Invalid('has a damaged character; send it as UTF-8')
    : text;
}

/** What every value passes, typed or not. Returns `undefined` for an absent value. */
export function parseScalar(raw: unknown, limits: ValueSettings['limits']): Scalar | Invalid | undefined {
  if (typeof raw === 'string') return cleanText(raw, limits);
  if (typeof raw === 'number') {
    if (Math.abs(raw) <= Number.MAX_SAFE_INTEGER) return raw;
    if (!Number.isFinite(raw)) return expected('a finite number', raw);
    return new Invalid(`is too large to be exact as a JavaScript number (${raw}); send it as text`);
  }
  if (typeof raw === 'boolean' || typeof raw === 'bigint') return raw;
  if (raw === undefined || raw === null) return undefined;
  const time = timeOf(raw);
  if (time === undefined) return NEVER_A_VALUE;
  return Number.isNaN(time) ? new Invalid('is an invalid Date') : new Date(time);
}
