// Whether a result column beside the time axis is a group or a measure.
import uniq from 'lodash/uniq.js';
import { tokensOfColumn } from '../../model/expressions.js';
import { selectsWithoutFrom, type FromTable } from '../../model/scope.js';
import { Dependencies } from './dependencies.js';
import {
  formulasIn,
  isConstant,
  storedColumnsIn,
  type Formula,
  type StoredColumn,
  type UnionFormula,
} from './formula.js';
import { Joins } from './joins.js';
import { QueryShape } from './query-shape.js';
import type { AxisColumn } from './time-axis.js';

/**
 * A `group` tells the rows of one period apart, or depends only on such columns. All else is a `measure`.
 * The role is `unknown` if it depends on what the tables hold. An `unproven` column is a group if the rows show it.
 */
export type ColumnRole = 'group' | 'measure' | 'unknown' | 'unproven';

/** The role of what is computed from several formulas. */
const roleOfAll = (roles: readonly ColumnRole[]): ColumnRole =>
  (['measure', 'unknown', 'unproven'] as const).find((role) => roles.includes(role)) ?? 'group';

export class ColumnRoles {
  readonly dependencies: Dependencies;
  private readonly joins: Joins;

  constructor(
    private readonly shape: QueryShape,
    private readonly axis: readonly AxisColumn[],
  ) {
    this.dependencies = new Dependencies(shape, axis);
    this.joins = new Joins(shape, this.dependencies);
  }

  roleOf(formula: Formula): ColumnRole {
    const ofKey = this.shape.keys.includes(formula) ? this.roleOfKey(formula) : undefined;
    if (ofKey) return ofKey;
    if (formula.kind === 'aggregate' || formula.kind === 'moved') return 'measure';
    if (formula.kind === 'union') return this.roleOfUnion(formula);
    if (this.dependencies.repeats(formula))
      return this.isUngrouped(formula) ? 'measure' : this.roleBesideKeys();
    if (formula.kind === 'stored') return this.roleOfStored(formula);
    if (this.dependencies.ownTimes.has(formula) || this.mayBeAggregate(formula)) return 'measure';
    return roleOfAll(this.inputsOf(formula).map((input) => this.roleOf(input)));
  }

  /** Whether a measure may stand for a key that is not selected, as `max(name)` does beside `group by id`. */
  mayStandForKey(formula: Formula): boolean {
    // In a series of a calendar table, a column whose role is not known is treated as a measure.
    if (this.roleOf(formula) !== 'measure') return true;
    const isGroupKey = (part: Formula) => this.shape.keys.includes(part) && this.roleOf(part) === 'group';
    const isSelected = this.dependencies.settledBy(
      this.shape.columns.map((column) => column.formula).filter((one) => this.roleOf(one) === 'group'),
    );
    const mayName = (part: Formula) =>
      (part.kind === 'aggregate' && part.picksValue) || this.mayBeAggregate(part) || isGroupKey(part);
    return this.shape.keys.some((key) => !isSelected(key)) && formulasIn(formula).some(mayName);
  }

  /** Whether a measure may be a group of a table or a view that already holds totals, as `shop` is in monthly totals by shop. */
  mayBeStoredGroup(formula: Formula): boolean {
    return this.isUngrouped(formula) && !this.dependencies.dependsOnAxis(formula);
  }

  /**
   * Whether it is selected beside a GROUP BY whose keys are all selected too. It should then have one value for each group,
   * which SQLite and MariaDB do not check.
   */
  isBesideSelectedKeys(formula: Formula): boolean {
    if (!this.isBesideKeys(formula)) return false;
    const { keys, columns } = this.shape;
    const others = columns.map((column) => column.formula).filter((one) => !this.isBesideKeys(one));
    return keys.every(this.dependencies.settledBy(others));
  }

  private isBesideKeys(formula: Formula): boolean {
    if (this.shape.keys.includes(formula) || this.isUngrouped(formula)) return false;
    return formula.kind === 'stored' || formula.inputs.some((input) => this.isBesideKeys(input));
  }

