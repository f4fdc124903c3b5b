// The query's text cannot show what the tables hold. So the groups that it suggests are checked against the rows.
import difference from 'lodash/difference.js';
import once from 'lodash/once.js';
import sumBy from 'lodash/sumBy.js';
import uniqBy from 'lodash/uniqBy.js';
import { conjunctsOf } from '../../../conditions/logic.js';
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

  tellAllRowsApart(keys: readonly string[]): boolean {
    return this.byPeriod(keys) === this.rows.length;
  }

  private keyBy(groups: readonly string[]): (row: Row) => string {
    const [first, ...others] = this.ranges;
    return groupKeyOf({ ...first, groups }, ...others);
  }
}

/** What each check looks at. */
interface Evidence {
  readonly report: TimeReport;
  /** The rows of the first range. The other range has the same columns. */
  readonly fetched: ReportRows;
  readonly count: Combinations;
}

/** The result columns, of some given ones, whose formula passes a test. */
function columnsWhere(
  { columns }: TimeReport,
  keys: readonly string[],
  test: (formula: Formula) => boolean,
): string[] {
  return keys.filter((key) => {
    const formula = columns.formulaOf(nameOfKey(key));
    return formula && test(formula);
  });
}

/** Whether the request lets a column have only one value, as `kind=a` does. */
function isFilteredToOneValue(formula: Formula, { columns, rows }: TimeReport): boolean {
  return columns.shape.fields.some(({ formula: tested, place, field }) => {
    const condition = rows.executor.request.bySite[place.site.index];
    if (!condition || tested !== formula || !place.picksRows || (place.operator ?? 'eq') !== 'eq')
      return false;
    return conjunctsOf(condition).some(
      (part) =>
        part.kind === 'comparison' &&
        part.field === field &&
        part.operator === 'eq' &&
        !part.negated &&
        part.values.length === 1,
    );
  });
}

/** Each subset of the doubtful columns may have to be tried, so with more than these the call asks. */
const MAX_DOUBTFUL_COLUMNS = 6;

/** Whether `compare()` would pair more rows if some of the `doubtful` groups were measures. */
function pairsMoreWithout(
  doubtful: readonly string[],
  groups: readonly string[],
  count: Combinations,
): boolean {
  // Each pair makes one combination out of two rows, so fewer combinations mean more pairs.
  const combinations = count.inAllRows(groups);
  const pairsMore = (kept: readonly string[], undecided: readonly string[]): boolean => {
    // More groups than these could only pair fewer rows.
    if (count.tellAllRowsApart(kept)) return count.inAllRows(kept) < combinations;
    const [next, ...others] = undecided;
    if (next === undefined || !count.tellAllRowsApart([...kept, ...undecided])) return false;
    return pairsMore([...kept, next], others) || pairsMore(kept, others);
  };
  return pairsMore(difference(groups, doubtful), doubtful);
}

/** The groups that may be measures and tell no two rows of a period apart, if their role could change the result. */
function unprovenGroups({ report, fetched: { groups, periods }, count }: Evidence): string[] {
  const needsProof = (formula: Formula) =>
    report.columns.roles.roleOf(formula) !== 'group' && !isFilteredToOneValue(formula, report);
  const withAllGroups = once(() => count.byPeriod(groups));
  const tellsRowsApart = (key: string) => count.byPeriod(difference(groups, [key])) < withAllGroups();
  const doubtful = columnsWhere(report, groups, needsProof).filter((key) => !tellsRowsApart(key));
  if (doubtful.length === 0) return [];
  const mayChangeResult =
    periods.length > 0 || doubtful.length > MAX_DOUBTFUL_COLUMNS || pairsMoreWithout(doubtful, groups, count);
  return mayChangeResult ? doubtful : [];
}

/** The columns that are selected beside GROUP BY, if they have two values for one group. */
function varyingColumns({ report, fetched: { groups }, count }: Evidence): string[] {
  const beside = columnsWhere(report, groups, (one) => report.columns.roles.isBesideSelectedKeys(one));
  const varies = beside.length > 0 && count.inAllRows(difference(groups, beside)) < count.inAllRows(groups);
  return varies ? beside : [];
}

/** The measures that may be groups, if two rows have the same period and groups. */
function missingGroups({ report, fetched, count }: Evidence): string[] {
  const { roles } = report.columns;
  const { groups, periods } = fetched;
  const measures = periods.length > 0 ? measuresOf(fetched) : [];
  const forKeys = columnsWhere(report, measures, (one) => roles.mayStandForKey(one));
  const stored = columnsWhere(report, measures, (one) => roles.mayBeStoredGroup(one));
  if (forKeys.length + stored.length === 0 || count.tellAllRowsApart(groups)) return [];
  if (forKeys.length > 0) return forKeys;
  // In a table of totals, the values of a group come again in other periods.
  const recurring = stored.filter((key) => count.inAllRows([key]) < count.byPeriod([key]));
  return count.tellAllRowsApart([...groups, ...recurring]) ? recurring : [];
}

/** Throws a `TemplateError` that asks for the option `groups` if the rows leave a column's role in doubt. */
export function checkGroups(report: TimeReport, ranges: NonEmpty<ReportRows>): void {
  const { columns } = report;
  const [fetched] = ranges;
  const count = new Combinations(ranges);
  if (columns.hasNamedGroups || count.rows.length === 0) return;
  for (const check of [unprovenGroups, varyingColumns, missingGroups]) {
    const doubtful = check({ report, fetched, count });
    if (doubtful.length > 0)
      throw columns.askForGroups(
        doubtful.map(nameOfKey),
        difference(fetched.groups, doubtful).map(nameOfKey),
      );
  }
}
