// All that one page asks of its template.
import { ParamError } from '../../errors.js';
import type { Dimensions } from '../../knex/methods/series.js';
import type { PageMeta } from '../../reports/page.js';
import type { Facet } from '../../reports/report.js';
import type { Servable } from '../../servable.js';
import { askedComparison, fetchComparison, withoutCompareKey, type Comparison } from '../comparison.js';
import type { NamedReport } from '../reports.js';
import { byColumn, rowReaderOf, type Row } from '../values.js';

/** Every row in the order of its period, and not one page. */
export interface Timeline extends Dimensions {
  readonly pairs: readonly { readonly current: Row; readonly previous?: Row | null }[];
}

export interface Answer {
  /** The request, with a range if a comparison has picked one. */
  readonly params: URLSearchParams;
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  readonly meta: PageMeta;
  readonly totals: Row;
  readonly facets: Readonly<Record<string, Facet[]>>;
  readonly comparison: Comparison | undefined;
  readonly timeline: Timeline | undefined;
  /** Why a chart or a comparison is missing. */
  readonly notice: string | undefined;
}

/** More checkboxes would be a list to scroll through. */
const FACET_SIZE = 12;

/** The table is still of use if only the chart or the comparison is refused. */
const returnParamError = (error: unknown) => (error instanceof ParamError ? error : Promise.reject(error));

function noticeOf(missing: string, { issues, message }: ParamError): string {
  const isTooLarge = issues.some(({ code }) => code === 'limit');
  return `There is no ${missing}: ${isTooLarge ? 'it would have too many points. Choose a shorter range, a longer period or fewer groups' : message}.`;
}

async function fetchTimeline(
  { series = {} }: NamedReport,
  source: Servable,
  params: URLSearchParams,
): Promise<Timeline> {
  const { rows, ...dimensions } = await source.series!(params, series);
  const read = await rowReaderOf(source);
  return { ...dimensions, pairs: rows.map((row) => ({ current: read(row) as Row })) };
}

const timelineOf = ({ rows, periods, groups }: Comparison): Timeline => ({
  periods,
  groups,
  pairs: rows.flatMap(({ current, previous }) => (current ? { current, previous } : [])),
});

export async function fetchAnswer(
  report: NamedReport,
  source: Servable,
  sent: URLSearchParams,
): Promise<Answer> {
  const { template } = source;
  const { count, totals: aggregates, facets: counted, chart } = report;
  // This throws for an unknown kind of comparison. Any other refusal to compare still leaves the rows to show.
  askedComparison(sent, report);
  const compared = await fetchComparison(report, source, sent).catch(returnParamError);
  const comparison = compared instanceof ParamError ? undefined : compared;
  const params = comparison?.params ?? sent;
  const own = withoutCompareKey(params, report);
  // Its error names every bad parameter, so the others wait for it.
  const { results, meta } = await template.page(own, { count });
  const fetchLines = async () => (comparison ? timelineOf(comparison) : fetchTimeline(report, source, own));
  const [read, columns, totals, facets, timeline] = await Promise.all([
    rowReaderOf(source),
    results.length > 0 ? source.columnsOf(own, results) : source.fetchColumns(own),
    aggregates ? template.totals(own, aggregates) : {},
    counted ? template.facets(own, counted, { size: FACET_SIZE, zeros: true }) : {},
    chart?.type === 'line' ? fetchLines().catch(returnParamError) : undefined,
  ]);
  const notices = [
    compared instanceof ParamError && noticeOf('comparison', compared),
    timeline instanceof ParamError && noticeOf('chart', timeline),
  ];
  return {
    params,
    columns,
    rows: results.map((row) => byColumn(read(row), columns)),
    meta,
    totals: read(totals) as Row,
    facets,
    comparison,
    timeline: timeline instanceof ParamError ? undefined : timeline,
    notice: notices.filter(Boolean).join(' ') || undefined,
  };
}