  /** In `coalesce(a.kind, b.kind)`, an outer join's copy of the other column adds nothing. */
  private inputsOf(formula: Formula): readonly Formula[] {
    if (formula.kind !== 'coalesce') return formula.inputs;
    const certain = formula.inputs.filter((input) => !this.isNullInSomePeriods(input));
    return certain.some((input) => !isConstant(input)) ? certain : formula.inputs;
  }

  /** Returns `undefined` for a key that tells no rows apart, because the period and the other keys settle it. */
  private roleOfKey(key: Formula): ColumnRole | undefined {
    const { shape, dependencies, joins } = this;
    if (this.isNullInSomePeriods(key)) return 'measure';
    const others = shape.keys.filter((other) => other !== key);
    const isJoined = storedColumnsIn(key).some(
      (column) => !dependencies.dependsOnAxis(column) && joins.isJoinedByPeriod(column, others),
    );
    if (!dependencies.dependsOnTime(key)) {
      const mayBeMeasure = isJoined || dependencies.mayBeLabel(key) || this.mayDependOnNullKey(key, others);
      return mayBeMeasure && !dependencies.isSameInAllRows(key) ? 'unproven' : 'group';
    }
    const otherColumns = shape.columns
      .map(({ formula }) => formulasIn(formula))
      .filter((parts) => !parts.includes(key));
    const selected = others.filter((other) => otherColumns.flat().includes(other));
    if (dependencies.settledBy(selected)(key)) return undefined;
    if (dependencies.showsTime(key) || dependencies.settledBy(others)(key)) return 'unknown';
    return isJoined || dependencies.isOnlyTime(key) ? 'unproven' : 'group';
  }

  /** Whether it is an outer join's copy of another column, which is NULL in each period or range that has no such row. */
  private isNullInSomePeriods(formula: Formula): boolean {
    const { formulas, ungroupedArms } = this.shape;
    const isCopy =
      formulas.pool.outerJoined.has(formula) &&
      [...this.shape.withEquals([formula])].some((one) => !formulas.pool.outerJoined.has(one));
    if (!isCopy) return false;
    const isOfTime = (one: Formula) => this.dependencies.dependsOnAxis(one);
    return this.shape.filters.some(
      ({ scope, table, equalities }) =>
        ungroupedArms.includes(scope) &&
        equalities.flat().includes(formula) &&
        (equalities.flat().some(isOfTime) || (!!table?.scope && formulas.isMoved(table.scope))),
    );
  }

  /** Whether it may depend on another key, as a name does on an id, which an outer join leaves NULL in some periods or ranges. */
  private mayDependOnNullKey(key: Formula, otherKeys: readonly Formula[]): boolean {
    const isNullKey = (other: Formula) =>
      !this.dependencies.dependsOnAxis(other) && this.isNullInSomePeriods(other);
    return this.shape.formulas.pool.outerJoined.has(key) && otherKeys.some(isNullKey);
  }

  /** A constant says nothing, as it may pad a measure or name a group. A table's column counts if no arm groups. */
  private roleOfUnion(union: UnionFormula): ColumnRole {
    if (this.isNullInSomePeriods(union)) return 'measure';
    const varying = union.inputs.filter((arm) => !isConstant(arm));
    const grouped = varying.filter((arm) => !this.isUngrouped(arm));
    const ofRecursion = grouped.length === 0 ? this.roleInRecursion(union) : undefined;
    if (ofRecursion) return ofRecursion;
    const roles = uniq((grouped.length > 0 ? grouped : varying).map((arm) => this.roleOf(arm)));
    return roles.length > 1 ? 'unknown' : (roles[0] ?? 'group');
  }

