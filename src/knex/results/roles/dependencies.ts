import memoize from 'lodash/memoize.js';
import uniq from 'lodash/uniq.js';
import { isAtMost, liesWithin, type TimeUnit } from '../../../sql/time-parts.js';
import type { PeriodUnit } from '../../../values/time/calendar.js';
import type { FromTable } from '../../model/scope.js';
import {
  alternativesOf,
  formulasIn,
  isConstant,
  shownInputsOf,
  storedColumnsIn,
  timesUnder,
  type Formula,
  type PeriodFormula,
} from './formula.js';
import { QueryShape } from './query-shape.js';
import type { AxisColumn } from './time-axis.js';

function unitOf(formula: Formula): TimeUnit | undefined {
  if (formula.kind === 'period') return formula.period.node.unit;
  return formula.kind === 'timePart' ? formula.part.unit : undefined;
}

/** What depends on the time axis, and what some formulas settle. */
export class Dependencies {
  /** The axis, and the columns that it is made from. */
  readonly ownTimes: ReadonlySet<Formula>;
  /** The tables that those columns may be of. */
  readonly ownTables: readonly FromTable[];
  readonly isSameInAllRows: (formula: Formula) => boolean;
  /** `ownTimes`, and all that a join sets equal to them. */
  private readonly times: ReadonlySet<Formula>;
  private readonly periods: readonly Formula[];
  private readonly units: readonly PeriodUnit[];
  private readonly isSettledByAxis: (formula: Formula) => boolean;

  constructor(
    private readonly shape: QueryShape,
    axis: readonly AxisColumn[],
  ) {
    const withAlternatives = (formula: Formula): Formula[] => [
      formula,
      ...alternativesOf(formula).flatMap(withAlternatives),
    ];
    this.periods = axis.flatMap(({ formula }) => withAlternatives(formula));
    this.units = axis.map(({ periods }) => periods[0].period.node.unit);
    this.ownTimes = new Set(this.periods.flatMap(timesUnder));
    this.ownTables = [...this.ownTimes].flatMap((time) => (time.kind === 'stored' ? time.tables : []));
    const equals = [...shape.withEquals([...this.ownTimes])];
    this.times = shape.withEquals(equals.flatMap(timesUnder));
    this.isSettledByAxis = this.settledBy([]);
    this.isSameInAllRows = this.closureOf([]);
  }

  /** Returns a test for what has one value for each period and each combination of some formulas. */
  settledBy(formulas: readonly Formula[]): (formula: Formula) => boolean {
    return this.closureOf([...this.periods, ...formulas]);
  }

  /** Whether it is a part of the time that comes again in every period, as a weekday does in every month. */
  repeats(formula: Formula): boolean {
    if (formula.kind !== 'timePart' || !formula.inputs.every((input) => this.times.has(input))) return false;
    return !this.isSettledByAxis(formula) && this.units.every((unit) => isAtMost(formula.part.cycle, unit));
  }

  /** Whether it may label the period from another column of its table, as `monthname(at)` may beside a month of `day`. */
  mayBeLabel(formula: Formula): boolean {
    if (formula.kind !== 'timePart') return shownInputsOf(formula).some((input) => this.mayBeLabel(input));
    return (
      !formula.part.takesText &&
      this.units.some((unit) => liesWithin(unit, formula.part.unit)) &&
      storedColumnsIn(formula).some(({ tables }) => tables.some((table) => this.ownTables.includes(table)))
    );
  }

  /** Whether it may have other values in another period. */
  readonly dependsOnAxis: (formula: Formula) => boolean = memoize((formula: Formula) => {
    if (this.times.has(formula)) return true;
    if (this.repeats(formula)) return false;
    if (this.isSettledByAxis(formula) && !this.isSameInAllRows(formula)) return true;
    return (formula.kind === 'aggregate' ? formula.keys() : formula.inputs).some((one) =>
      this.dependsOnAxis(one),
    );
  });

  /** Whether it may have other values in another period, or in the earlier range of a comparison. */
  dependsOnTime(formula: Formula): boolean {
    const isMoved = (part: Formula) =>
      part.kind === 'moved' || (part.kind === 'aggregate' && this.shape.formulas.isMoved(part.scope));
    return this.dependsOnAxis(formula) || formulasIn(formula).some(isMoved);
  }

  /** In a comparison with no period, whether it is computed from the column that the range tests. */
  dependsOnRangeColumn(formula: Formula): boolean {
    if (this.periods.length > 0) return false;
    const columns = this.shape.rangeFields.flatMap((one) => storedColumnsIn(one.formula));
    return storedColumnsIn(formula).some((one) => columns.includes(one));
  }

  /** Whether its value may hold a date, which belongs to one period. */
  showsTime(formula: Formula): boolean {
    if (this.repeats(formula)) return false;
    return this.times.has(formula) || shownInputsOf(formula).some((input) => this.showsTime(input));
  }

  /** Whether it is computed from the axis's own time and from nothing else. */
  isOnlyTime(formula: Formula): boolean {
    if (this.ownTimes.has(formula)) return true;
    const inputs = formula.kind === 'aggregate' ? [] : formula.inputs.filter((input) => !isConstant(input));
    return inputs.length > 0 && inputs.every((input) => this.isOnlyTime(input));
  }

  private closureOf(formulas: readonly Formula[]): (formula: Formula) => boolean {
    const known = new Set(formulas.flatMap((one) => [one, ...(one.kind === 'union' ? one.inputs : [])]));

    const periods = formulas.filter((one) => one.kind === 'period');
    const isSettled = memoize((formula: Formula): boolean => {
      if (known.has(formula)) return true;
      if (formula.kind === 'stored') return false;
      if (formula.kind === 'aggregate') return formula.keys().every(isSettled);
      // The arms of a union may have other constants.
      if (formula.kind === 'union' && formula.inputs.every(isConstant))
        return uniq(formula.inputs).length === 1;
      return this.isLabel(formula, known, periods) || formula.inputs.every(isSettled);
    });
    // `a.month = b.month + 1` settles `b.month`, as a period that is shifted stays apart from the others.
    const learn = (formula: Formula) => {
      const [period, ...others] = formulasIn(formula).filter(({ kind }) => kind === 'period');
      const isShifted =
        period && others.length === 0 && storedColumnsIn(formula).length === storedColumnsIn(period).length;
      for (const one of isShifted ? [formula, period] : [formula]) known.add(one);
    };
    for (let size = -1; size < known.size;) {
      size = known.size;
      for (const { table, equalities } of this.shape.filters) {
        const settled = equalities.filter((pair) => pair.some(isSettled));
        // An outer join finds a row or none, and that depends on all of its conditions.
        if (!table || table.join === 'inner' || settled.length === equalities.length)
          settled.flat().forEach(learn);
      }
      isSettled.cache.clear?.();
    }
    return isSettled;
  }

  /** Whether it is a part of a time that is the same in all of a known period, as the name of a month is. */
  private isLabel(formula: Formula, known: ReadonlySet<Formula>, periods: readonly PeriodFormula[]): boolean {
    const [unit, [time]] = [unitOf(formula), formula.inputs];
    if (!unit || !time) return false;
    const isOfAxis = this.times.has(time) && this.periods.some((period) => known.has(period));
    const ofTime = periods.flatMap(({ inputs, period }) => (inputs.includes(time) ? period.node.unit : []));
    return [...ofTime, ...(isOfAxis ? this.units : [])].some((own) => liesWithin(own, unit));
  }
}
