import type { Lexicon } from './lexicon.js';
import type { Tokens } from './tokens.js';

/** The driver's own parameter at this token, as it is written: `?`, `:name`, `$1`. */
function parameterAt(tokens: Tokens, at: number, { namedParameters }: Lexicon): string | undefined {
  const [previous, token, next] = [tokens[at - 1], tokens[at], tokens[at + 1]];
  if (token?.kind !== 'symbol') return undefined;
  if (token.text === '?') return '?';
  const startsValue = !previous || token.before !== '' || previous.kind === 'symbol';
  if (!startsValue || !next || next.before !== '') return undefined;
  const isNamed = next.kind === 'word' && (token.text === ':' || namedParameters.includes(token.text));
  return isNamed || (token.text === '$' && next.kind === 'number') ? token.text + next.text : undefined;
}

/** The first parameter that has no binding. A driver would give it the value of another. */
export function unboundParameterIn(tokens: Tokens, lexicon: Lexicon): string | undefined {
  for (const [at, token] of tokens.entries()) {
    // In `a[1 :n]` the colon makes a slice.
    const inner =
      token.kind === 'brackets' && token.tokens.filter(({ key }) => token.key !== '[' || key !== ':');
    const found = inner ? unboundParameterIn(inner, lexicon) : parameterAt(tokens, at, lexicon);
    if (found) return found;
  }
  return undefined;
}