  /** The role of a column that a recursive CTE computes at each step, if the period comes from that CTE too. */
  private roleInRecursion({ firstArm, eachStep, inputs }: UnionFormula): ColumnRole | undefined {
    const time = [...this.dependencies.ownTimes].find(
      (one) => one.kind === 'union' && one.firstArm === firstArm,
    );
    if (time?.kind !== 'union') return undefined;
    // If a step may move on to another period, its number may only label that period.
    if (eachStep === 'counts') return time.eachStep === 'keeps' ? 'group' : 'unproven';
    // A constant in the first arm does not show the role, and later steps may compute the column from a measure.
    return eachStep === 'computes' && inputs.some(isConstant) ? 'unknown' : undefined;
  }

  /** Whether it is made only of the columns of rows that reach the result as they are. */
  private isUngrouped(formula: Formula): boolean {
    return formulasIn(formula).every(
      (part) =>
        part.kind !== 'aggregate' &&
        (part.kind !== 'stored' || this.shape.ungroupedArms.includes(part.scope)),
    );
  }

  /** A function that is not known here, of a column that the query does not group by. */
  private mayBeAggregate(formula: Formula): boolean {
    if (formula.kind !== 'function' || !formula.isUnknown || this.shape.keys.includes(formula)) return false;
    const isSettled = this.dependencies.settledBy(this.shape.keys);
    return formula.inputs.some((input) => !this.isUngrouped(input) && !isSettled(input));
  }

  /** A column that is selected beside GROUP BY depends on the keys, as a name does on an id. */
  private roleBesideKeys(): ColumnRole {
    const roles = this.shape.keys.map((key) => this.roleOfKey(key));
    if (roles.includes('group')) return 'group';
    return roles.includes('unproven') ? 'unknown' : 'measure';
  }

  private roleOfStored(column: StoredColumn): ColumnRole {
    const { shape, axis, dependencies, joins } = this;
    if (dependencies.dependsOnAxis(column) || this.isNullInSomePeriods(column)) return 'measure';
    if (!this.isUngrouped(column))
      return joins.isJoinedByPeriod(column, shape.keys) ? 'measure' : this.roleBesideKeys();
    if ([...shape.withEquals([column])].some((one) => shape.keys.includes(one))) return 'group';
    if (column.scope.outline.distinct === 'on') return 'unknown';
    if (axis.length === 0 && this.isPickedByRange(column)) return this.roleByUniqueKey(column);
    // A row with a period of its own has its measures beside it.
    const isOfAxisRow = (table: FromTable) => dependencies.ownTables.includes(table);
    const groupsNothing = shape.outerArms.length === shape.ungroupedArms.length;
    const mayBeOfLiteralRows = column.tables.some(selectsWithoutFrom);
    const isBesidePeriod = (groupsNothing && !mayBeOfLiteralRows) || column.tables.every(isOfAxisRow);
    if (axis.length > 0 && isBesidePeriod) return 'measure';
    return column.tables.some(isOfAxisRow) || joins.isJoinedByTime(column) ? 'unknown' : 'group';
  }

  /** Whether the range of a comparison picks the rows of a column's table, so that the earlier rows are other ones. */
  private isPickedByRange({ tables }: StoredColumn): boolean {
    const moved = this.shape.rangeFields.filter(({ formula }) =>
      storedColumnsIn(formula).some((one) => one.tables.some((table) => tables.includes(table))),
    );
    // One `value()` is only one end of it.
    return moved.length > 1 || moved.some(({ place }) => place.site.role !== 'value');
  }

  /** The template's `key` says what tells such rows apart. */
  private roleByUniqueKey(column: StoredColumn): ColumnRole {
    const { rows, formulas } = this.shape;
    const { scope, ordering } = rows.layout;
    const key = (ordering?.key ?? []).map((one) => formulas.of(scope, tokensOfColumn(one) ?? []));
    const isSelected = key.length > 0 && key.every((part) => this.shape.selects(part));
    if (!isSelected) return 'unknown';
    return key.includes(column) ? 'group' : 'measure';
  }
}
