import type { IsShown } from '../../model/lineage.js';
import type { Output } from '../../model/outputs.js';
import type { Scope } from '../../model/scope.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
import type { ResultSet } from '../result-set.js';
import type { FormulaPool } from './formula-pool.js';
import type { Formula } from './formula.js';

/** The part of `Formulas` that its helpers need. They cannot import that class, as it imports them. */
export interface FormulaMaker {
  readonly rows: ResultSet;
  readonly pool: FormulaPool;
  readonly isShown: IsShown;
  of(scope: Scope, expression: SqlTokens): Formula;
  ofOutput(scope: Scope, output: Output): Formula;
  ofResults(scope: Scope): Formula[];
  isMoved(scope: Scope): boolean;
}
