import type { ParamIssue } from 'knex-grinder';
import type { Dataset } from './datasets.js';
import { renderForm } from './form.js';
import { html } from './html.js';
import type { Html } from './html.js';

export function renderPage(
  all: Dataset[],
  dataset: Dataset,
  params: URLSearchParams,
  issues: readonly ParamIssue[],
  results?: Html,
): string {
  const { name, title, summary, report } = dataset;
  const query = results && report.toQueryString(params);
  const tabs = all.map(
    (one) =>
      html`<a href="/reports/${one.name}" aria-current="${one === dataset ? 'page' : 'false'}"
        >${one.title}</a
      >`,
  );
  const downloads =
    results &&
    html`<a href="/api/${name}?${query}">JSON</a> <a href="/reports/${name}.csv?${query}">Download CSV</a>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Store reports</title>
        <link rel="stylesheet" href="/style.css" />
      </head>
      <body>
        <header>
          <strong>Store reports</strong>
          <nav aria-label="Reports">${tabs}</nav>
        </header>
        <main>
          <div class="title">
            <div>
              <h1>${title}</h1>
              <p>${summary}</p>
            </div>
            ${downloads}
          </div>
          ${renderForm(report.describe(), params, issues)}
          <div class="results">
            ${results ?? html`<p class="card empty" role="alert">Correct the marked filters to see the report.</p>`}
          </div>
        </main>
      </body>
    </html>`.text;
}
