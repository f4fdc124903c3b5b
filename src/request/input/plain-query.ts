import { STEPS } from '../budget.js';
import type { Budget } from '../budget.js';
import { emptyHash } from './hash.js';
import type { Hash } from './hash.js';

/** Short, with no brackets or date parts in its keys, and nothing but ASCII. */
const PLAIN = /^\??(?:[\w.-]+=[!-%'-~]*(?:&|$))*$/;
const LONGEST = 1_000;

function decode(text: string): string | undefined {
  if (!text.includes('%') && !text.includes('+')) return text;
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return undefined;
  }
}

/** Most query strings are plain, and take a third of the time this way. Gives `undefined` for any other. */
export function parsePlainQuery(text: string, budget: Budget): Hash | undefined {
  if (text.length > LONGEST || !PLAIN.test(text)) return undefined;
  const hash = emptyHash();
  let pairs = 0;
  for (let at = text.charCodeAt(0) === 63 ? 1 : 0; at < text.length; pairs++) {
    const equals = text.indexOf('=', at);
    const end = text.indexOf('&', equals);
    const key = text.slice(at, equals);
    at = end === -1 ? text.length + 1 : end + 1;
    const value = decode(text.slice(equals + 1, at - 1));
    if (value === undefined) return undefined;
    const earlier = hash[key] as string | string[] | undefined;
    if (earlier === undefined) hash[key] = value;
    else if (typeof earlier === 'string') hash[key] = [earlier, value];
    else earlier.push(value);
  }
  budget.spend(pairs * STEPS.branch, 'the query string');
  return hash;
}
