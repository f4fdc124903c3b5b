// The query's text cannot show what the tables hold. So the groups that it suggests are checked against the rows.
import difference from 'lodash/difference.js';
import sumBy from 'lodash/sumBy.js';
import uniqBy from 'lodash/uniqBy.js';
import type { Condition } from '../../../conditions/condition.js';
import type { NonEmpty } from '../../../non-empty.js';
import type { Row } from '../../run/executor.js';
import type { Formula } from '../roles/formula.js';
import { pointKeyOf } from './gaps.js';
import { groupKeyOf, measuresOf, nameOfKey, type ReportRows } from './report-rows.js';
import type { TimeReport } from './time-report.js';

/** Counts the combinations of values that some result columns have, in the ranges of one report. */
class Combinations {
  readonly rows: readonly Row[];

  constructor(private readonly ranges: NonEmpty<ReportRows>) {
    this.rows = ranges.flatMap(({ rows }) => rows);
  }

  inAllRows(keys: readonly string[]): number {
    return uniqBy(this.rows, this.keyBy(keys)).length;
  }

  /** A combination counts once for each period that has it. */
  byPeriod(keys: readonly string[]): number {
    const keyOf = this.keyBy(keys);
    return sumBy(
      this.ranges,
      (range) => uniqBy(range.rows, (row) => `${pointKeyOf(row, range)} ${keyOf(row)}`).length,
    );
  }

  private keyBy(groups: readonly string[]): (row: Row) => string {
    const [first, ...others] = this.ranges;
    return groupKeyOf({ ...first, groups }, ...others);
  }
}

/** Whether the request lets a column have only one value, as `kind=a` does. */
function hasOneValue(formula: Formula, { columns, rows }: TimeReport): boolean {
  return columns.shape.fields.some(({ formula: tested, place, field }) => {
    const isEquality = (part: Condition | undefined): boolean => {
      if (part?.kind === 'all') return part.parts.some(isEquality);
      if (part?.kind !== 'comparison' || part.field !== field) return false;
      return part.operator === 'eq' && !part.negated && part.values.length === 1;
    };
    const isPlain = place.picksRows && (place.operator ?? 'eq') === 'eq';
    return tested === formula && isPlain && isEquality(rows.executor.request.bySite[place.site.index]);
  });
}

/** The result columns whose role the rows contradict, or fail to prove. */
function doubtfulColumnsOf(report: TimeReport, ranges: NonEmpty<ReportRows>): string[] {
  const { columns } = report;
  const { roles } = columns;
  const [{ groups, periods }] = ranges;
  const measures = measuresOf(ranges[0]);
  const count = new Combinations(ranges);
  const among = (keys: readonly string[], isIt: (formula: Formula) => boolean) =>
    keys.filter((key) => {
      const formula = columns.formulaOf(nameOfKey(key));
      return formula && isIt(formula);
    });
  if (count.rows.length === 0) return [];

  const tellsRowsApart = (key: string) => count.byPeriod(difference(groups, [key])) < count.byPeriod(groups);
  const needsProof = (formula: Formula) =>
    roles.roleOf(formula) === 'unproven' && !hasOneValue(formula, report);
  const unproven = among(groups, needsProof).filter((key) => !tellsRowsApart(key));
  if (unproven.length > 0) return unproven;

  const dependent = among(groups, (formula) => roles.shouldBeSettled(formula));
  if (dependent.length > 0 && count.inAllRows(difference(groups, dependent)) < count.inAllRows(groups))
    return dependent;

  // Two rows with the same period and groups show that a key is missing, which a measure may stand for.
  if (periods.length === 0 || count.byPeriod(groups) === count.rows.length) return [];
  const possible = among(measures, (formula) => roles.mayStandForKey(formula));
  if (possible.length > 0) return possible;

  // The groups of a summary come again in other periods, and tell all the rows of a period apart.
  const recurring = among(measures, (formula) => roles.mayBeStoredGroup(formula)).filter(
    (key) => count.inAllRows([key]) < count.byPeriod([key]),
  );
  return count.byPeriod([...groups, ...recurring]) === count.rows.length ? recurring : [];
}

/** Throws a `TemplateError` that asks for the option `groups` if the rows leave a column's role in doubt. */
export function checkGroups(report: TimeReport, ranges: NonEmpty<ReportRows>): void {
  const { columns } = report;
  const doubtful = columns.findsGroups ? doubtfulColumnsOf(report, ranges) : [];
  if (doubtful.length > 0)
    throw columns.askForGroups(
      doubtful.map(nameOfKey),
      difference(ranges[0].groups, doubtful).map(nameOfKey),
    );
}
