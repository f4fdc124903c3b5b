import type { Servable } from '../../servable.js';
import { labelOf, type NamedReport } from '../reports.js';
import { toText } from '../values.js';
import type { Answer } from './answer.js';
import { hasChartColumn } from './chart-column.js';
import { html, type Html } from './html.js';
import { numberWriterFor } from './numbers.js';

/** One bar for each row of the page. */
export function renderBars(
  report: NamedReport,
  source: Servable,
  { rows, columns }: Answer,
): Html | undefined {
  const { chart } = report;
  if (chart?.type !== 'bar' || rows.length === 0) return undefined;
  if (![chart.x, chart.y].every((name) => hasChartColumn(name, columns, report, source))) return undefined;
  const values = rows.map((row) => Number(row[chart.y]) || 0);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const percent = (length: number) => `${((100 * length) / (most - least || 1)).toFixed(2)}%`;
  const write = numberWriterFor(rows.map((row) => row[chart.y]));
  const bars = rows.map(
    (row, i) =>
      html`<li>
        <span>${toText(row[chart.x], source.timeZone)}</span>
        <svg aria-hidden="true">
          <rect
            x="${percent(Math.min(0, values[i]!) - least)}"
            width="${percent(Math.abs(values[i]!))}"
            height="100%"
            rx="3"
          />
        </svg>
        <span class="number">${write(row[chart.y])}</span>
      </li>`,
  );
  return html`<figure class="card bars">
    <h2>${labelOf(report, chart.y)}</h2>
    <ol>
      ${bars}
    </ol>
  </figure>`;
}
