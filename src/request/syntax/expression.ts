import { prune, pruneNot } from '../../conditions/logic.js';
import type { BuiltInName } from '../../conditions/predicate-table.js';
import { STEPS } from '../budget.js';
import type { Draft } from '../draft.js';
import type { Tree } from '../tree.js';
import { ExpressionError, Scanner } from './expression-scanner.js';
import { parseComparison } from './leaf.js';

const OPERATORS: Readonly<Record<string, BuiltInName>> = {
  'less than or equal to': 'lte',
  'greater than or equal to': 'gte',
  'does not contain': 'not_like',
  'not equal to': 'not_eq',
  'greater than': 'gt',
  'less than': 'lt',
  'equal to': 'eq',
  'at least': 'gte',
  'at most': 'lte',
  contains: 'like',
  '<=': 'lte',
  '>=': 'gte',
  '!=': 'not_eq',
  '<>': 'not_eq',
  '!~': 'not_like',
  '==': 'eq',
  '=': 'eq',
  '<': 'lt',
  '>': 'gt',
  '~': 'like',
};

const AGGREGATES: Readonly<Record<string, string>> = {
  '#': 'count',
  '*': 'sum',
  '+': 'max',
  '-': 'min',
  '~': 'avg',
};

const IN_NAME = String.raw`[\p{L}\p{M}\p{N}_.@$-]`;
const sticky = (source: string) => new RegExp(source, 'iuy');
const word = (text: string) => String.raw`${text.replaceAll(' ', String.raw`\s+`)}(?![\p{L}\p{N}_])`;

const OPERATOR = sticky(
  Object.keys(OPERATORS)
    .map((operator) => (/^\w/.test(operator) ? word(operator) : operator))
    .join('|'),
);
const OR = sticky(String.raw`\|\|?|${word('or')}`);
const AND = sticky(`&&?|${word('and')}`);
const NOT = sticky(`!|${word('not')}`);
const NAME = sticky(String.raw`[\p{L}_@$]${IN_NAME}*`);
const MODIFIER = /[#*+~-]/y;
const OPEN = /\(/y;
const CLOSE = /\)/y;

class Parser {
  private readonly scanner: Scanner;

  constructor(
    private readonly draft: Draft,
    text: string,
    private readonly path: string,
  ) {
    this.scanner = new Scanner(text);
  }

  whole(depth: number): Tree | undefined {
    const tree = this.either(depth);
    return this.scanner.isDone ? tree : this.scanner.fail('"&", "|" or the end');
  }

  private either(depth: number): Tree | undefined {
    const parts = [this.both(depth)];
    while (this.scanner.take(OR)) parts.push(this.both(depth));
    return prune('any', parts);
  }

  private both(depth: number): Tree | undefined {
    const parts = [this.single(depth)];
    while (this.scanner.take(AND)) parts.push(this.single(depth));
    return prune('all', parts);
  }

  private single(depth: number): Tree | undefined {
    if (depth > this.draft.contract.settings.limits.depth) this.draft.stop(this.path, 'depth');
    if (this.scanner.take(NOT)) {
      // `!(…)` is one level, as `{ not: … }` is.
      return pruneNot(this.scanner.take(OPEN) ? this.bracketed(depth + 1) : this.single(depth + 1));
    }
    return this.scanner.take(OPEN) ? this.bracketed(depth + 1) : this.comparison();
  }

  private bracketed(depth: number): Tree | undefined {
    const tree = this.either(depth);
    this.scanner.expect(CLOSE, '"&", "|" or ")"');
    return tree;
  }

  private comparison(): Tree | undefined {
    const modifier = this.scanner.take(MODIFIER);
    const field = this.scanner.expect(NAME, modifier ? 'a field' : 'a field, "(" or "!"');
    const operator = this.scanner.expect(OPERATOR, 'an operator (= != < <= > >= ~ !~)');
    const suffix =
      OPERATORS[operator.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ')] ??
      this.scanner.fail('an operator');
    const name = modifier ? `${field}_${AGGREGATES[modifier]}` : field;
    const entry = { key: this.draft.prefix + name, raw: this.scanner.value(), path: `${this.path}.${name}` };
    return parseComparison(this.draft, entry, this.draft.settings.predicates.builtIn(suffix));
  }
}

/** Parses `title ~ "Shirt" & (amount = 0 | #variation > 5)`. */
export function parseExpression(draft: Draft, text: string, path: string, depth: number): Tree | undefined {
  if (text.length > draft.contract.settings.limits.expressionLength) draft.stop(path, 'expressionLength');
  draft.budget.spend(STEPS.unknownKey + text.length * STEPS.expressionCharacter, path);
  try {
    return new Parser(draft, text, path).whole(depth);
  } catch (error) {
    if (error instanceof ExpressionError) return draft.refuse(path, 'syntax', error.message);
    throw error;
  }
}
