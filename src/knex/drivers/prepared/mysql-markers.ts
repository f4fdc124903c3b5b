// The driver sends a number as a double, which would make doubles of the decimals beside it, and is no LIMIT.
import { tokenise } from '../../../sql/tokenise.js';
import { keyAt, type Tokens } from '../../../sql/tokens.js';
import { mysql } from '../../dialects/mysql/index.js';

/** What a `?` is prepared for: a whole number in an expression, a count of rows, a date with a time, or any other value. */
export type Kind = 'integer' | 'count' | 'datetime' | 'other';

/** MySQL gives a bare `?` the type of its column, and then rounds a time's fraction. In `concat` it stays text. */
const MARKERS: Readonly<Record<Kind, string>> = {
  integer: 'cast(? as signed)',
  count: '?',
  datetime: 'concat(?)',
  other: '?',
};

const DATE_AND_TIME = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d/;

/** A number may be a count too, by where it stands. */
export function kindOf(value: unknown): Kind {
  if (typeof value === 'number') return 'integer';
  return typeof value === 'string' && DATE_AND_TIME.test(value) ? 'datetime' : 'other';
}

/** Returns `false` if a value would mean something else as a parameter: within quotes, or as a column's position. */
function findKinds(tokens: Tokens<unknown>, kinds: Kind[]): boolean {
  let clause = '';
  return tokens.every((token, i) => {
    if (['by', 'having', 'limit', 'union'].includes(token.key)) clause = token.key;
    if (token.kind === 'brackets') return findKinds(token.tokens, kinds);
    if (token.kind !== 'binding') return true;
    const own = kindOf(token.binding);
    const kind = own === 'integer' && clause === 'limit' ? 'count' : own;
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
  const marked = rest.map((text, i) => MARKERS[kinds[i] ?? 'other'] + text);
  return { sql: first + marked.join(''), kinds };
}
