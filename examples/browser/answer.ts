// Everything that a page of the browser asks of its template.
import type { Facet, Page } from 'knex-grinder';
import type { Dataset, Row } from './datasets.js';
import { timelineOf } from './timeline.js';
import type { Timeline } from './timeline.js';

export interface Answer {
  columns: string[];
  page: Page<Row>;
  totals: Row;
  facets: Record<string, Facet[]>;
  /** For a report over time. */
  timeline: Timeline | undefined;
}

/** The dataset's columns, less the options that the request did not choose. */
export function columnsOf({ report, columns }: Dataset, params: URLSearchParams): string[] {
  const sent = new URLSearchParams(report.toQueryString(params));
  const unchosen = report.describe().flatMap(({ kind, name, choices = [], default: usual }) => {
    const chosen =
      sent.has(name) || sent.has(`${name}[]`)
        ? [...sent.getAll(name), ...sent.getAll(`${name}[]`)]
        : [usual].flat();
    return kind === 'choice' ? choices.filter((option) => !chosen.includes(option)) : [];
  });
  return Object.keys(columns).filter((name) => !unchosen.includes(name));
}

/** The groups among some columns, the period first, and the figure that is drawn and compared. */
export function groupsAndFigure({ columns: all }: Dataset, columns: string[]) {
  const isFigure = (name: string) => all[name]!.decimals !== undefined;
  return { groups: columns.filter((name) => !isFigure(name)), figure: columns.find(isFigure)! };
}

export async function answer(dataset: Dataset, params: URLSearchParams): Promise<Answer> {
  const { report, chart, facets: counted = [] } = dataset;
  const columns = columnsOf(dataset, params);
  const aggregates = columns.flatMap((name) => {
    const { total } = dataset.columns[name]!;
    return total ? [[name, total] as const] : [];
  });
  const [page, totals, facets, timeline] = await Promise.all([
    report.page(params),
    aggregates.length > 0 ? report.totals(params, Object.fromEntries(aggregates)) : {},
    counted.length > 0 ? report.facets(params, counted) : {},
    'over' in chart ? timelineOf(report, chart.over, params) : undefined,
  ]);
  return { columns, page, totals, facets, timeline };
}
