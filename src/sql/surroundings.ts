// What the SQL around a bound value does with it, which decides its type and whether it may be a list.
import { isSubquery } from './clauses.js';
import { resultTypeOf } from './expressions.js';
import { COMPARISONS, OPERATORS } from './keywords.js';
import { plainName } from './names.js';
import { rolesOf } from './roles.js';
import { keyAt, wordsOf, type Token, type Tokens } from './tokens.js';

/** A run of tokens within one level, and the same for the brackets that hold that level. */
export interface Position {
  readonly tokens: Tokens;
  readonly at: number;
  readonly outer?: Position | undefined;
}

/**
 * `quotient`: part of a division. `factor`: multiplied by a column, so the product may be large.
 * `constantFactor`: multiplied only by constants. `argument`: anything else that is not compared.
 */
export type ValueUse = 'compared' | 'quotient' | 'factor' | 'constantFactor' | 'argument';

const PASSES_THROUGH = wordsOf('nullif coalesce ifnull least greatest abs');
const TODAY = wordsOf('current_date date');

const isNegatable = (key: string) => key === 'between' || key === 'in';

/** Where the operator that compares the value starts, if it follows one: `a > ?`, `a between 1 and ?`, `a in (1, ?)`. */
function comparisonBefore({ tokens, at, outer }: Position): Position | undefined {
  const previous = keyAt(tokens, at - 1);
  const withNot = (level: Tokens, index: number) => ({
    tokens: level,
    at: keyAt(level, index - 1) === 'not' ? index - 1 : index,
  });
  if (COMPARISONS.has(previous)) return { tokens, at: at - 1 };
  if (previous === 'between') return withNot(tokens, at - 1);
  if (previous === 'and') {
    const start = tokens.findLastIndex(
      ({ key }, i) => i < at - 1 && (key === 'between' || key === 'and' || key === 'or'),
    );
    return keyAt(tokens, start) === 'between' ? withNot(tokens, start) : undefined;
  }
  const isItem = outer && (at === 0 || previous === ',') && keyAt(outer.tokens, outer.at - 1) === 'in';
  return isItem ? withNot(outer.tokens, outer.at - 1) : undefined;
}

export function isCompared(position: Position): boolean {
  const { tokens, at } = position;
  const next = keyAt(tokens, at + 1);
  return (
    comparisonBefore(position) !== undefined ||
    COMPARISONS.has(next) ||
    isNegatable(next === 'not' ? keyAt(tokens, at + 2) : next)
  );
}

/** Calls that return their value with the same meaning, if it is a date or a time. */
const KEEPS_TIME = wordsOf(
  'coalesce ifnull nullif least greatest cast date datetime timestamp julianday unixepoch',
);

const isArithmetic = (token: Token | undefined) =>
  token?.kind === 'symbol' && ['+', '-', '*', '/', '||'].includes(token.key);

/** Whether rows are compared with the end of the value: `a <= ?`, `a > ?`, `? >= a`, `a between 1 and coalesce(?, 9)`. */
export function isComparedByEnd(position: Position, length = 1): boolean {
  const { tokens, at, outer } = position;
  const roles = rolesOf(tokens);
  let end = at + length;
  while (keyAt(tokens, end) === '::' || (keyAt(tokens, at + length) === '::' && roles[end] === 'modifier'))
    end++;
  if (isArithmetic(tokens[at - 1]) || isArithmetic(tokens[end])) return false;
  const comparison = comparisonBefore(position);
  if (comparison) return ['<=', '>', 'and'].includes(keyAt(tokens, at - 1));
  if (COMPARISONS.has(keyAt(tokens, end))) return ['>=', '<'].includes(keyAt(tokens, end));
  if (!outer || outer.tokens.length === 0 || (at > 0 && keyAt(tokens, at - 1) !== ',')) return false;
  if (rolesOf(outer.tokens)[outer.at - 1] !== 'function')
    return end === tokens.length && isComparedByEnd(outer);
  const name = keyAt(outer.tokens, outer.at - 1);
  // SQLite's `date(?, '+1 day')` computes another day.
  const isChanged = !PASSES_THROUGH.has(name) && tokens.some(({ key }) => key === ',');
  return KEEPS_TIME.has(name) && !isChanged && isComparedByEnd({ ...outer, at: outer.at - 1 }, 2);
}

/** The tokens of the column that is all of the comparison's other side: `t.a` in `b and t.a > ?`. */
export function comparedColumn(position: Position): Tokens | undefined {
  const comparison = comparisonBefore(position);
  if (!comparison) return undefined;
  const { tokens, at } = comparison;
  let start = at - 1;
  while (keyAt(tokens, start - 1) === '.') start -= 2;
  const before = tokens[start - 1];
  const standsAlone = !before || before.key === ',' || (before.kind === 'word' && OPERATORS.has(before.key));
  const column = tokens.slice(Math.max(0, start), at);
  return standsAlone && plainName(column) ? column : undefined;
}

