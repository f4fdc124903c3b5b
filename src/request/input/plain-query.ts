import { BoundedMap } from '../../bounded-map.js';
import { STEPS } from '../budget.js';
import type { Budget } from '../budget.js';
import { emptyHash } from './hash.js';
import type { Hash } from './hash.js';

const LONGEST = 1_000;

/** Keys that have proved plain. Sharing them saves the engine from looking each new string up among its names. */
const plainKeys = new BoundedMap<string, string>(1_000);

function plainKey(text: string): string | undefined {
  return (
    plainKeys.get(text) ??
    (/^[\w.-]{1,64}$/.test(text) ? plainKeys.keep(text, Object.keys({ [text]: 0 })[0]!) : undefined)
  );
}

function decode(text: string): string | undefined {
  let spaced = text;
  // `replaceAll` takes three times as long for the one or two that a value has.
  for (let at = text.indexOf('+'); at !== -1; at = text.indexOf('+', at + 1))
    spaced = `${spaced.slice(0, at)} ${text.slice(at + 1)}`;
  if (!text.includes('%')) return spaced;
  try {
    return decodeURIComponent(spaced);
  } catch {
    return undefined;
  }
}

/** Most query strings are short, in ASCII, and have no brackets in their keys. Gives `undefined` for any other. */
export function parsePlainQuery(text: string, budget: Budget): Hash | undefined {
  if (text.length > LONGEST || /[^!-~]/.test(text)) return undefined;
  const hash = emptyHash();
  let pairs = 0;
  for (let at = text.charCodeAt(0) === 63 ? 1 : 0; at < text.length; pairs++) {
    const equals = text.indexOf('=', at);
    const end = text.indexOf('&', equals);
    const key = equals === -1 ? undefined : plainKey(text.slice(at, equals));
    if (key === undefined) return undefined;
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
