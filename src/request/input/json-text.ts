import { Invalid } from '../../values/invalid.js';
import { STEPS, stepsOfText, type Budget } from '../budget.js';

const LONG_NUMBER = /[\d.]{16}/;
const NUMBER = /-?\d[\d.e+-]*/iy;

const isExact = (number: string) =>
  String(Number(number)) === number && Math.abs(Number(number)) <= Number.MAX_SAFE_INTEGER;

/** Puts quotes around the numbers that `JSON.parse` would round. The text is known to be JSON. */
function quoteLongNumbers(text: string): string {
  let quoted = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') {
      for (at++; text[at] !== '"'; at++) if (text[at] === '\\') at++;
      continue;
    }
    if (text.charAt(at) > '9' || text.charAt(at) < '-') continue;
    NUMBER.lastIndex = at;
    const number = NUMBER.exec(text)?.[0];
    if (number === undefined) continue;
    if (number.length > 15 && LONG_NUMBER.test(number) && !isExact(number)) {
      quoted += `${text.slice(copied, at)}"${number}"`;
      copied = at + number.length;
    }
    at += number.length - 1;
  }
  return quoted + text.slice(copied);
}

/** Each bracket and comma may become an object, so they are counted before any is made. */
function stepsOfJson(text: string): number {
  let steps = stepsOfText(text);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === 91 || code === 123) steps += STEPS.key;
    else if (code === 44) steps += STEPS.value;
  }
  return steps;
}

/** Whether text starts as a JSON object or list does. */
export const startsAsJson = (text: string) => /^\s*[[{]/.test(text);

/** Parses JSON text without losing digits. Returns an `Invalid` for other text. */
export function parseJson(sent: string, path: string, budget: Budget): unknown {
  if (sent.length > budget.limits.queryStringLength) budget.refuse(path, 'queryStringLength');
  budget.spend(stepsOfJson(sent), path);
  // A byte-order mark is white space to `trim`, but not to JSON.
  const text = sent.trim();
  try {
    const parsed: unknown = JSON.parse(text);
    return LONG_NUMBER.test(text) ? JSON.parse(quoteLongNumbers(text)) : parsed;
  } catch (error) {
    return new Invalid(`is not valid JSON: ${(error as Error).message}`, 'syntax');
  }
}
