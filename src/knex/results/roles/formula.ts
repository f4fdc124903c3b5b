// What a column is computed from, with derived tables and CTEs seen through. The same value is the same object.
import type { QualifiedName } from '../../../sql/names.js';
import type { TimePart } from '../../../sql/time-parts.js';
import type { FromTable, Scope } from '../../model/scope.js';
import type { DeclaredPeriod } from '../../model/template.js';

interface Common {
  /** What it is computed from. For an aggregate, these are its arguments. */
  readonly inputs: readonly Formula[];
}

/** A column of a table that has no SELECT here. A bare name in a join may be of several `tables`. */
export interface StoredColumn extends Common {
  readonly kind: 'stored';
  readonly scope: Scope;
  readonly name: QualifiedName;
  tables: readonly FromTable[];
}

export interface PeriodFormula extends Common {
  readonly kind: 'period';
  readonly period: DeclaredPeriod;
}

/** An aggregate, a window function, or a subquery that sums rows up. */
export interface AggregateFormula extends Common {
  readonly kind: 'aggregate';
  readonly scope: Scope;
  /** It has one value for each combination of these. */
  keys(): readonly Formula[];
  /** Whether it returns one of its argument's values, as `min` does. */
  readonly picksValue: boolean;
}

export interface FunctionFormula extends Common {
  readonly kind: 'function';
  /** The inputs that may show in its value. The conditions of a CASE do not, nor do the sides of `a - b`. */
  readonly shownInputs: readonly Formula[];
  /** Set for a function that is not known here, and so may be an aggregate. */
  readonly isUnknown?: boolean;
}

/** A result column of a union. Its inputs are what each arm selects. */
export interface UnionFormula extends Common {
  readonly kind: 'union';
  /** The same for all the columns of one union. */
  readonly firstArm: Scope | undefined;
  /**
   * What each step of a recursive CTE does with it: `keeps` passes it on unchanged, `counts` starts from a constant and reads
   * no other column, as `depth + 1` does, and `computes` is anything else. It is `undefined` if it does not read the step before.
   */
  readonly eachStep: 'keeps' | 'counts' | 'computes' | undefined;
}

export type Formula =
  | StoredColumn
  | PeriodFormula
  | AggregateFormula
  | FunctionFormula
  | UnionFormula
  | (Common & { readonly kind: 'timePart'; readonly part: TimePart })
  /** A `moved` value is another one in the earlier range of a comparison. */
  | (Common & { readonly kind: 'coalesce' | 'moved' });

/** The formula and all that it is computed from in the same row. An aggregate's arguments are in other rows. */
export function formulasIn(formula: Formula): Formula[] {
  const all = new Set([formula]);
  for (const { kind, inputs } of all) if (kind !== 'aggregate') inputs.forEach((input) => all.add(input));
  return [...all];
}

export const storedColumnsIn = (formula: Formula) =>
  formulasIn(formula).filter((part) => part.kind === 'stored');

export const isConstant = (formula: Formula) =>
  formulasIn(formula).every(({ kind }) => kind !== 'stored' && kind !== 'aggregate' && kind !== 'union');

/** Whether it is a constant, also if each arm of a union selects it. */
export const hasOneValue = (formula: Formula): boolean =>
  formula.kind === 'union'
    ? new Set(formula.inputs).size === 1 && formula.inputs.every(hasOneValue)
    : isConstant(formula);

/** The inputs whose values may show in a formula's own. */
export function shownInputsOf(formula: Formula): readonly Formula[] {
  if (formula.kind === 'aggregate') return [];
  return formula.kind === 'function' ? formula.shownInputs : formula.inputs;
}

/** The formulas that a union or a `coalesce` takes its value from. */
export const alternativesOf = (formula: Formula): readonly Formula[] =>
  formula.kind === 'union' || formula.kind === 'coalesce'
    ? formula.inputs.filter((one) => !isConstant(one))
    : [];

/** The times in the same row that a formula is cut from or picks from: a period's column, the arms of a union. */
function timeInputsOf(formula: Formula): readonly Formula[] {
  const isCut =
    formula.kind === 'period' || (formula.kind === 'timePart' && formula.part.cycle === 'all time');
  return isCut ? formula.inputs : alternativesOf(formula);
}

/** `:month` → the period, and its column. */
export const timesUnder = (formula: Formula): Formula[] => [
  formula,
  ...timeInputsOf(formula).flatMap(timesUnder),
];

/** The inputs whose range is a formula's range too. `min(day)` lies in the range of `day`. */
export const boundingInputsOf = (formula: Formula) =>
  formula.kind === 'aggregate' && formula.picksValue ? formula.inputs : timeInputsOf(formula);

/** The `period()`s whose text a formula has, as `coalesce(a.month, b.month)` and `min(:month)` do. */
export function periodsIn(formula: Formula): PeriodFormula[] {
  if (formula.kind === 'timePart') return [];
  return formula.kind === 'period' ? [formula] : boundingInputsOf(formula).flatMap(periodsIn);
}
