// A snapshot's expressions as tokens, however Knex was given them. Compiled SQL is never looked at.
import { TemplateError } from '../../errors.js';
import type { Marker } from '../../placeholders/marker.js';
import { unboundParameterIn } from '../../sql/parameters.js';
import { tokenise, type Tokenised } from '../../sql/tokenise.js';
import { signatureOf, unbracket, type Embedded, type Token } from '../../sql/tokens.js';
import { Fragment } from '../building/sql.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Client } from '../internals/builder.js';
import { argument, identifier, is, type Binding, type PieceOf } from '../tree/pieces.js';
import {
  isRawSql,
  itemsOf,
  withoutAlias,
  type QuerySnapshot,
  type RawSnapshot,
  type Snapshot,
} from './snapshot.js';

export type SqlToken = Token<Binding<Snapshot>>;
export type SqlTokens = readonly SqlToken[];

type Part = string | Embedded<Binding<Snapshot>>;

// Knex's own two kinds of binding, which it finds before any database sees the text. `::date` is a cast.
const POSITIONAL = /\\?\?\??/g;
const NAMED = /::\w+|\\?(?::(\w+):(?=::)|:(\w+):(?!:)|:(\w+))/g;

/** Text that is printed as it is, and never tokenised: the developer has escaped it. */
const verbatim = (text: string, client: Client) =>
  argument<Snapshot>({ kind: 'constant', value: new Fragment(text, client, undefined) });

/** `'?? > ?'` with its bindings → an identifier, `' > '`, an argument. */
function piecesOfRaw({ content, bindings }: RawSnapshot): PieceOf<Snapshot>[] {
  const { sql, ref, before = '', after = '' } = content;
  if (ref)
    return [
      identifier(`${ref.schema ? `${ref.schema}.` : ''}${ref.name}${ref.alias ? ` as ${ref.alias}` : ''}`),
    ];
  const text = String(sql);
  if (bindings === undefined) return [before + text + after];
  const named = is(bindings, 'object') ? bindings.props : undefined;
  const values = itemsOf(bindings);
  const pieces: PieceOf<Snapshot>[] = [before];
  let [at, count] = [0, 0];
  for (const match of text.matchAll(named ? NAMED : POSITIONAL)) {
    const [mark] = match;
    const key = match[1] ?? match[2] ?? match[3] ?? '';
    pieces.push(text.slice(at, match.index));
    at = match.index + mark.length;
    if (mark.startsWith('\\')) pieces.push(named ? verbatim(mark.slice(1), content.state.client) : mark);
    else if (named && (!Object.hasOwn(named, key) || named[key] === undefined)) pieces.push(mark);
    else
      pieces.push(
        (mark === '??' || mark.endsWith(':') ? identifier : argument)(named ? named[key] : values[count++]),
      );
  }
  if (!named && count !== values.length)
    throw new TemplateError(`Raw SQL has ${count} places for its ${values.length} bindings: ${text}`);
  return [...pieces, text.slice(at) + after];
}

/** Knex's own `'name as alias'`. */
export function splitName(text: string): [name: string, alias: string | undefined] {
  const at = text.toLowerCase().indexOf(' as ');
  return at === -1 ? [text.trim(), undefined] : [text.slice(0, at).trim(), text.slice(at + 4).trim()];
}

const separated = (runs: readonly Part[][]) => runs.flatMap((run, i) => (i > 0 ? [', ', ...run] : run));

/** Knex pastes nested raw SQL in as it is, so it is one text with what holds it. */
function partsOfPiece(piece: PieceOf<Snapshot>, dialect: Dialect): Part[] {
  if (typeof piece === 'string') return [piece];
  const { as, node } = piece;
  const flatten = (...pieces: PieceOf<Snapshot>[]) => pieces.flatMap((one) => partsOfPiece(one, dialect));
  const aliased = (part: Snapshot, alias: string) =>
    flatten(identifier(part), dialect.grammar.aliasKeyword, identifier(alias));
  if (isRawSql(node)) return flatten(...(node.kind === 'raw' ? piecesOfRaw(node) : node.pieces));
  if (is(node, 'query')) {
    const alias = node.single.props.as;
    return typeof alias === 'string' ? aliased(withoutAlias(node), alias) : [{ binding: argument(node) }];
  }
  if (as === 'argument') return [{ binding: piece }];
  if (is(node, 'list')) return separated(node.items.map((item) => flatten(identifier(item))));
  if (is(node, 'object'))
    return separated(
      Object.entries(node.props).map(([alias, item]) =>
        aliased(is(item, 'query') ? withoutAlias(item) : item, alias),
      ),
    );
  if (typeof node !== 'string') return [typeof node === 'number' ? String(node) : { binding: piece }];
  const [name, alias] = splitName(node);
  return alias === undefined ? [{ binding: identifier(name), name }] : aliased(name, alias);
}

/** Throws a `TemplateError` if the SQL has a parameter with no binding. */
export function tokenisePieces(
  pieces: readonly PieceOf<Snapshot>[],
  dialect: Dialect,
): Tokenised<Binding<Snapshot>> {
  const tokenised = tokenise(
    pieces.flatMap((piece) => partsOfPiece(piece, dialect)),
    dialect.grammar.lexicon,
  );
  const unbound = unboundParameterIn(tokenised.tokens, dialect.grammar.lexicon);
  if (unbound)
    throw new TemplateError(
      `Raw SQL has no binding for ${unbound}. Pass one, or escape an operator as \\\\?`,
    );
  return tokenised;
}

/** The tokens of what Knex takes for a column: a name, raw SQL, a subquery, or a list or an object of those. */
export const tokensOf = (part: Snapshot, dialect: Dialect): SqlTokens =>
  is(part, 'raw')
    ? tokeniseRaw(part, dialect).tokens
    : tokenisePieces([is(part, 'marker') ? argument(part) : identifier(part)], dialect).tokens;

const tokenisedRaws = new WeakMap<RawSnapshot, Tokenised<Binding<Snapshot>>>();

/** Each raw SQL is tokenised once, so that a SELECT in it can be known by its first token. */
export function tokeniseRaw(raw: RawSnapshot, dialect: Dialect): Tokenised<Binding<Snapshot>> {
  const tokenised = tokenisedRaws.get(raw) ?? tokenisePieces([identifier(raw)], dialect);
  tokenisedRaws.set(raw, tokenised);
  return tokenised;
}

let unknownValues = 0;

function spellValue({ node }: Binding<Snapshot>): string {
  if (is(node, 'marker') && node.marker.is('value')) return `{${node.marker.name}}`;
  if (is(node, 'marker') && node.marker.is('period')) {
    const { column, unit, options } = node.marker.mark;
    if (typeof column === 'string') return `period ${JSON.stringify([column, unit, options])}`;
  }
  return typeof node === 'object' && node !== null ? `?${unknownValues++}` : `${typeof node} ${String(node)}`;
}

/** Text that is the same only for expressions that are sure to be equal, their bound values included. */
export const exactSignatureOf = (tokens: SqlTokens) => signatureOf(tokens, spellValue);

/** The placeholder that is bound at this token. */
export function markerAt(token: SqlToken | undefined): Marker | undefined {
  return token?.kind === 'binding' && is(token.binding.node, 'marker')
    ? token.binding.node.marker
    : undefined;
}

/** The one subquery that the tokens consist of, bracketed or not. */
export function soleQuery(tokens: SqlTokens): QuerySnapshot | undefined {
  const [token, ...others] = unbracket(tokens);
  return token?.kind === 'binding' && others.length === 0 && is(token.binding.node, 'query')
    ? token.binding.node
    : undefined;
}
