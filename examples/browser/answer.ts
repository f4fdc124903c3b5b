// Everything that a page of the browser asks of its template.
import type { Facet, Page } from 'knex-grinder';
import type { Dataset, Row } from './datasets.js';

export interface Answer {
  columns: string[];
  page: Page<Row>;
  totals: Row;
  facets: Record<string, Facet[]>;
  /** A chart over time needs every row, and not one page. */
  charted: Row[];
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

/** The request with no sort and no paging. */
const filtersOf = (params: URLSearchParams) =>
  new URLSearchParams([...params].filter(([key]) => !['order', 'page', 'after', 'before'].includes(key)));

export async function answer(dataset: Dataset, params: URLSearchParams): Promise<Answer> {
  const { report, chart, facets: counted = [] } = dataset;
  const columns = columnsOf(dataset, params);
  const aggregates = columns.flatMap((name) => {
    const { total } = dataset.columns[name]!;
    return total ? [[name, total] as const] : [];
  });
  const [page, totals, facets, all] = await Promise.all([
    report.page(params),
    aggregates.length > 0 ? report.totals(params, Object.fromEntries(aggregates)) : {},
    counted.length > 0 ? report.facets(params, counted) : {},
    chart === 'lines' ? report.run(filtersOf(params)) : undefined,
  ]);
  return { columns, page, totals, facets, charted: all ?? page.results };
}
