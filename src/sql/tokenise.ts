import type { Lexicon } from './lexicon.js';
import { scan } from './scanner.js';
import type { Embedded, TextToken, Token, Tokens } from './tokens.js';

export interface Tokenised<Binding> {
  readonly tokens: Tokens<Binding>;
  /** The white space and comments after the last token. */
  readonly after: string;
}

/** Holds a binding's place in the text. */
const HOLE = '\0';
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', case: 'end' };
const LOGIC: Readonly<Record<string, string>> = { '||': 'or', '&&': 'and', '!': 'not' };

/** A driver would take a `?` in a comment for a binding, and what follows an unended `--` for more of it. */
function safeComment(comment: string): string {
  if (comment.includes('?') || comment.includes(HOLE)) return ' ';
  return comment.startsWith('/*') || comment.endsWith('\n') ? comment : `${comment}\n`;
}

function toFlatTokens<Binding>(
  parts: readonly (string | Embedded<Binding>)[],
  lexicon: Lexicon,
): Tokenised<Binding> {
  const embedded = new Map<number, Embedded<Binding>>();
  let source = '';
  for (const part of parts) {
    if (typeof part !== 'string') embedded.set(source.length, part);
    source += typeof part === 'string' ? part : HOLE;
  }
  const tokens: Token<Binding>[] = [];
  let before = '';
  const pushText = (kind: TextToken['kind'], text: string) => {
    // After a point, any word is a name: `t.end`.
    const keyword = kind === 'word' && tokens.at(-1)?.key !== '.' ? text.toLowerCase() : '';
    const symbol = (lexicon.symbolicLogic && LOGIC[text]) || text;
    tokens.push({
      kind,

      before,
      text,
      key: kind === 'symbol' ? symbol : keyword,
    });
    before = '';
  };
  for (let at = 0; at < source.length;) {
    const [kind, end] = scan(source, at, lexicon);
    if (kind === 'space' || kind === 'comment') {
      before += kind === 'space' ? source.slice(at, end) : safeComment(source.slice(at, end));
      at = end;
      continue;
    }
    for (let hole = at; hole < end; hole++) {
      const binding = embedded.get(hole);
      if (!binding) continue;
      if (hole > at) pushText(kind, source.slice(at, hole));
      tokens.push({
        kind: 'binding',

        before,
        text: '',
        key: '',
        isQuoted: kind !== 'symbol',
        ...binding,
      });
      [before, at] = ['', hole + 1];
    }
    if (at < end) pushText(kind, source.slice(at, end));
    at = end;
  }
  return { tokens, after: before };
}

/** A bracket that nothing closes stays a plain token: the rest of it may be in another piece of the query. */
function nestBrackets<Binding>(flat: Tokens<Binding>): Tokens<Binding> {
  const tokens: Token<Binding>[] = [];
  const open: { readonly at: number; readonly opener: Token<Binding> }[] = [];
  for (const token of flat) {
    const depth =
      token.key === '' ? -1 : open.findLastIndex(({ opener }) => CLOSERS[opener.key] === token.key);
    // `end` closes only the innermost, as it may also be a column's name.
    const closed = token.key === 'end' && depth < open.length - 1 ? undefined : open[depth];
    if (!closed) {
      if (Object.hasOwn(CLOSERS, token.key)) open.push({ at: tokens.length, opener: token });
      tokens.push(token);
      continue;
    }
    open.length = depth;
    const { before, text, key } = closed.opener;
    const inner = tokens.splice(closed.at).slice(1);
    tokens.push({ kind: 'brackets', before, text, key, tokens: inner, close: token.before + token.text });
  }
  return tokens;
}

/**
 * Cuts SQL into tokens. Printing them produces the same SQL again, less the comments that hold a `?`.
 *
 *     ['sum(a) > ', binding]   →   word, brackets [word], symbol, binding
 */
export function tokenise<Binding>(
  parts: readonly (string | Embedded<Binding>)[],
  lexicon: Lexicon,
): Tokenised<Binding> {
  const { tokens, after } = toFlatTokens(parts, lexicon);
  return { tokens: nestBrackets(tokens), after };
}
