// The formula of a result column, from what each arm of a union selects.
import type { Name } from '../../../sql/names.js';
import type { SelectedByArm } from '../../model/lineage.js';
import type { FormulaMaker } from './formula-maker.js';
import { isConstant, storedColumnsIn, type Formula, type UnionFormula } from './formula.js';

const isOfEarlierStep = (formula: Formula) =>
  formula.kind === 'stored' && formula.tables.some(({ isRecursive }) => isRecursive);

function eachStepOf([first, ...later]: readonly Formula[], name: Name | undefined): UnionFormula['eachStep'] {
  const columns = later.flatMap(storedColumnsIn);
  if (!first || !columns.some(isOfEarlierStep)) return undefined;
  const isOwnEarlierValue = (formula: Formula) =>
    formula.kind === 'stored' &&
    isOfEarlierStep(formula) &&
    formula.scope.context.naming.same(formula.name.at(-1), name);
  if (isConstant(first) && columns.every(isOwnEarlierValue)) return 'counts';
  return later.every(isOwnEarlierValue) ? 'keeps' : 'computes';
}

/** The formula of the result column `name`. With only one arm, it is the formula that this arm selects. */
export function formulaOfArms(arms: SelectedByArm, name: Name | undefined, formulas: FormulaMaker): Formula {
  const { pool } = formulas;
  const inputs = arms.map((one) =>
    one ? formulas.ofOutput(one.scope, one.output) : pool.constant('unknown'),
  );
  const [first] = inputs;
  if (first && arms.length === 1) return first;
  const firstArm = arms[0]?.scope;
  return pool.unique(['union', firstArm, ...inputs], {
    kind: 'union',
    firstArm,
    inputs,
    eachStep: eachStepOf(inputs, name),
  });
}
