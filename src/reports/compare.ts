import { filtersRowsIn } from '../contract/clause-name.js';
import { isRowCount } from '../contract/site.js';
import { TemplateError } from '../errors.js';
import { toResults } from '../knex/results/pages/pager.js';
import { pointKeyOf, type AxisPoint } from '../knex/results/series/gaps.js';
import { withoutGroupFilters } from '../knex/results/series/group-filters.js';
import { groupKeyOf } from '../knex/results/series/report-rows.js';
import { TimeReport } from '../knex/results/series/time-report.js';
import type { Row } from '../knex/run/executor.js';
import { settingProblem } from '../placeholders/check-spec.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { toDateText } from '../values/time/calendar.js';
import { startsDay, type TimeRange } from '../values/time/range.js';
import { atMillisecond } from '../values/time/time.js';
import { wallTimeOf } from '../values/time/zone.js';
import { earlierRequest } from './earlier-request.js';
import { Report } from './report.js';
import { describeFilter, type SeriesOptions } from './series.js';

/** The options of `compare()`. */
export interface CompareOptions<Fill = unknown> extends SeriesOptions<Fill> {
  /** The earlier range: the one just before (`previous`, the default), or the same one a year before. */
  readonly to?: 'previous' | 'year';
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
  readonly range: TimeRange;
}

function sideOf(report: Report, request: ParsedRequest): Side {
  const timeReport = new TimeReport('compare', report.rowsOf(request), report.parser.settings.limits);
  return { report: timeReport, range: timeReport.range(request.unfixedBySite) };
}

/** Each row by what pairs it: its groups, and its period's place in the range. */
function byPairKey(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, number> {
  const positions = new Map(rows.map((row, i) => [keyOf(row), i]));
  if (positions.size < rows.length)
    throw new TemplateError(
      'compare() cannot pair the rows, as two have the same groups. Select all that the query groups by',
    );
  return positions;
}

export async function fetchComparison(
  report: Report,
  params: unknown,
  field: string,
  { to = 'previous', fill }: CompareOptions,
): Promise<ComparedReport<unknown>> {
  const problem =
    typeof field === 'string' ? settingProblem('to', to, ['previous', 'year']) : "needs a field's name";
  if (problem) throw new TemplateError(`compare() ${problem}`);
  const request = report.parser.parse(params, { purpose: 'page' });
  const ranges = earlierRequest(report, request, field, to);
  const now = sideOf(report, request);
  checkFilters(now.report);
  const before = sideOf(report, withoutGroupFilters(ranges.earlier, now.report));
  // The periods of another column have not been moved, and are paired as they are.
  const isMoved = now.range.start !== before.range.start;
  const [pointsNow, pointsBefore] = [now.report.pointsOf(now.range), before.report.pointsOf(before.range)];
  const isFiltered = now.report.filters.length > 0;

  const fetchingNow = now.report.fetch();
  // One connection runs one query at a time.
  if (now.report.rows.executor.hasOneConnection) await fetchingNow;
  const [fetchedNow, fetchedBefore] = await Promise.all([fetchingNow, before.report.fetch(true)]);
  const rowsNow = isFiltered ? fetchedNow.rows : now.report.withoutGaps(fetchedNow, now.range, fill);
  const rowsBefore = before.report.withoutGaps(fetchedBefore, before.range, fill);

  const groupKey = groupKeyOf(fetchedNow, fetchedBefore);
  const keyIn = (points: readonly AxisPoint[]) => {
    const places = new Map(isMoved ? points.map((point, i) => [point.join(), i]) : []);
    return (row: Row) =>
      `${places.get(pointKeyOf(row, fetchedNow)) ?? pointKeyOf(row, fetchedNow)} ${groupKey(row)}`;
  };
  const [keysNow, keysBefore] = [
    byPairKey(rowsNow, keyIn(pointsNow)),
    byPairKey(rowsBefore, keyIn(pointsBefore)),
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
  };
}