/** A comparison with JSON on its left and only the value on its right: `json_extract(doc, '$.n') > ?`. `start` is where the JSON starts. */
export function jsonComparisonAt({ tokens, at }: Position): { start: number; sign: string } | undefined {
  const sign = keyAt(tokens, at - 1);
  if (!COMPARISONS.has(sign) && sign !== 'between') return undefined;
  const end = sign === 'between' && keyAt(tokens, at - 2) === 'not' ? at - 2 : at - 1;
  const start =
    tokens.findLastIndex(
      (token, i) => i < end && (token.key === ',' || (token.kind === 'word' && OPERATORS.has(token.key))),
    ) + 1;
  const isAlone =
    at + 1 === tokens.length || tokens[at + 1]?.kind === 'word' || keyAt(tokens, at + 1) === ',';
  return isAlone && resultTypeOf(tokens.slice(start, end)) === 'json' ? { start, sign } : undefined;
}

/** The product that the value is a factor of: `7 * ? / n` in `d + 7 * ? / n > 0`. */
function productAround({ tokens, at }: Position): [start: number, end: number] {
  const ends = ({ kind, key }: Token) =>
    kind === 'symbol' ? !['*', '/', '%', '.', '::'].includes(key) : OPERATORS.has(key);
  const end = tokens.findIndex((token, i) => i > at && ends(token));
  return [tokens.findLastIndex((token, i) => i < at && ends(token)) + 1, end === -1 ? tokens.length : end];
}

function isInQuotient(position: Position): boolean {
  const { tokens, outer } = position;
  if (tokens.slice(...productAround(position)).some(({ key }) => key === '/')) return true;
  if (!outer || isSubquery(tokens) || tokens.some(({ key }) => COMPARISONS.has(key))) return false;
  const isCall = rolesOf(outer.tokens)[outer.at - 1] === 'function';
  return (!isCall || PASSES_THROUGH.has(keyAt(outer.tokens, outer.at - 1))) && isInQuotient(outer);
}

export function useOf(position: Position): ValueUse {
  if (isInQuotient(position)) return 'quotient';
  const { tokens, at } = position;
  const [start, end] = productAround(position);
  const product = tokens.slice(start, end);
  if (!product.some(({ key }) => key === '*')) return isCompared(position) ? 'compared' : 'argument';
  // Days are added to a date, and named arguments take what they are declared as.
  const isSignalled =
    keyAt(tokens, start - 1) === '=>' ||
    (['+', '-'].includes(keyAt(tokens, start - 1)) &&
      [2, 3].some((back) => TODAY.has(keyAt(tokens, start - back))));
  if (isSignalled) return 'argument';
  return product.every((token, i) => start + i === at || token.kind === 'number' || token.key === '*')
    ? 'constantFactor'
    : 'factor';
}

/** `in (…)` and `= any(…)` give false, and their negations true; `length` is how many tokens before the brackets say so. */
export function listOperatorBefore(
  tokens: Tokens,
  at: number,
): { negated: boolean; length: number } | undefined {
  const [operator, word] = [keyAt(tokens, at - 2), keyAt(tokens, at - 1)];
  if (word === 'in') return operator === 'not' ? { negated: true, length: 2 } : { negated: false, length: 1 };
  if (word === 'any' && operator === '=') return { negated: false, length: 2 };
  return word === 'all' && (operator === '<>' || operator === '!=')
    ? { negated: true, length: 2 }
    : undefined;
}

/** `?::int[]` and `cast(? as int[])` */
export function isCastToArray({ tokens, at }: Position): boolean {
  const next = keyAt(tokens, at + 1);
  if (next !== '::' && next !== 'as') return false;
  const end = tokens.findIndex((token, i) => i > at + 1 && token.kind === 'symbol' && token.key !== '.');
  return tokens
    .slice(at + 2, end === -1 ? undefined : end)
    .slice(0, 5)
    .some((token) => token.key === '[' && token.kind === 'brackets' && token.tokens.length === 0);
}

/** `? is null` and `? is not null` */
export const isTestedForNull = ({ tokens, at }: Position) =>
  keyAt(tokens, at + 1) === 'is' &&
  keyAt(tokens, keyAt(tokens, at + 2) === 'not' ? at + 3 : at + 2) === 'null' &&
  (at === 0 || OPERATORS.has(keyAt(tokens, at - 1)));
