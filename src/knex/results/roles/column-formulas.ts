// The formula that a column's name stands for in one SELECT.
import { unqualified, type QualifiedName } from '../../../sql/names.js';
import { sourcesOf, type Selected } from '../../model/lineage.js';
import { isOuterJoined, selectsWithoutFrom, type FromTable, type Scope } from '../../model/scope.js';
import type { FormulaMaker } from './formula-maker.js';
import { formulasIn, hasOneValue, isConstant, type Formula } from './formula.js';
import { rowKeysOf } from './row-keys.js';
import { formulaOfArms } from './union-formulas.js';

/** Under a `*`, only a column that the SELECT mentions elsewhere is known to be there. */
export function isKnownToBeSelected(selected: Selected | undefined, formulas: FormulaMaker): boolean {
  const column = selected?.output.column;
  if (!selected?.isUnderStar || !column) return selected !== undefined;
  const inner = sourcesOf(selected.scope, column, formulas.isShown).flatMap(({ candidates }) => candidates);
  return (
    formulas.pool.findStored(selected.scope, column) !== undefined ||
    inner.some(([one]) => isKnownToBeSelected(one, formulas))
  );
}

/** A column that no table of the SELECT has. Returns `undefined` if no outer query has it either. */
function formulaOfOuterColumn(
  scope: Scope,
  name: QualifiedName,
  formulas: FormulaMaker,
): Formula | undefined {
  const { parent } = scope;
  if (!parent) return undefined;
  if (name.length > 1) return formulaOfColumn(parent, name, formulas);
  // A LATERAL subquery sees only the tables before it, so the search cannot lead back to it.
  const position = parent.tables.findIndex((table) => table.scope === scope);
  if (position === -1)
    return parent.arms.includes(scope) ? formulaOfOuterColumn(parent, name, formulas) : undefined;
  const [first] = sourcesOf(parent, name, formulas.isShown);
  if (!first?.table.alias || parent.tables.indexOf(first.table) >= position) return undefined;
  return formulaOfColumn(parent, [first.table.alias, ...name], formulas);
}

/** `t` in `to_jsonb(t)` stands for all the columns of that derived table. */
function formulaOfWholeRow(scope: Scope, name: QualifiedName, formulas: FormulaMaker): Formula | undefined {
  const table = scope.tables.find(({ alias }) => scope.context.naming.same(alias, unqualified(name)));
  return table?.scope && formulas.pool.functionOf('row', formulas.ofResults(table.scope));
}

/** A constant of an outer join's table, such as `1 as has_refund`, shows whether the join found a row. */
function formulaOfFoundRow({ scope }: FromTable, constant: Formula, formulas: FormulaMaker): Formula {
  const keys = (scope?.arms ?? []).flatMap((arm) => (arm ? rowKeysOf(arm, formulas) : []));
  const moved = scope && formulas.isMoved(scope) ? [formulas.pool.moved(scope)] : [];
  return formulas.pool.functionOf('found', [constant, ...keys, ...moved], [constant]);
}

const isLiteral = (formula: Formula) =>
  isConstant(formula) && formulasIn(formula).every(({ kind }) => kind !== 'moved');

/** Whether a join picks the column's value from rows of literals, such as `select 1 as id union all select 2`. */
function isOfLiteralRows(column: Formula, table: FromTable, scope: Scope): boolean {
  if (!selectsWithoutFrom(table)) return false;
  return column.kind === 'union'
    ? column.inputs.every(isLiteral)
    : isLiteral(column) && isOuterJoined(table, scope);
}

export function formulaOfColumn(scope: Scope, name: QualifiedName, formulas: FormulaMaker): Formula {
  const { pool } = formulas;
  const sources = sourcesOf(scope, name, formulas.isShown);
  const derived = sources.flatMap(({ table, candidates }) => candidates.map((arms) => ({ table, arms })));
  const isOnlyOne = sources.length === 1 && derived.length === 1;
  const found = isOnlyOne ? derived[0] : derived.find(({ arms }) => isKnownToBeSelected(arms[0], formulas));
  if (!found) {
    const tables = sources.map(({ table }) => table);
    const outer = tables.length === 0 ? formulaOfOuterColumn(scope, name, formulas) : undefined;
    // The name of a derived table means its whole row only if no other table may have a column of that name.
    const row = tables.every(({ expression }) => expression)
      ? formulaOfWholeRow(scope, name, formulas)
      : undefined;
    return outer ?? row ?? pool.stored(scope, name, tables);
  }
  const { table, arms } = found;
  const selected = formulaOfArms(arms, name.at(-1), formulas);
  // As with a stored table, the query does not show whether the join finds one of these rows or many.
  if (isOfLiteralRows(selected, table, scope)) return pool.stored(scope, name, [table]);
  if (!isOuterJoined(table, scope)) return selected;
  const joined = hasOneValue(selected) ? formulaOfFoundRow(table, selected, formulas) : selected;
  pool.outerJoined.add(joined);
  return joined;
}
