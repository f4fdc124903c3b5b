interface Common {
  /** The white space and comments before it. */
  readonly before: string;
  readonly text: string;
  /** What the grammar knows it by: a word in lower case, a symbol, an opening bracket. Empty for the rest. */
  readonly key: string;
}

/** A `word` has no quotes, and may be a keyword or a name. */
export interface TextToken extends Common {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol';
}

/** Something that is bound into the SQL. Only the caller knows what. */
export interface Embedded<Binding> {
  readonly binding: Binding;
  /** Set if it is bound as an identifier: `sales.id`. */
  readonly name?: string;
}

export interface BindingToken<Binding> extends Common, Embedded<Binding> {
  readonly kind: 'binding';
  /** Within quotes, where a database sees no binding. */
  readonly isQuoted: boolean;
}

/** `( … )`, `[ … ]` or `case … end`, so that each level of a query is one flat list. */
export interface Brackets<Binding> extends Common {
  readonly kind: 'brackets';
  readonly tokens: Tokens<Binding>;
  readonly close: string;
}

export type Token<Binding = unknown> = TextToken | BindingToken<Binding> | Brackets<Binding>;
export type Tokens<Binding = unknown> = readonly Token<Binding>[];

export const keyAt = (tokens: Tokens, index: number) => tokens[index]?.key ?? '';

export const wordsOf = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

export const wordToken = (text: string, before = ''): TextToken => ({
  kind: 'word',
  before,
  text,
  key: text,
});

export function inBrackets<Binding>(tokens: Tokens<Binding>, before = ''): Token<Binding> {
  return { kind: 'brackets', before, text: '(', key: '(', tokens, close: ')' };
}

/** What stands within round brackets. */
export function inside<Binding>(token: Token<Binding> | undefined): Tokens<Binding> | undefined {
  return token?.kind === 'brackets' && token.key === '(' ? token.tokens : undefined;
}

/** `((a + b))` → `a + b` */
export function unbracket<Binding>(tokens: Tokens<Binding>): Tokens<Binding> {
  const inner = tokens.length === 1 ? inside(tokens[0]) : undefined;
  return inner ? unbracket(inner) : tokens;
}

/** The runs between separators, which are left out. */
export function splitAt<Binding>(
  tokens: Tokens<Binding>,
  isSeparator: (token: Token<Binding>, index: number) => boolean,
): Tokens<Binding>[] {
  const runs: Token<Binding>[][] = [[]];
  tokens.forEach((token, i) => (isSeparator(token, i) ? runs.push([]) : runs.at(-1)?.push(token)));
  return runs;
}

export const splitAtCommas = <Binding>(tokens: Tokens<Binding>) => splitAt(tokens, ({ key }) => key === ',');

/** The bindings at any depth. */
export function bindingsIn<Binding>(tokens: Tokens<Binding>): BindingToken<Binding>[] {
  return tokens.flatMap((token) =>
    token.kind === 'brackets' ? bindingsIn(token.tokens) : [token].filter((one) => one.kind === 'binding'),
  );
}

export function trimStart<Binding>(tokens: Tokens<Binding>): Tokens<Binding> {
  return tokens[0]?.before ? [{ ...tokens[0], before: '' }, ...tokens.slice(1)] : tokens;
}

/** Text that is the same for the same expression, however it is spaced, quoted or cased. */
export function signatureOf<Binding>(
  tokens: Tokens<Binding>,
  spellValue = (_binding: Binding) => '?',
): string {
  const spell = (token: Token<Binding>): string => {
    if (token.kind === 'brackets') return `${token.key} ${signatureOf(token.tokens, spellValue)} )`;
    if (token.kind === 'binding')
      return token.name?.toLowerCase().replaceAll('.', ' . ') ?? spellValue(token.binding);
    return token.kind === 'string'
      ? token.text
      : (token.kind === 'quoted' ? token.text.slice(1, -1) : token.text).toLowerCase();
  };
  return unbracket(tokens).map(spell).join(' ');
}
