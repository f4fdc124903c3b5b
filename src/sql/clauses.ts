import { isOneOf } from '../one-of.js';
import { COMPARISONS, OPERATORS } from './keywords.js';
import { inside, keyAt, wordsOf, type Token, type Tokens } from './tokens.js';

const KEYWORDS = [
  'select',
  'from',
  'where',
  'having',
  'window',
  'qualify',
  'limit',
  'offset',
  'fetch',
  'returning',
  'set',
  'values',
  'on',
] as const;
const WRITES = ['update', 'delete', 'insert', 'merge', 'replace', 'upsert'] as const;

/** `order` is ORDER BY, `union` any set operator, `for` any lock, and `;` the end of a statement. */
export type Keyword = (typeof KEYWORDS | typeof WRITES)[number] | 'group' | 'order' | 'union' | 'for' | ';';

/** One clause of a statement. What stands before the first keyword is a clause with the keyword `''`. */
export interface Clause<Binding> {
  readonly keyword: Keyword | '';
  readonly head: Tokens<Binding>;
  readonly body: Tokens<Binding>;
}

const SET_OPERATORS = wordsOf('union intersect except minus');

/** After these, `update` and `delete` start no statement: `for update`, `on duplicate key update`. */
const BEFORE_NO_STATEMENT = wordsOf('for key on do then');
const LOCKS = wordsOf('update share no key read');

/** Many keywords may also name a column: in `where offset > 5`, what stands before is waiting for a value. */
function expectsValue(token: Token | undefined): boolean {
  if (!token) return false;
  return token.kind === 'symbol' ? token.key !== '*' && token.key !== ';' : OPERATORS.has(token.key);
}

function keywordAt(tokens: Tokens, at: number): [keyword: Keyword, length: number] | undefined {
  const [previous, key, next] = [keyAt(tokens, at - 1), keyAt(tokens, at), keyAt(tokens, at + 1)];
  if (key === ';' || key === 'select') return [key, 1];
  if ((key === 'group' || key === 'order') && next === 'by') return [key, 2];
  if (expectsValue(tokens[at - 1])) return undefined;
  if (SET_OPERATORS.has(key)) return ['union', next === 'all' || next === 'distinct' ? 2 : 1];
  if ((key === 'for' && LOCKS.has(next)) || (key === 'lock' && next === 'in')) return ['for', 1];
  if (COMPARISONS.has(next) || at + 1 === tokens.length) return undefined;
  if (isOneOf(key, WRITES)) return next === '(' || BEFORE_NO_STATEMENT.has(previous) ? undefined : [key, 1];
  return isOneOf(key, KEYWORDS) ? [key, 1] : undefined;
}

/** `select a from t order by a` → `select` (`a`), `from` (`t`), `order` (`a`). No token is lost. */
export function clausesIn<Binding>(tokens: Tokens<Binding>): Clause<Binding>[] {
  const clauses = [
    { keyword: '' as Keyword | '', head: [] as Tokens<Binding>, body: [] as Token<Binding>[] },
  ];
  for (let at = 0; at < tokens.length;) {
    const [keyword, length = 1] = keywordAt(tokens, at) ?? [];
    if (keyword) clauses.push({ keyword, head: tokens.slice(at, at + length), body: [] });
    else clauses.at(-1)?.body.push(tokens[at]!);
    at += length;
  }
  return clauses.filter(({ head, body }) => head.length + body.length > 0);
}

/** The clauses of each SELECT of a union, and of each statement of a script. */
export function armsOf<Binding>(clauses: readonly Clause<Binding>[]): Clause<Binding>[][] {
  const arms: Clause<Binding>[][] = [[]];
  for (const clause of clauses) {
    if (clause.keyword === 'union' || clause.keyword === ';') arms.push([]);
    arms.at(-1)?.push(clause);
  }
  return arms;
}

export const isSubquery = (tokens: Tokens): boolean =>
  ['select', 'with', 'values'].includes(keyAt(tokens, 0)) ||
  (SET_OPERATORS.has(keyAt(tokens, 1)) && isSubquery(inside(tokens[0]) ?? []));

const isWrite = ({ keyword }: Clause<unknown>) => isOneOf(keyword, WRITES);

/** Whether any statement at any depth changes rows, as the one in `with gone as (delete …) select …` does. */
export function holdsWrite(tokens: Tokens): boolean {
  return clausesIn(tokens).some(isWrite) || tokens.some((token) => holdsWrite(inside(token) ?? []));
}
