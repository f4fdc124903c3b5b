import { pastLimit } from '../contract/limits.js';
import type { Limits } from '../contract/limits.js';
import { expected, Invalid } from './invalid.js';

export type Scalar = string | number | boolean | bigint | Date;

const NEVER_A_VALUE = new Invalid('must be text, a number, a boolean or a date, not an object or a function');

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

function cleanText(raw: string, limits: Limits): string | Invalid | undefined {
  if (raw.length <= limits.textLength && isClean(raw)) return raw;
  const trimmed = raw.trim();
  if (trimmed === '') return undefined;
  // Normalising is quadratic in a run of accents, so the length is checked first as well.
  const text = trimmed.length > limits.textLength * 4 ? trimmed : trimmed.normalize('NFC');
  if (text.length > limits.textLength) return new Invalid(pastLimit(limits, 'textLength'), 'limit');
  if (text.includes('\0')) return new Invalid('must not contain the NUL character');
  // Parsers put U+FFFD for bytes that are not UTF-8, and the filter would then quietly match nothing.
  return /[\p{Surrogate}\ufffd]/u.test(text)
    ? new Invalid('has a damaged character; send it as UTF-8')
    : text;
}

/** What every value passes, typed or not. Gives `undefined` for an absent value. */
export function parseScalar(raw: unknown, limits: Limits): Scalar | Invalid | undefined {
  if (typeof raw === 'string') return cleanText(raw, limits);
  if (typeof raw === 'number') {
    if (Math.abs(raw) <= Number.MAX_SAFE_INTEGER) return raw;
    if (!Number.isFinite(raw)) return expected('a finite number', raw);
    return new Invalid(`is too large to be exact as a JavaScript number (${raw}); send it as text`);
  }
  if (typeof raw === 'boolean' || typeof raw === 'bigint') return raw;
  if (raw === undefined || raw === null) return undefined;
  if (!(raw instanceof Date)) return NEVER_A_VALUE;
  return Number.isNaN(raw.getTime()) ? new Invalid('is an invalid Date') : new Date(raw);
}
