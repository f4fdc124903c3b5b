import type { Condition, Operator, Typing } from './condition.js';
import type { Field, Operand } from './field.js';

/**
 * What a predicate takes from a request: one value, a list, a range with two ends, a boolean that can turn
 * the comparison, or (`given`) a value or a list, whichever was sent.
 */
export type Arity = 'one' | 'list' | 'range' | 'flag' | 'given';

/** What the options of a choice are at one place. */
export type ChoiceKind = 'conditions' | 'expressions' | 'sorts';

/** An entry of the predicate table. Built-in and custom predicates are alike. */
export interface Predicate {
  /** The canonical spelling of the suffix. */
  readonly name: string;
  readonly takes: Arity;
  /** Whether one text value may hold several: `1,2,3`. */
  readonly splitsText: boolean;
  /** The operators that a target must have. */
  readonly operators: readonly Operator[];
  /** Set for a bare `value()`, which the SQL around it compares: the edge of a day or a month that it stands for. */
  readonly edge?: 'first' | 'last';
  /** The application's own, which knows what a day is but nothing of longer spans. */
  readonly isCustom?: boolean;
  /** Set if a column or a custom predicate whose name ends in this suffix keeps that meaning: `a_ieq` may be a column. */
  readonly yieldsToDeclaredName?: boolean;
  /** For a `choice`: what its options are at this place. */
  readonly chooses?: ChoiceKind;
  /** For `_any` and `_all`: the predicate that is applied to each item, and how they are joined. */
  readonly over?: { readonly base: Predicate; readonly kind: 'any' | 'all' };
  fits(field: Field): boolean;
  /** An open end of a range is a hole in `operands`. `listed` says that the request sent a list. */
  build(field: Field, operands: readonly Operand[], listed: boolean, typing?: Typing): Condition;
}

export const isNegative = ({ name }: Predicate) => name.startsWith('not_') || name === 'does_not_match';
