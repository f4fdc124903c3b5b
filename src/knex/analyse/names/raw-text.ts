// Reads the developer's raw SQL, never compiled SQL: just far enough to find bindings, commas and aliases.
import { TemplateError } from '../../../errors.js';
import { argument, identifier, is, itemsOf } from '../../node-tools.js';
import type { Node, Piece, RawNode } from '../../nodes.js';

const POSITIONAL = /\\?\?\??/g;
const NAMED = /\\?(?::(\w+):(?=::)|:(\w+):(?!:)|:(\w+))/g;

/** Raw SQL as its text and its bindings, split as Knex would split it. */
export function piecesOf({ content, bindings }: RawNode): Piece[] {
  const { sql, ref, before = '', after = '' } = content;
  if (ref) {
    const name = identifier(ref.schema ? `${ref.schema}.${ref.name}` : ref.name);
    return ref.alias ? [name, ' as ', identifier(ref.alias)] : [name];
  }
  const text = String(sql);
  if (bindings === undefined) return [before + text + after];
  const named = is(bindings, 'props') ? bindings.props : undefined;
  const values = [...itemsOf(bindings)];
  const pieces: Piece[] = [];
  let pending = before;
  let at = 0;
  for (const match of text.matchAll(named ? NAMED : POSITIONAL)) {
    const [token] = match;
    const key = match[1] ?? match[2] ?? match[3] ?? '';
    pending += text.slice(at, match.index);
    at = match.index + token.length;
    if (token.startsWith('\\')) pending += named ? token.slice(1) : token;
    else if (named && !Object.hasOwn(named, key)) pending += token;
    else {
      const node = named ? named[key] : values.shift();
      pieces.push(pending, token === '??' || token.endsWith(':') ? identifier(node) : argument(node));
      pending = '';
    }
  }
  pieces.push(pending + text.slice(at) + after);
  const count = (pieces.length - 1) / 2;
  if (!named && count !== itemsOf(bindings).length) {
    throw new TemplateError(
      `Raw SQL has ${count} places for its ${itemsOf(bindings).length} bindings: ${text}`,
    );
  }
  return pieces;
}

/** A rough text for matching: names stand in quotes, and other bindings as `?`. */
export function sketchOf(pieces: readonly Piece[]): string {
  const sketch = (piece: Piece): string => {
    if (typeof piece === 'string') return piece;
    if (is(piece.node, 'raw')) return sketchOf(piecesOf(piece.node));
    return piece.as === 'identifier' && typeof piece.node === 'string' ? `"${piece.node}"` : '?';
  };
  return pieces.map(sketch).join('').trim();
}

/** Splits at the commas that are outside brackets, quotes and comments. */
export function splitAtCommas(pieces: readonly Piece[]): Piece[][] {
  const groups: Piece[][] = [[]];
  let depth = 0;
  for (const piece of pieces) {
    if (typeof piece !== 'string') {
      groups.at(-1)!.push(piece);
      continue;
    }
    let text = '';
    for (const [token] of piece.matchAll(/'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[^]*?\*\/|[^]/g)) {
      if (token === '(' || token === '[') depth++;
      if (token === ')' || token === ']') depth--;
      if (token === ',' && depth === 0) {
        groups.at(-1)!.push(text);
        groups.push([]);
        text = '';
      } else {
        text += token.startsWith('--') || token.startsWith('/*') ? ' ' : token;
      }
    }
    groups.at(-1)!.push(text);
  }
  return groups.map((group) => group.filter((piece) => typeof piece !== 'string' || piece !== ''));
}

const isSpace = (piece: Piece | undefined) => typeof piece === 'string' && piece.trim() === '';

export function trimPieces(pieces: readonly Piece[]): Piece[] {
  const trimmed = [...pieces];
  while (isSpace(trimmed.at(-1))) trimmed.pop();
  while (isSpace(trimmed[0])) trimmed.shift();
  return trimmed;
}

/** Cuts what `pattern` matches from the end of the text, and gives the match. */
export function cutEnd(
  pieces: readonly Piece[],
  pattern: RegExp,
): [rest: Piece[], match: RegExpExecArray | null] {
  const rest = trimPieces(pieces);
  const last = rest.at(-1);
  const match = typeof last === 'string' ? pattern.exec(last.trimEnd()) : null;
  if (!match) return [rest, null];
  return [trimPieces([...rest.slice(0, -1), match.input.slice(0, match.index)]), match];
}

const NAME = String.raw`(?:"[^"]+"|\x60[^\x60]+\x60|\[[^\]]+\]|[\p{L}_][\p{L}\p{N}_$]*)`;
const QUALIFIED = new RegExp(String.raw`^(?:${NAME}\.)*(?:${NAME}|\*)$`, 'u');
const ALIAS = new RegExp(String.raw`(?:(?:^|\s|(?<=\)))as\s+|(?<=\)|\bend)\s+(?!end$))(${NAME})$`, 'iu');
const LITERAL = /^(?:null|true|false|current_\w+)$/i;

const unquote = (name: string) => name.replace(/["`[\]]/g, '');

/** The column that the pieces name, if they do nothing else. */
export function plainName(pieces: readonly Piece[]): string | undefined {
  const sketch = sketchOf(pieces);
  return QUALIFIED.test(sketch) && !LITERAL.test(sketch) ? unquote(sketch) : undefined;
}

/** Splits `sum(x) as total`, `sum(x) total` or `sum(x) as ??`. */
export function splitAlias(pieces: readonly Piece[]): [expression: Piece[], alias: string | undefined] {
  const trimmed = trimPieces(pieces);
  const last = trimmed.at(-1);
  if (typeof last === 'object' && last.as === 'identifier' && typeof last.node === 'string') {
    const [rest, keyword] = cutEnd(trimmed.slice(0, -1), /(?:^|\s|(?<=\)))as$/i);
    return keyword ? [rest, last.node] : [trimmed, undefined];
  }
  const [rest, match] = cutEnd(trimmed, ALIAS);
  return match && rest.length > 0 ? [rest, unquote(match[1]!)] : [trimmed, undefined];
}

/** Splits Knex's own `'name as alias'`. */
export function splitName(text: string): [name: string, alias: string | undefined] {
  const [name, alias] = text.split(/ as /i, 2);
  return [name!.trim(), alias?.trim()];
}

export const lastSegment = (name: string) => name.slice(name.lastIndexOf('.') + 1);

/** The one subquery that the pieces consist of, bracketed or not. */
export function soleQuery(pieces: readonly Piece[]): Node {
  const analysed = pieces.filter((piece) => typeof piece !== 'string');
  return /^[(\s]*\?[)\s]*$/.test(sketchOf(pieces)) && is(analysed[0]?.node, 'query')
    ? analysed[0].node
    : undefined;
}
