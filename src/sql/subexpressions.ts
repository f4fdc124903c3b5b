// Takes an expression apart, one level at a time.
import { isSubquery } from './clauses.js';
import { callsAggregate, endOfCall, isWhole, soleCall } from './expressions.js';
import { nameAt } from './names.js';
import { rolesOf, type Role } from './roles.js';
import { inside, keyAt, splitAt, unbracket, type Token, type Tokens } from './tokens.js';

/** Where the column, the call, the brackets or the binding that starts at a token ends. Returns `undefined` for anything else. */
function endOfSubexpression(tokens: Tokens, at: number, role: Role | undefined): number | undefined {
  if (role === 'function' && keyAt(tokens, at) !== 'interval') return endOfCall(tokens, at).end;
  if (role === 'value')
    return tokens[at]?.kind === 'brackets' || tokens[at]?.kind === 'binding' ? at + 1 : undefined;
  const end = role === 'column' ? nameAt(tokens, at)?.[1] : undefined;
  // What stands before a function's name is its schema.
  return end !== undefined && keyAt(tokens, end) === '(' ? undefined : end;
}

/** `t.a + f(b) * (c - 1) - 2` → `t.a`, `f(b)`, `(c - 1)`. `rest` is what stands between them. */
export function subexpressionsOf<Binding>(tokens: Tokens<Binding>): {
  subexpressions: Tokens<Binding>[];
  rest: Tokens<Binding>;
} {
  const roles = rolesOf(tokens);
  const [subexpressions, rest]: [Tokens<Binding>[], Token<Binding>[]] = [[], []];
  for (let at = 0; at < tokens.length;) {
    const end = endOfSubexpression(tokens, at, roles[at]);
    if (end === undefined) rest.push(...tokens.slice(at, at + 1));
    else subexpressions.push(tokens.slice(at, end));
    at = end ?? at + 1;
  }
  return { subexpressions, rest };
}

export interface Call<Binding> {
  readonly name: string;
  readonly args: readonly Tokens<Binding>[];
  readonly isAggregate: boolean;
  /** For a window function, what follows OVER. */
  readonly window: Tokens<Binding> | undefined;
}

/** `a::date` → `a`, `date` */
function castOf<Binding>(tokens: Tokens<Binding>): Tokens<Binding>[] | undefined {
  const at = tokens.findLastIndex(({ key }) => key === '::');
  const [value, type] = [tokens.slice(0, at), tokens.slice(at + 1)];
  const isType =
    at > 0 &&
    rolesOf(tokens)
      .slice(at + 1)
      .every((role) => role === 'modifier');
  return isType && (value.length === 1 || isWhole(value) || castOf(value)) ? [value, type] : undefined;
}

/** The call that is the whole expression. `a::date` is a `cast`, and `extract(year from a)` has two arguments. */
export function callOf<Binding>(expression: Tokens<Binding>): Call<Binding> | undefined {
  const tokens = unbracket(expression);
  const cast = castOf(tokens);
  if (cast) return { name: 'cast', args: cast, isAggregate: false, window: undefined };
  const name = soleCall(tokens);
  if (name === undefined) return undefined;
  const list = inside(tokens[1]) ?? [];
  const separators = name === 'cast' || name === 'extract' ? ['as', 'from'] : [','];
  return {
    name,
    args: isSubquery(list) ? [list] : splitAt(list, ({ key }) => separators.includes(key)),
    isAggregate: callsAggregate(tokens, 0),
    window: endOfCall(tokens, 0).isWindow ? unbracket(tokens.slice(-1)) : undefined,
  };
}

/** The conditions and the results of a CASE that is the whole expression, or of `if(a, b, c)`. */
export function branchesOf<Binding>(
  expression: Tokens<Binding>,
): { conditions: Tokens<Binding>[]; results: Tokens<Binding>[] } | undefined {
  const [token, ...others] = unbracket(expression);
  const call = callOf(expression);
  if (call?.name === 'if' || call?.name === 'iif')
    return { conditions: call.args.slice(0, 1), results: call.args.slice(1) };
  if (token?.kind !== 'brackets' || token.key !== 'case' || others.length > 0) return undefined;
  const branches = splitAt(token.tokens, ({ key }) => key === 'when').map((branch) =>
    splitAt(branch, ({ key }) => key === 'then' || key === 'else'),
  );
  return {
    conditions: branches.flatMap((parts) => parts.slice(0, 1)).filter((one) => one.length > 0),
    results: branches.flatMap((parts) => parts.slice(1)),
  };
}
