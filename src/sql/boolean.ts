import { clausesIn, isSubquery } from './clauses.js';
import { inside, keyAt, splitAt, unbracket, wordsOf, type Tokens } from './tokens.js';

/** A condition, taken apart as far as AND, OR and NOT go. */
export type BooleanExpression<Binding> =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly BooleanExpression<Binding>[] }
  | { readonly kind: 'not' | 'brackets'; readonly part: BooleanExpression<Binding> }
  | { readonly kind: 'operand'; readonly tokens: Tokens<Binding> };

const BOUNDARIES = wordsOf(', when then else as by xor join using asc desc separator on into => :=');
const JOINS = wordsOf('left right inner full cross natural straight_join');
const OPENERS = wordsOf('distinct all');

/** Whether a token of a clause stands between two expressions, and belongs to neither. */
export function isBoundary(tokens: Tokens, at: number): boolean {
  const key = keyAt(tokens, at);
  if (JOINS.has(key))
    return key === 'straight_join' || ['join', 'outer', ...JOINS].includes(keyAt(tokens, at + 1));
  return BOUNDARIES.has(key) || (at === 0 && OPENERS.has(key));
}

/** The AND of a BETWEEN joins no conditions. */
function splitAtAnds<Binding>(tokens: Tokens<Binding>): Tokens<Binding>[] {
  let owed = 0;
  return splitAt(tokens, ({ key }) => {
    if (key === 'between') owed++;
    if (key !== 'and') return false;
    return owed === 0 || owed-- === 0;
  });
}

const isOneExpression = (tokens: Tokens) =>
  !isSubquery(tokens) &&
  clausesIn(tokens).every(({ keyword }) => keyword === '') &&
  !tokens.some((_, at) => isBoundary(tokens, at));

/** `a between 1 and 2 or not (b and c)` → or [operand, not brackets and [operand, operand]] */
export function parseLogic<Binding>(tokens: Tokens<Binding>): BooleanExpression<Binding> {
  const alternatives = splitAt(tokens, ({ key }) => key === 'or');
  const parts = alternatives.length > 1 ? alternatives : splitAtAnds(tokens);
  // An operator with nothing beside it joins this to some other piece of the query.
  if (parts.some((part) => part.length === 0)) return { kind: 'operand', tokens };
  if (parts.length > 1) return { kind: alternatives.length > 1 ? 'or' : 'and', parts: parts.map(parseLogic) };
  // MySQL's `!` binds tighter than a comparison.
  const isNot =
    keyAt(tokens, 0) === 'not' && (tokens[0]!.kind === 'word' ? tokens.length > 1 : tokens.length === 2);
  if (isNot) return { kind: 'not', part: parseLogic(tokens.slice(1)) };
  const inner = tokens.length === 1 ? inside(tokens[0]) : undefined;
  return inner?.length && isOneExpression(inner)
    ? { kind: 'brackets', part: parseLogic(inner) }
    : { kind: 'operand', tokens };
}

/** The same, for tokens that may be more than one condition. */
export const asCondition = <Binding>(tokens: Tokens<Binding>) =>
  isOneExpression(tokens) ? parseLogic(tokens) : undefined;

/** The truth of `true`, `1 = 1` and the like; `undefined` for a condition that depends on anything. */
export function constantTruth(condition: Tokens): boolean | undefined {
  const [left, operator, right, ...rest] = unbracket(condition);
  if (!left || rest.length > 0) return undefined;
  if (!operator)
    return left.kind === 'number' ? Number(left.text) !== 0 : { true: true, false: false }[left.key];
  const isConstant =
    operator.key === '=' && left.kind === right?.kind && (left.kind === 'number' || left.kind === 'string');
  return isConstant ? left.text === right.text : undefined;
}

/** The parts of a condition that hold no more AND, OR or NOT. */
export function operandsOf<Binding>(expression: BooleanExpression<Binding>): Tokens<Binding>[] {
  if (expression.kind === 'operand') return [expression.tokens];
  return 'parts' in expression ? expression.parts.flatMap(operandsOf) : operandsOf(expression.part);
}
