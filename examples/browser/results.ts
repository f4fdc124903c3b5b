import type { Knex } from 'knex';
import { format } from 'sql-formatter';
import type { Answer } from './answer.js';
import { renderChart } from './charts.js';
import type { Dataset } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';
import { renderTable } from './table.js';

function renderExplanation({ report }: Dataset, params: URLSearchParams, client: Knex.Client): Html {
  const { sql, bindings, filled, dropped } = report.explain(params);
  const language = client.dialect === 'postgresql' ? 'postgresql' : 'sqlite';
  const names = (list: string[]) => list.map((name) => html`<li><code>${name}</code></li>`);
  return html`<section class="card explanation">
    <div>
      <h2>SQL</h2>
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
  answer: Answer,
  client: Knex.Client,
): Html {
  return html`${renderTable(dataset, params, answer)} ${renderChart(dataset, answer)}
  ${renderExplanation(dataset, params, client)}`;
}
