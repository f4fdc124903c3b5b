import { isSubquery } from './clauses.js';
import { LITERALS } from './keywords.js';
import { rolesOf } from './roles.js';
import { inside, keyAt, splitAtCommas, unbracket, wordsOf, type Token, type Tokens } from './tokens.js';

/** One part of a name. How it was written decides what the database makes of its case. */
export interface Name {
  readonly text: string;
  readonly spelling: 'bare' | 'quoted' | 'bound';
}

/** A name as Knex is given one, which passes through `wrapIdentifier`. */
export const boundPart = (text: string): Name => ({ text: text.trim(), spelling: 'bound' });

/** `sales.id` or `sales.*`, part by part. */
export type QualifiedName = readonly Name[];

/** Functions whose first argument is a unit of time or a type, though it looks like a column. */
const UNIT_FIRST = wordsOf('extract timestampdiff timestampadd datepart datename dateadd datetrunc');

const CONVERTED_TYPES =
  wordsOf(`binary char nchar varchar nvarchar date datetime datetime2 time year decimal numeric double
  float real int integer bigint smallint tinyint bit money signed unsigned json`);

/** The type among the arguments of `convert`. MySQL has it second, and SQL Server first. */
export function convertedTypeIn(args: Tokens): Token | undefined {
  const [first, second] = splitAtCommas(args).map((one) => one[0]);
  return [second, first].find((token) => CONVERTED_TYPES.has(token?.key ?? ''));
}

/** The argument of a call that names a unit of time or a type, though it looks like a column. */
export function keywordArgumentOf(name: string, args: Tokens): Token | undefined {
  if (name === 'convert' || name === 'try_convert') return convertedTypeIn(args);
  return UNIT_FIRST.has(name) || (name === 'datediff' && splitAtCommas(args).length === 3)
    ? args[0]
    : undefined;
}

export const boundName = (text: string): QualifiedName => text.split('.').map(boundPart);
export const textOf = (name: QualifiedName) => name.map(({ text }) => text).join('.');
export const isStar = (name: QualifiedName | undefined) => name?.at(-1)?.text === '*';

function unquote({ text }: Token): Name {
  const closer = text.slice(-1);
  return { text: text.slice(1, -1).replaceAll(closer + closer, closer), spelling: 'quoted' };
}

export function partsOf(token: Token | undefined): QualifiedName | undefined {
  if (token?.kind === 'binding') return token.name === undefined ? undefined : boundName(token.name);
  if (token?.kind === 'quoted') return [unquote(token)];
  const isBare = token?.key === '*' || (token?.kind === 'word' && !LITERALS.has(token.key));
  return isBare ? [{ text: token.text, spelling: 'bare' }] : undefined;
}

/** The name that starts at `from`, and the index after it. */
export function nameAt(tokens: Tokens, from: number): [name: QualifiedName, end: number] | undefined {
  const name: Name[] = [];
  for (let at = from; ; at += 2) {
    const parts = partsOf(tokens[at]);
    if (!parts) return undefined;
    name.push(...parts);
    if (keyAt(tokens, at + 1) !== '.') return [name, at + 1];
  }
}

/** The column or table that the tokens name, if they do nothing else. */
export function plainName(tokens: Tokens): QualifiedName | undefined {
  const bare = unbracket(tokens);
  const [name, end] = nameAt(bare, 0) ?? [];
  return end === bare.length ? name : undefined;
}

/** The name, if it has no table before it. */
export const unqualified = (name: QualifiedName | undefined) => (name?.length === 1 ? name[0] : undefined);

/** Puts other tokens in the place of columns. Subqueries have names of their own, and are left alone. */
export function replaceColumns<Binding>(
  tokens: Tokens<Binding>,
  replace: (column: QualifiedName) => Token<Binding> | undefined,
  keyword?: Token,
): Tokens<Binding> {
  const roles = rolesOf(tokens);
  const replaced: Token<Binding>[] = [];
  for (let at = 0; at < tokens.length;) {
    const token = tokens[at]!;
    const [name, end = at + 1] = (roles[at] === 'column' && token !== keyword && nameAt(tokens, at)) || [];
    const other = name && keyAt(tokens, end) !== '(' ? replace(name) : undefined;
    if (other) replaced.push({ ...other, before: token.before });
    else if (token.kind !== 'brackets' || isSubquery(token.tokens)) replaced.push(...tokens.slice(at, end));
    else {
      const inner = keywordArgumentOf(keyAt(tokens, at - 1), token.tokens);
      replaced.push({ ...token, tokens: replaceColumns(token.tokens, replace, inner) });
    }
    at = end;
  }
  return replaced;
}

/** `extract(year from t.d) + n` → `t.d`, `n` */
export function columnsIn(tokens: Tokens): QualifiedName[] {
  const columns: QualifiedName[] = [];
  replaceColumns(tokens, (column) => void columns.push(column));
  return columns;
}

/** `sum(x) as total`, `sum(x) total` and `sum(x) as ??` → `sum(x)`, `total` */
export function splitAlias<Binding>(
  tokens: Tokens<Binding>,
): [expression: Tokens<Binding>, alias: Name | undefined] {
  const last = tokens.at(-1);
  const hasAs = keyAt(tokens, tokens.length - 2) === 'as';
  const expression = tokens.slice(0, hasAs ? -2 : -1);
  if (!last || expression.length === 0) return [tokens, undefined];
  // MySQL and SQLite take a string for an alias.
  if (last.kind === 'string')
    return hasAs || inside(expression.at(-1)) ? [expression, unquote(last)] : [tokens, undefined];
  const alias = hasAs || rolesOf(tokens).at(-1) === 'trailer' ? partsOf(last) : undefined;
  return alias ? [expression, alias[0]] : [tokens, undefined];
}
