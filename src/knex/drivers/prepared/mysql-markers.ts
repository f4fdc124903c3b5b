// The driver sends a number as a double, which would make doubles of the decimals beside it, and is no LIMIT.
import { tokenise } from '../../../sql/tokenise.js';
import { keyAt, type Tokens } from '../../../sql/tokens.js';
import { mysql } from '../../dialects/mysql/index.js';

/** What a `?` is prepared for: a whole number in an expression, a count of rows, or any other value. */
export type Kind = 'integer' | 'count' | 'other';

/** Returns `false` if a value would mean something else as a parameter: within quotes, or as a column's position. */
function findKinds(tokens: Tokens<unknown>, kinds: Kind[]): boolean {
  let clause = '';
  return tokens.every((token, i) => {
    if (['by', 'having', 'limit', 'union'].includes(token.key)) clause = token.key;
    if (token.kind === 'brackets') return findKinds(token.tokens, kinds);
    if (token.kind !== 'binding') return true;
    const ofNumber = clause === 'limit' ? 'count' : 'integer';
    const kind = typeof token.binding === 'number' ? ofNumber : 'other';
    kinds.push(kind);
    const isPosition = kind === 'integer' && clause === 'by' && ['by', ','].includes(keyAt(tokens, i - 1));
    return !token.isQuoted && !isPosition;
  });
}

/** `a > ? limit ?` with two numbers → `a > cast(? as signed) limit ?`; or `undefined` if it cannot be prepared. */
export function markersFor(
  sql: string,
  values: readonly unknown[],
): { sql: string; kinds: Kind[] } | undefined {
  const [first, ...rest] = sql.split('?') as [string, ...string[]];
  const { tokens } = tokenise(
    [first, ...rest.flatMap((text, i) => [{ binding: values[i] }, text])],
    mysql.grammar.lexicon,
  );
  const kinds: Kind[] = [];
  if (!findKinds(tokens, kinds) || kinds.length !== values.length || rest.length !== values.length)
    return undefined;
  const marked = rest.map((text, i) => (kinds[i] === 'integer' ? 'cast(? as signed)' : '?') + text);
  return { sql: first + marked.join(''), kinds };
}
