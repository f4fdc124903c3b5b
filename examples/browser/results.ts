import type { Knex } from 'knex';
import type { Page } from 'knex-grinder';
import { format } from 'sql-formatter';
import type { Dataset, Row } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';

/** The same request with other sorts or pages. */
function link(params: URLSearchParams, changes: Record<string, string>): string {
  const kept = [...params].filter(
    ([key, value]) => value && !(key in changes) && key !== 'page' && key !== 'after',
  );
  return `?${new URLSearchParams([...kept, ...Object.entries(changes)])}`;
}

function show({ columns }: Dataset, row: Row, name: string): unknown {
  const digits = columns[name]!.decimals;
  if (digits === undefined) return row[name];
  return Number(row[name]).toLocaleString('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

function renderChart(dataset: Dataset, rows: Row[]): Html {
  const { label, value } = dataset.chart;
  const most = Math.max(...rows.map((row) => Number(row[value]))) || 1;
  const bars = rows.map(
    (row) =>
      html`<li>
        <span>${row[label]}</span>
        <svg aria-hidden="true">
          <rect width="${(100 * Number(row[value])) / most}%" height="100%" rx="3" />
        </svg>
        <span class="number">${show(dataset, row, value)}</span>
      </li>`,
  );
  return html`<figure class="card chart">
    <h2>${dataset.columns[value]!.label}</h2>
    <ol>
      ${bars}
    </ol>
  </figure>`;
}

function renderTable(dataset: Dataset, params: URLSearchParams, { results, meta }: Page<Row>): Html {
  const sorts = dataset.report.describe().find(({ kind }) => kind === 'sort')!;
  const sorted =
    new URLSearchParams(dataset.report.toQueryString(params)).get('order') ?? String(sorts.default);
  const columns = Object.entries(dataset.columns).map(([name, { label, decimals }]) => {
    const order =
      sorted === `${name}_desc`
        ? 'descending'
        : [name, `${name}_asc`].includes(sorted)
          ? 'ascending'
          : 'none';
    return { name, label, order, style: decimals === undefined ? '' : 'number' };
  });
  const headers = columns.map(({ name, label, order, style }) => {
    const href = link(params, { order: order === 'ascending' ? `${name}_desc` : name });
    return html`<th class="${style}" aria-sort="${order}"><a href="${href}">${label}</a></th>`;
  });
  const cells = (row: Row) =>
    columns.map(({ name, style }) => html`<td class="${style}">${show(dataset, row, name)}</td>`);
  const { current_page: page, total_pages: pages, total_record_count: total } = meta;
  const step = (to: number, text: string) =>
    to >= 1 && to <= pages!
      ? html`<a href="${link(params, { page: String(to) })}">${text}</a>`
      : html`<span>${text}</span>`;
  return html`<section class="card table">
    <table>
      <thead>
        <tr>
          ${headers}
        </tr>
      </thead>
      <tbody>
        ${results.map(
          (row) =>
            html`<tr>
              ${cells(row)}
            </tr>`,
        )}
      </tbody>
    </table>
    ${results.length === 0 && html`<p class="empty">No rows here.</p>`}
    <nav aria-label="Pages">
      <p>
        ${total!.toLocaleString('en')} ${total === 1 ? 'row' : 'rows'} · page ${page} of
        ${Math.max(1, pages!)}
      </p>
      ${step(Math.min(page - 1, pages!), 'Previous')} ${step(page + 1, 'Next')}
    </nav>
  </section>`;
}

function renderExplanation({ report }: Dataset, params: URLSearchParams, client: Knex.Client): Html {
  const { sql, bindings, filled, dropped } = report.explain(params);
  const language = client.dialect === 'postgresql' ? 'postgresql' : 'sqlite';
  const names = (list: string[]) => list.map((name) => html`<li><code>${name}</code></li>`);
  return html`<section class="card explanation">
    <div>
      <h2>Ground SQL</h2>
      <pre>${format(sql, { language, paramTypes: { positional: true }, indentStyle: 'tabularLeft' })}</pre>
    </div>
    <div>
      <h2>Bindings</h2>
      <ul>
        ${names(bindings.map((binding) => JSON.stringify(binding)))}
      </ul>
      <h2>Filled</h2>
      <ul class="filled">
        ${names(filled)}
      </ul>
      <h2>Dropped</h2>
      <ul class="dropped">
        ${names(dropped)}
      </ul>
    </div>
  </section>`;
}

export function renderResults(
  dataset: Dataset,
  params: URLSearchParams,
  page: Page<Row>,
  client: Knex.Client,
): Html {
  return html`${renderTable(dataset, params, page)}
  ${page.results.length > 0 && renderChart(dataset, page.results)}
  ${renderExplanation(dataset, params, client)}`;
}
