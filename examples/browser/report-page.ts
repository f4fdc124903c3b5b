import type { Knex } from 'knex';
import { ParamError } from 'knex-grinder';
import { answer } from './answer.js';
import type { Dataset } from './datasets.js';
import { renderForm } from './form.js';
import { html } from './html.js';
import { renderResults } from './results.js';

/** A report with its form; or, for a bad request, the form with its faults. */
export async function reportPage(dataset: Dataset, params: URLSearchParams, client: Knex.Client) {
  const { name, title, summary, report } = dataset;
  const heading = { path: `/reports/${name}`, title, summary };
  try {
    const found = await answer(dataset, params);
    const query = report.toQueryString(params);
    const links = html`<a href="/api/${name}?${query}">JSON</a>
      <a href="/reports/${name}.csv?${query}">Download CSV</a>`;
    const body = html`${renderForm(dataset, params, [], found.facets)}
      <div class="results">${renderResults(dataset, params, found, client)}</div>`;
    return { status: 200, content: { ...heading, links, body } };
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    const body = html`${renderForm(dataset, params, error.issues)}
      <p class="card empty" role="alert">Correct the marked filters to see the report.</p>`;
    return { status: error.status, content: { ...heading, body } };
  }
}
