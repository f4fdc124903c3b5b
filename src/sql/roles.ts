// Whether a word is a column depends on what stands around it: `year` in `extract(year from d)` is none.
import { INFIXES, INTERVAL_UNITS, LITERALS, OPERATORS } from './keywords.js';
import { keyAt, wordsOf, type Token, type Tokens } from './tokens.js';

/** `column` covers each part of a qualified name. `trailer` is a name straight after a whole value: an alias. */
export type Role = 'column' | 'value' | 'operator' | 'function' | 'modifier' | 'trailer';

const TYPE_TAILS = wordsOf('precision varying with without time zone unsigned signed');
const AFTER_IS = wordsOf('unknown json normalized document');

const isName = (token: Token | undefined) =>
  token?.kind === 'word' ||
  token?.kind === 'quoted' ||
  (token?.kind === 'binding' && token.name !== undefined);

/** Where the name of a type that starts at `from` ends: `timestamp(3) with time zone[]`. */
function endOfType(tokens: Tokens, from: number): number {
  let end = from + 1;
  while (keyAt(tokens, end) === '.') end += 2;
  for (; end < tokens.length; end++) {
    const key = keyAt(tokens, end);
    // `d::date time` names a column; `d::timestamp with time zone` does not.
    const isTail =
      TYPE_TAILS.has(key) &&
      ((key !== 'time' && key !== 'zone') || ['with', 'without', 'time'].includes(keyAt(tokens, end - 1)));
    if (!isTail && key !== '(' && key !== '[') break;
  }
  return Math.min(end, tokens.length);
}

class RoleFinder {
  readonly roles: Role[] = [];
  private owesUnit = false;

  constructor(private readonly tokens: Tokens) {
    while (this.roles.length < tokens.length) this.step(this.roles.length);
    this.roles.length = tokens.length;
  }

  private get followsValue(): boolean {
    const last = this.roles.at(-1);
    return last !== undefined && last !== 'operator' && last !== 'function';
  }

  private step(at: number): void {
    const { tokens, roles } = this;
    const token = tokens[at]!;
    const previous = keyAt(tokens, at - 1);
    if (previous === '::') {
      for (let end = endOfType(tokens, at); roles.length < end;) roles.push('modifier');
    } else if (token.kind === 'symbol') {
      roles.push(token.key === '*' && !this.followsValue ? 'value' : 'operator');
    } else if (!isName(token)) {
      roles.push('value');
    } else if (['collate', 'over', 'as', '@'].includes(previous)) {
      roles.push('modifier');
    } else if (this.followsValue) {
      this.afterValue(at);
    } else {
      roles.push(this.beforeValue(at));
    }
  }

  private afterValue(at: number): void {
    const { tokens, roles } = this;
    const [key, next] = [keyAt(tokens, at), keyAt(tokens, at + 1)];
    if (this.owesUnit && INTERVAL_UNITS.has(key)) {
      this.owesUnit = next === 'to';
      roles.push(...(this.owesUnit ? (['modifier', 'modifier'] as const) : (['modifier'] as const)));
    } else if (key === 'at' && next === 'time') roles.push('operator', 'operator', 'operator');
    else if (
      key === 'isnull' ||
      key === 'notnull' ||
      (key === 'nulls' && next !== '') ||
      keyAt(tokens, at - 1) === 'nulls'
    )
      roles.push('modifier');
    else
      roles.push(OPERATORS.has(key) || (INFIXES.has(key) && at + 1 < tokens.length) ? 'operator' : 'trailer');
  }

  private beforeValue(at: number): Role {
    const { tokens } = this;
    const key = keyAt(tokens, at);
    const next = tokens[at + 1];
    const followsIs =
      keyAt(tokens, at - 1) === 'is' || (keyAt(tokens, at - 1) === 'not' && keyAt(tokens, at - 2) === 'is');
    if (LITERALS.has(key) || (followsIs && AFTER_IS.has(key))) return 'value';
    const isIntervalStart =
      key === 'interval' &&
      next !== undefined &&
      (next.kind !== 'symbol' || next.key === '-') &&
      !OPERATORS.has(next.key);
    if (isIntervalStart) this.owesUnit = true;
    const isCall = next?.key === '(' && (key === 'mod' || !OPERATORS.has(key));
    if (isCall || next?.key === '=>' || (key === 'array' && next?.key === '[')) return 'function';
    // `date '2024-01-01'`, and the `to` of `similar to`.
    const isPrefix =
      isIntervalStart ||
      (key !== '' && next?.kind === 'string') ||
      (INFIXES.has(key) && INFIXES.has(keyAt(tokens, at - 1)) && this.roles.at(-1) === 'operator');
    return isPrefix || OPERATORS.has(key) ? 'operator' : 'column';
  }
}

/** The role of each token of one level: `t.a + f(b) c` → column, operator, column, operator, function, value, trailer. */
export const rolesOf = (tokens: Tokens): readonly Role[] => new RoleFinder(tokens).roles;
