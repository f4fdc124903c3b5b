import {
  ALWAYS,
  comparison,
  NEVER,
  typedComparison,
  type Condition,
  type Inequality,
  type TextOperator,
} from './condition.js';
import {
  isTemporal,
  LAST_INSTANT,
  NullWord,
  Span,
  toText,
  toValue,
  type Field,
  type Operand,
} from './field.js';
import { comparesWithEnd, isLowerBound, join, negate } from './logic.js';
import type { Predicate } from './predicate.js';
import { textComparison } from './spellings.js';

const always = () => true;
const isUndeclared = ({ type }: Field) => type === 'any' || type === 'schema';
const isText = (field: Field) => isUndeclared(field) || (field.type === 'string' && !field.choices);
const isTruth = (field: Field) => field.type === 'any' || (field.type === 'boolean' && !field.choices);

const isOrdered = (field: Field) => field.isOrdered;

function compare(field: Field, operator: Inequality, operand: Operand): Condition {
  if (typeof operand !== 'object' || !(operand instanceof Span))
    return comparison(field, operator, false, [operand]);
  const isFromStart = !comparesWithEnd(operator);
  if (!operand.instants)
    return comparison(field, operator, false, [isFromStart ? operand.first : operand.last]);
  const side = isLowerBound(operator) ? 'gte' : 'lt';
  const edge = isFromStart ? operand.instants.start : operand.instants.end;
  return typedComparison(field, edge === LAST_INSTANT ? operator : side, false, 'datetime', [edge]);
}

function between(field: Field, start: Operand | undefined, end: Operand | undefined): Condition {
  const bounds: Condition[] = [];
  if (start !== undefined) bounds.push(compare(field, 'gte', start));
  if (end !== undefined) bounds.push(compare(field, 'lte', end));
  // From 22:00 to 06:00 is the night.
  const passesMidnight = field.type === 'time' && bounds.length === 2 && (start as string) > (end as string);
  return join(passesMidnight ? 'any' : 'all', bounds);
}

function equals(field: Field, operands: readonly Operand[], negated: boolean): Condition {
  if (operands.length === 0) return negated ? ALWAYS : NEVER;
  for (let i = 0; i < operands.length; i++)
    if (typeof operands[i] === 'object') return equalsAny(field, operands, negated);
  return comparison(field, 'eq', negated, operands);
}

/** For operands among which there may be spans, or the word for NULL. */
function equalsAny(field: Field, operands: readonly Operand[], negated: boolean): Condition {
  if (operands.some((operand) => operand instanceof NullWord)) {
    const others = operands.filter((operand) => !(operand instanceof NullWord));
    const either = join(
      'any',
      others.length > 0 ? [equals(field, others, false), isNull(field)] : [isNull(field)],
    );
    return negated ? negate(either) : either;
  }
  if (!isTemporal(field) || !operands.some((operand) => operand instanceof Span)) {
    return comparison(field, 'eq', negated, operands);
  }
  const instants = operands.filter((operand) => !(operand instanceof Span));
  const parts = operands.filter((operand) => operand instanceof Span).map((day) => between(field, day, day));
  if (instants.length > 0) parts.push(comparison(field, 'eq', false, instants));
  return negated ? negate(join('any', parts)) : join('any', parts);
}

function equality(name: string, negated: boolean, splitsText: boolean): Predicate {
  const build = (field: Field, operands: readonly Operand[]) => equals(field, operands, negated);
  return { name, takes: 'list', splitsText, operators: ['eq'], fits: always, build };
}

function inequality(name: Inequality): Predicate {
  const build = (field: Field, operands: readonly Operand[]) => compare(field, name, operands[0]!);
  return { name, takes: 'one', splitsText: false, operators: [name], fits: isOrdered, build };
}

/** A predicate on text, and its opposite. */
function texts(operator: TextOperator, name: string, opposite = `not_${name}`): Predicate[] {
  return [false, true].map((negated) => ({
    name: negated ? opposite : name,
    takes: 'one',
    splitsText: false,
    operators: [operator],
    fits: isText,
    build(field, operands, _listed, typing) {
      const operand = operands[0]!;
      const value = typeof operand === 'string' ? operand : toText(toValue(operand));
      const actual = operator === 'pattern' && !value.includes('%') ? 'contains' : operator;
      return textComparison(field, actual, negated, value, typing);
    },
  }));
}

const isNull = (field: Field) => typedComparison(field, 'null', false, 'any', []);
const is = (truth: boolean) => (field: Field) => typedComparison(field, 'eq', false, 'boolean', [truth]);

function isBlank(field: Field): Condition {
  if (field.type !== 'string' && !isUndeclared(field)) return isNull(field);
  return { kind: 'any', parts: [isNull(field), typedComparison(field, 'empty', false, 'string', [])] };
}

/** A predicate that takes a boolean, and its `not_` twin. */
function flags(
  name: string,
  operators: Predicate['operators'],
  fits: Predicate['fits'],
  holds: (field: Field) => Condition,
): Predicate[] {
  return [true, false].map((sense) => ({
    name: sense ? name : `not_${name}`,
    takes: 'flag',
    splitsText: false,
    operators,
    fits,
    build: (field, [wanted]) => (wanted === sense ? holds(field) : negate(holds(field))),
  }));
}

const range: Predicate = {
  name: 'between',
  takes: 'range',
  splitsText: true,
  operators: ['gte', 'lte'],
  fits: isOrdered,
  build: (field, [start, end]) => between(field, start, end),
};

export const BUILT_IN: readonly Predicate[] = [
  equality('eq', false, false),
  equality('not_eq', true, false),
  equality('in', false, true),
  equality('not_in', true, true),
  inequality('gt'),
  inequality('gte'),
  inequality('lt'),
  inequality('lte'),
  range,
  ...texts('contains', 'like'),
  ...texts('starts', 'start'),
  ...texts('ends', 'end'),
  ...texts('pattern', 'matches', 'does_not_match'),
  ...flags('null', ['null'], always, isNull),
  ...flags('blank', ['null', 'empty'], always, isBlank),
  ...flags('true', ['eq'], isTruth, is(true)),
  ...flags('false', ['eq'], isTruth, is(false)),
  ...texts('whole', 'ieq').map((predicate) => ({ ...predicate, yieldsToDeclaredName: true })),
];

const PAIRS = [
  [
    ['eq', 'in'],
    ['not_eq', 'not_in'],
  ],
  [['gt'], ['lte']],
  [['gte'], ['lt']],
  [['ieq'], ['not_ieq']],
  [['like'], ['not_like']],
  [['start'], ['not_start']],
  [['end'], ['not_end']],
  [['matches'], ['does_not_match']],
];

/** Whether NOT around a predicate says only what the offered predicates could: `eq` needs `not_eq` or `not_in`. */
export function hasOpposite({ name, takes }: Predicate, isOffered: (name: string) => boolean): boolean {
  // A flag's own value negates it.
  if (takes === 'flag') return true;
  if (name === 'between') return isOffered('lt') && isOffered('gt');
  const base = name.replace(/_(any|all)$/, '');
  const pair = PAIRS.find((sides) => sides.flat().includes(base));
  return pair?.find((side) => !side.includes(base))!.some(isOffered) ?? false;
}

/** Other spellings, as Ransack and philtre have them. */
export const SYNONYMS: Readonly<Record<string, string>> = {
  gteq: 'gte',
  lteq: 'lte',
  cont: 'like',
  i_cont: 'like',
  not_cont: 'not_like',
  not_i_cont: 'not_like',
  present: 'not_blank',
};
