import { filtersRowsIn } from '../../contract/clause-name.js';
import { isRowCount } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { settingProblem } from '../../placeholders/check-spec.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { toDateText } from '../../values/time/calendar.js';
import { intersection, startsDay, type TimeRange } from '../../values/time/range.js';
import { atMillisecond } from '../../values/time/time.js';
import { wallTimeOf } from '../../values/time/zone.js';
import { toResults } from '../results/pages/pager.js';
import { closedBy } from '../results/series/axis-range.js';
import { pointKeyOf, type AxisPoint } from '../results/series/gaps.js';
import { checkGroups } from '../results/series/group-checks.js';
import { withoutGroupFilters } from '../results/series/group-filters.js';
import { groupKeyOf } from '../results/series/report-rows.js';
import { TimeReport } from '../results/series/time-report.js';
import type { Row } from '../run/executor.js';
import type { RangeName } from './compared-range.js';
import { earlierRequest } from './earlier-request.js';
import { KnexReport } from './report.js';
import {
  checkNamedColumns,
  describeFilter,
  dimensionsOf,
  type Dimensions,
  type SeriesOptions,
} from './series.js';

/** The options of `compare()`. */
export interface CompareOptions<Fill = unknown> extends SeriesOptions<Fill> {
  /**
   * The earlier range: the one just before (`previous`, the default), the same one a year before (`year`), or as many days
   * just before, whatever the months are (`length`).
   */
  readonly to?: 'previous' | 'year' | 'length';
}

/** Both ends are included. They are dates if the range is whole days, and otherwise ISO text in UTC. */
interface RangeText {
  start: string;
  end: string;
}

/** What `compare()` returns. */
export interface ComparedReport<Row> {
  /** Each row of the current range beside the same row of the earlier one. A side that has no such row is `null`. */
  rows: { current: Row | null; previous: Row | null }[];
  /** The request's range. */
  current: RangeText;
  /** The earlier range. */
  previous: RangeText;
}

function toRangeText({ start, end }: TimeRange, zone: string | undefined): RangeText {
  const isDays = startsDay(start, zone) && startsDay(end, zone);
  const write = (instant: number) =>
    isDays ? toDateText(wallTimeOf(instant, zone)) : atMillisecond(instant);
  return { start: write(start), end: write(end - 1) };
}

/** The outermost HAVING and LIMIT can be taken off the query. Any other group filter has to be a placeholder. */
function checkFilters({ filters, rows: { layout } }: TimeReport): void {
  for (const filter of filters) {
    const { scope, clause, site } = filter;
    const isOutermost = scope.outline.id === layout.scope.outline.id && !filtersRowsIn(clause);
    if (isOutermost && (clause === 'having' || !scope.outline.hasRollup)) continue;
    if (!site || (site.required && isRowCount(site)))
      throw new TemplateError(
        `compare() cannot take ${describeFilter(filter)} off this query for the earlier range. Put it in the outermost query's HAVING or LIMIT, or make it an optional placeholder`,
      );
  }
}

/** One of the two ranges. */
interface Side {
  readonly report: TimeReport;
  /** The periods of the request's range. A period is paired by its place among them. */
  readonly points: readonly AxisPoint[];
  /** The part of the range that the server's own conditions leave. Only there is a period with no row empty. */
  readonly range: TimeRange;
}

function sideOf(report: TimeReport, request: ParsedRequest, compared: TimeRange): Side {
  // The periods of another column have not been moved, and are paired as they are.
  if (!report.isAxisMoved) return { report, points: [], range: report.range };
  const asked = closedBy(report.rangeBy(request.unfixedBySite), [compared]);
  return { report, points: report.pointsOf(asked), range: intersection([asked, report.range]) };
}

/** Each row by what pairs it: its groups, and its period's place in the range. */
function byPairKey(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, number> {
  const positions = new Map(rows.map((row, i) => [keyOf(row), i]));
  if (positions.size < rows.length)
    throw new TemplateError(
      'compare() cannot pair the rows, as two have the same groups. Select all that the query groups by, or name the groups in the option groups',
    );
  return positions;
}

const isPair = (range: unknown) =>
  Array.isArray(range) && range.length === 2 && range.every((name) => typeof name === 'string');

export async function fetchComparison(
  report: KnexReport,
  params: unknown,
  range: RangeName,
  options: CompareOptions,
): Promise<ComparedReport<unknown> & Dimensions> {
  const { to = 'previous', fill } = options;
  const problem =
    typeof range === 'string' || isPair(range)
      ? settingProblem('to', to, ['previous', 'year', 'length'])
      : "needs a field's name, or the names of two parameters, such as ['from', 'until']";
  if (problem) throw new TemplateError(`compare() ${problem}`);
  checkNamedColumns('compare', options);
  const request = report.parser.parse(params, { purpose: 'page' });
  const ranges = earlierRequest(report, request, range, to);
  const { limits } = report.parser.settings;
  const timeReportOf = (one: ParsedRequest) =>
    new TimeReport(report.rowsOf(one), {
      ...options,
      method: 'compare',
      limits,
      movedFields: ranges.movedFields,
    });
  const now = sideOf(timeReportOf(request), request, ranges.current);
  checkFilters(now.report);
  const earlier = withoutGroupFilters(ranges.earlier, now.report);
  const before = sideOf(timeReportOf(earlier), earlier, ranges.previous);
  const isFiltered = now.report.filters.length > 0;

  const fetchingNow = now.report.fetch();
  // One connection runs one query at a time.
  if (now.report.rows.executor.hasOneConnection) await fetchingNow;
  const [fetchedNow, fetchedBefore] = await Promise.all([fetchingNow, before.report.fetch(true)]);
  checkGroups(now.report, [fetchedNow, fetchedBefore]);
  const rowsNow = isFiltered ? fetchedNow.rows : now.report.withoutGaps(fetchedNow, now.range, fill);
  const rowsBefore = before.report.withoutGaps(fetchedBefore, before.range, fill);

  const groupKey = groupKeyOf(fetchedNow, fetchedBefore);
  const keyIn = (points: readonly AxisPoint[]) => {
    const places = new Map(points.map((point, i) => [point.join(), i]));
    return (row: Row) =>
      `${places.get(pointKeyOf(row, fetchedNow)) ?? pointKeyOf(row, fetchedNow)} ${groupKey(row)}`;
  };
  const [keysNow, keysBefore] = [
    byPairKey(rowsNow, keyIn(now.points)),
    byPairKey(rowsBefore, keyIn(before.points)),
  ];
  const current = await toResults(now.report.rows, [...rowsNow]);
  const previous = await toResults(before.report.rows, [...rowsBefore]);
  const onlyBefore = isFiltered ? [] : [...keysBefore.keys()].filter((key) => !keysNow.has(key));
  return {
    rows: [...keysNow.keys(), ...onlyBefore].map((key) => ({
      current: current[keysNow.get(key) ?? -1] ?? null,
      previous: previous[keysBefore.get(key) ?? -1] ?? null,
    })),
    current: toRangeText(ranges.current, ranges.zone),
    previous: toRangeText(ranges.previous, ranges.zone),
    ...dimensionsOf(fetchedNow, current[0] ?? previous[0]),
  };
}
