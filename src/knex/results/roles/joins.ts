// A table that is joined on by time may have one row for each period, as a budget does, or many, as sales do.
import { outputsOf } from '../../model/lineage.js';
import type { FromTable } from '../../model/scope.js';
import { Dependencies } from './dependencies.js';
import {
  formulasIn,
  isConstant,
  storedColumnsIn,
  type AggregateFormula,
  type Formula,
  type StoredColumn,
} from './formula.js';
import { QueryShape } from './query-shape.js';

/** What the tables of a report are joined on by. */
export class Joins {
  constructor(
    private readonly shape: QueryShape,
    private readonly dependencies: Dependencies,
  ) {}

  /**
   * Whether a column that the query groups by may be a measure all the same. That is so if the period and the other keys
   * are all that its table is joined on by.
   */
  isJoinedByPeriod(column: StoredColumn, otherKeys: readonly Formula[]): boolean {
    const { dependencies } = this;
    const isSettled = dependencies.settledBy(otherKeys);
    const isByPeriod = (table: FromTable, seen: readonly FromTable[]): boolean => {
      if (seen.includes(table) || this.isSummed(table)) return false;
      if (this.hasPeriodColumn(table)) return true;
      const isTime = (link: Formula) => dependencies.dependsOnAxis(link);
      const isOfSuchTable = (link: Formula) =>
        link.kind === 'stored' &&
        !this.equalsGroup(link) &&
        link.tables.some((other) => isByPeriod(other, [...seen, table]));
      const links = this.linksOf(table, isTime);
      const byTime = links.filter((link) => isTime(link) || isOfSuchTable(link));
      return (
        byTime.length > 0 &&
        links.every((link) => isSettled(link) || dependencies.isOnlyTime(link) || isOfSuchTable(link))
      );
    };
    return !this.equalsGroup(column) && column.tables.some((table) => isByPeriod(table, []));
  }

  /** Whether the row that a column is of may be another one in another period or range. */
  isJoinedByTime(column: StoredColumn, seen: readonly FromTable[] = []): boolean {
    const { dependencies } = this;
    const isTime = (link: Formula) =>
      !isConstant(link) && (dependencies.dependsOnTime(link) || dependencies.dependsOnRangeColumn(link));
    const isByTime = (table: FromTable) =>
      this.linksOf(table, isTime).some(
        (link) => isTime(link) || (link.kind === 'stored' && this.isJoinedByTime(link, [...seen, table])),
      );
    return (
      !this.equalsGroup(column) && column.tables.some((table) => !seen.includes(table) && isByTime(table))
    );
  }

  /** Whether a join sets a column equal to one that has nothing to do with time, as `budget.kind = sale.kind` does. */
  private equalsGroup(column: StoredColumn): boolean {
    const { shape, dependencies } = this;
    const isGroup = (other: Formula) =>
      other !== column &&
      !dependencies.dependsOnTime(other) &&
      (shape.keys.includes(other) ||
        (other.kind === 'stored' && other.tables.every((table) => this.isSummed(table))));
    return [...shape.withEquals([column])].some(isGroup);
  }

  /** What a table's columns are compared with: in its own ON, and in each clause that compares them with a time. */
  private linksOf(table: FromTable, isTime: (link: Formula) => boolean): Formula[] {
    const isOfTable = (formula: Formula) =>
      storedColumnsIn(formula).some(
        (one) => one.tables.includes(table) && !this.dependencies.ownTimes.has(one),
      );
    const outside = (formula: Formula): Formula[] =>
      isOfTable(formula) ? formula.inputs.flatMap(outside) : [formula];
    return this.shape.filters.flatMap((filter) => {
      const links = filter.conditions.filter(isOfTable).flatMap(outside);
      return filter.table === table || links.some(isTime) ? links : [];
    });
  }

  /** Whether the axis is made from a column of the table that a join sets equal to a period, and so has one value for each. */
  private hasPeriodColumn(table: FromTable): boolean {
    return [...this.dependencies.ownTimes].some(
      (time) =>
        time.kind === 'stored' &&
        time.tables.every((one) => one === table) &&
        [...this.shape.withEquals([time])].some(({ kind }) => kind === 'period'),
    );
  }

  /** Whether the query sums up the table's rows, so that it has many for a period. */
  private isSummed(table: FromTable): boolean {
    const { arms, formulas } = this.shape;
    const isOnlyTable = (tables: readonly FromTable[]) =>
      tables.length > 0 && tables.every((one) => one === table);
    const sumsTable = ({ scope, picksValue, inputs }: AggregateFormula) =>
      isOnlyTable(scope.tables) ||
      (!picksValue && isOnlyTable(inputs.flatMap(storedColumnsIn).flatMap(({ tables }) => tables)));
    return arms
      .flatMap((arm) => outputsOf(arm, formulas.isShown).map((output) => formulas.ofOutput(arm, output)))
      .flatMap(formulasIn)
      .some((part) => part.kind === 'aggregate' && sumsTable(part));
  }
}
