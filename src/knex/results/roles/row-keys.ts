// What makes a row of a SELECT unique.
import { holdsAggregateCall } from '../../../sql/expressions.js';
import { plainName, unqualified } from '../../../sql/names.js';
import { groupingItemsOf } from '../../../sql/select.js';
import { outputsOf } from '../../model/lineage.js';
import type { Scope } from '../../model/scope.js';
import { withChosenOptions } from '../chosen-options.js';
import type { FormulaMaker } from './formula-maker.js';
import { formulasIn, type Formula } from './formula.js';

/** What a SELECT groups by. Returns `undefined` if each of its results is one row of its tables. */
export function groupKeysOf(arm: Scope, formulas: FormulaMaker): Formula[] | undefined {
  const outputs = outputsOf(arm, formulas.isShown);
  const selected = outputs.map((output) => formulas.ofOutput(arm, output));
  const isAggregated = (formula: Formula) =>
    formulasIn(formula).some((part) => part.kind === 'aggregate' && part.scope === arm);
  const aggregates = outputs.some(
    ({ tokens }) => tokens && holdsAggregateCall(withChosenOptions(tokens, formulas.rows)),
  );
  if (!arm.isGrouped && !arm.outline.hasHaving && !aggregates)
    return arm.outline.distinct === 'rows' ? selected.filter((one) => !isAggregated(one)) : undefined;
  const items = arm.outline.groups
    .filter(formulas.isShown)
    .flatMap(({ tokens = [] }) => groupingItemsOf(tokens));
  return items.map((tokens) => {
    const position =
      tokens.length === 1 && tokens[0]?.kind === 'number' ? Number(tokens[0].text) - 1 : undefined;
    const alias = unqualified(plainName(tokens));
    const named = selected[position ?? outputs.findIndex(({ name }) => arm.context.naming.same(name, alias))];
    return named && !isAggregated(named) ? named : formulas.of(arm, tokens);
  });
}

/** The keys of its GROUP BY, or else those of its tables. A whole row of a table is its column `*`. */
export function rowKeysOf(arm: Scope, formulas: FormulaMaker): Formula[] {
  return (
    groupKeysOf(arm, formulas) ??
    arm.tables.flatMap((table) =>
      table.scope && !table.scope.isUnion
        ? rowKeysOf(table.scope, formulas)
        : formulas.pool.rowOf(arm, table),
    )
  );
}
