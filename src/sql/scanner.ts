// Finds where each token of SQL text ends. What is left open, such as a string, runs to the end.
import type { Lexicon } from './lexicon.js';
import type { TextToken } from './tokens.js';

export type Lexeme = TextToken['kind'] | 'space' | 'comment';

const SYMBOLS = [
  '->>',
  '#>>',
  '<=>',
  '->',
  '#>',
  '::',
  '=>',
  ':=',
  '<=',
  '>=',
  '<>',
  '!=',
  '==',
  '||',
  '&&',
  '@>',
  '<@',
  '<<',
  '>>',
  '\\?',
];
const ORACLE_CLOSERS: Readonly<Record<string, string>> = { '[': ']', '{': '}', '(': ')', '<': '>' };

const isSpace = (character: string) => character !== '' && character.trim() === '';
const isDigit = (character: string) => character >= '0' && character <= '9';
const isLetter = (character: string) =>
  character === '_' ||
  (character > '\x7f' ? !isSpace(character) : character.toLowerCase() !== character.toUpperCase());
const isInWord = (character: string) => isLetter(character) || isDigit(character) || character === '$';

function skip(text: string, from: number, fits: (character: string) => boolean): number {
  let at = from;
  while (at < text.length && fits(text.charAt(at))) at++;
  return at;
}

function after(text: string, closer: string, from: number): number {
  const at = text.indexOf(closer, from);
  return at === -1 ? text.length : at + closer.length;
}

/** A doubled closer is part of the text. */
function endOfQuotes(text: string, open: number, closer: string, hasEscapes: boolean): number {
  for (let at = open + 1; at < text.length; at++) {
    if (hasEscapes && text[at] === '\\') at++;
    else if (text[at] === closer && text[++at] !== closer) return at;
  }
  return text.length;
}

function endOfComment(text: string, at: number, lexicon: Lexicon): number | undefined {
  const isDashes = text.startsWith('--', at) && (!lexicon.hashComments || text.charAt(at + 2).trim() === '');
  if (isDashes || (lexicon.hashComments && text[at] === '#')) return after(text, '\n', at);
  if (!text.startsWith('/*', at)) return undefined;
  let depth = 1;
  let end = at + 2;
  while (depth > 0 && end < text.length) {
    const step =
      Number(lexicon.nestedComments && text.startsWith('/*', end)) - Number(text.startsWith('*/', end));
    depth += step;
    end += step === 0 ? 1 : 2;
  }
  return end;
}

function endOfString(text: string, at: number, lexicon: Lexicon): number | undefined {
  const first = text.charAt(at);
  if (first === "'" || (first === '"' && lexicon.doubleQuotedStrings))
    return endOfQuotes(text, at, first, lexicon.backslashEscapes);
  if (first === '$' && lexicon.postgresStrings && !isDigit(text.charAt(at + 1))) {
    const end = skip(text, at + 1, (character) => isLetter(character) || isDigit(character));
    return text[end] === '$' ? after(text, text.slice(at, end + 1), end + 1) : undefined;
  }
  if (text[at + 1] !== "'") return undefined;
  const prefix = first.toLowerCase();
  if (prefix === 'e' && lexicon.postgresStrings) return endOfQuotes(text, at + 1, "'", true);
  if (prefix === 'q' && lexicon.oracleStrings) {
    const opener = text.charAt(at + 2);
    return after(text, `${ORACLE_CLOSERS[opener] ?? opener}'`, at + 3);
  }
  return 'nxb'.includes(prefix) ? endOfQuotes(text, at + 1, "'", lexicon.backslashEscapes) : undefined;
}

function endOfNumber(text: string, at: number): number {
  let end = skip(text, at, isDigit);
  if (text[end] === '.') end = skip(text, end + 1, isDigit);
  const hasSign = text[end + 1] === '+' || text[end + 1] === '-';
  if (text.charAt(end).toLowerCase() === 'e' && hasSign && isDigit(text.charAt(end + 2))) end += 2;
  return skip(text, end, isInWord);
}

/** The kind of what starts at `at`, and where it ends. */
export function scan(text: string, at: number, lexicon: Lexicon): [Lexeme, number] {
  const first = text.charAt(at);
  if (isSpace(first)) return ['space', skip(text, at, isSpace)];
  const comment = endOfComment(text, at, lexicon);
  if (comment !== undefined) return ['comment', comment];
  const string = endOfString(text, at, lexicon);
  if (string !== undefined) return ['string', string];
  if (first === '"' || first === '`') return ['quoted', endOfQuotes(text, at, first, false)];
  if (first === '[' && lexicon.bracketedNames) return ['quoted', endOfQuotes(text, at, ']', false)];
  if (isDigit(first) || (first === '.' && isDigit(text.charAt(at + 1))))
    return ['number', endOfNumber(text, at)];
  if (isLetter(first)) return ['word', skip(text, at, isInWord)];
  return ['symbol', at + (SYMBOLS.find((symbol) => text.startsWith(symbol, at))?.length ?? 1)];
}
