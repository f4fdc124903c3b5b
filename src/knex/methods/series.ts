import uniq from 'lodash/uniq.js';
import { issueOf, ParamError, TemplateError } from '../../errors.js';
import type { RunOptions } from '../../method-options.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { termsOf } from '../../request/tree.js';
import { findRespelt } from '../model/naming.js';
import { toResults } from '../results/pages/pager.js';
import { fetchAllRows } from '../results/run.js';
import { checkGroups } from '../results/series/group-checks.js';
import type { GroupFilter } from '../results/series/group-filters.js';
import type { ReportRows } from '../results/series/report-rows.js';
import { TimeReport } from '../results/series/time-report.js';
import { KnexReport } from './report.js';

/** The options of `series()`. */
export interface SeriesOptions<Fill = unknown> extends RunOptions {
  /** What an added row has for its measures: one value, or an object by column. It is `null` by default. */
  readonly fill?: Fill;
  /**
   * The result columns that tell the rows of one period apart. Every other one but the period is then a measure. Pass it
   * where a `TemplateError` asks for it.
   */
  readonly groups?: readonly string[];
  /** The result column that is the time axis, where the query has several periods. */
  readonly period?: string;
}

/** Checks the options `groups` and `period`. */
export function checkNamedColumns(method: string, { groups = [], period }: SeriesOptions): void {
  const fail = (problem: string) => new TemplateError(`${method}() ${problem}`);
  if (!Array.isArray(groups) || groups.some((name) => typeof name !== 'string'))
    throw fail("needs a list of result columns for the option groups, such as ['shop']");
  if (period === undefined) return;
  if (typeof period !== 'string') throw fail('needs the name of a result column for the option period');
  if (groups.includes(period)) throw fail(`has ${period} as its period, so it cannot be one of its groups`);
}

const FILTER_NAMES: Readonly<Record<string, string>> = {
  having: 'a HAVING',
  where: 'a condition on a measure',
  on: 'a condition on a measure',
};

export const describeFilter = ({ clause }: GroupFilter) => FILTER_NAMES[clause] ?? 'a LIMIT or an OFFSET';

/** A period whose rows were filtered out would look empty. */
function refuseGroupFilters(filters: readonly GroupFilter[], { draft }: ParsedRequest): void {
  const why = 'it would make a period look empty that is not';
  const sentFor = ({ site }: GroupFilter) =>
    draft.parts
      .flatMap(termsOf)
      .filter(({ parameter }) => parameter.usages.some((usage) => usage.site === site));
  const paths = uniq(filters.flatMap(sentFor).map(({ path }) => path));
  const fixed = filters.find((filter) => sentFor(filter).length === 0);
  if (paths.length > 0)
    throw new ParamError(
      paths.map((path) => issueOf(path, 'not_allowed', `cannot be used in a series: ${why}`)),
    );
  if (fixed) throw new TemplateError(`series() cannot run a query that has ${describeFilter(fixed)}: ${why}`);
}

/** The keys under which the rows have their periods and their groups. All the others are measures. */
export interface Dimensions {
  readonly periods: readonly string[];
  readonly groups: readonly string[];
}

/** `result` is one of the rows after the application's `postProcessResponse`, which may have respelt its keys. */
export function dimensionsOf({ periods, groups }: ReportRows, result: unknown): Dimensions {
  const keys = Object.keys(result ?? {});
  const respelt = (key: string) => findRespelt(key, keys) ?? key;
  return { periods: periods.map(({ key }) => respelt(key)), groups: groups.map(respelt) };
}

export async function fetchSeries(
  report: KnexReport,
  params: unknown,
  options: SeriesOptions,
): Promise<{ rows: unknown[] } & Dimensions> {
  checkNamedColumns('series', options);
  const request = report.parser.parse(params, { purpose: 'page' });
  const rows = report.rowsOf(request);
  const timeReport = new TimeReport(rows, {
    ...options,
    method: 'series',
    limits: report.parser.settings.limits,
  });
  const { axis, filters, columns } = timeReport;
  if (!axis || (columns.isCalendar && filters.length > 0))
    return { rows: await toResults(rows, (await fetchAllRows(rows)).rows), periods: [], groups: [] };
  refuseGroupFilters(filters, request);

  const { range } = timeReport;
  // Too many periods are refused before the database is asked.
  timeReport.pointsOf(range);
  const fetched = await timeReport.fetch();
  checkGroups(timeReport, [fetched]);
  const results = await toResults(rows, [...timeReport.withoutGaps(fetched, range, options.fill)]);
  return { rows: results, ...dimensionsOf(fetched, results[0]) };
}
