import { Invalid } from '../../values/invalid.js';

const LONG_NUMBER = /[\d.]{16}/;
const NUMBER = /-?\d[\d.e+-]*/iy;

/** Puts quotes round the numbers that `JSON.parse` would round. The text is known to be JSON. */
function quoteLongNumbers(text: string): string {
  let quoted = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') {
      for (at++; text[at] !== '"'; at++) if (text[at] === '\\') at++;
      continue;
    }
    NUMBER.lastIndex = at;
    const number = NUMBER.exec(text)?.[0];
    if (number === undefined) continue;
    const isExact = String(Number(number)) === number && Math.abs(Number(number)) <= Number.MAX_SAFE_INTEGER;
    if (LONG_NUMBER.test(number) && !isExact) {
      quoted += `${text.slice(copied, at)}"${number}"`;
      copied = at + number.length;
    }
    at += number.length - 1;
  }
  return quoted + text.slice(copied);
}

/** Parses JSON text without losing digits. Gives an `Invalid` for other text. */
export function parseJson(text: string): unknown {
  try {
    const parsed: unknown = JSON.parse(text);
    return LONG_NUMBER.test(text) ? JSON.parse(quoteLongNumbers(text)) : parsed;
  } catch (error) {
    return new Invalid(`is not valid JSON: ${(error as Error).message}`, 'syntax');
  }
}
