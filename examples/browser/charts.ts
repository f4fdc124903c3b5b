import groupBy from 'lodash/groupBy.js';
import type { Answer } from './answer.js';
import type { Dataset, Row } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';
import { show } from './table.js';

function renderBars(dataset: Dataset, { label, value }: { label: string; value: string }, rows: Row[]): Html {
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

const PLOT = { left: 56, top: 10, width: 420, height: 380 };

/** The first column is the period, the first number is drawn, and each mix of the other columns is a line. */
function renderLines(dataset: Dataset, { columns, charted }: Answer): Html {
  const [period, ...groups] = columns.filter((name) => dataset.columns[name]!.decimals === undefined);
  const measure = columns.find((name) => dataset.columns[name]!.decimals !== undefined)!;
  const timeOf = (row: Row) => Date.parse(String(row[period!]));
  const [first, last] = [charted[0]!, charted.at(-1)!];
  const highest = Math.max(1, ...charted.map((row) => Number(row[measure])));
  const step = 10 ** Math.floor(Math.log10(highest));
  const most = Math.ceil(highest / step) * step;
  const x = (row: Row) =>
    PLOT.left + PLOT.width * ((timeOf(row) - timeOf(first)) / (timeOf(last) - timeOf(first)) || 0);
  const y = (value: unknown) => PLOT.top + PLOT.height * (1 - Number(value) / most);

  const series = Object.entries(groupBy(charted, (row) => groups.map((name) => row[name]).join(' · ')));
  const colour = (i: number) => `hsl(${172 + i * 137.5} 62% 40%)`;
  const levels = [0, most / 2, most].map(
    (level) =>
      html`<line x1="${PLOT.left}" x2="${PLOT.left + PLOT.width}" y1="${y(level)}" y2="${y(level)}" />
        <text x="${PLOT.left - 8}" y="${y(level) + 4}" text-anchor="end"
          >${level.toLocaleString('en')}</text
        >`,
  );
  const lines = series.map(
    ([, rows], i) =>
      html`<polyline stroke="${colour(i)}" points="${rows.map((row) => `${x(row)},${y(row[measure])} `)}" />
        ${rows.map((row) => html`<circle fill="${colour(i)}" cx="${x(row)}" cy="${y(row[measure])}" r="2.5" />`)}`,
  );
  const legend = series.map(
    ([name], i) =>
      html`<li>
        <svg aria-hidden="true"><circle cx="5" cy="5" r="5" fill="${colour(i)}" /></svg> ${name}
      </li>`,
  );
  const title = `${dataset.columns[measure]!.label} by ${period}`;
  const below = PLOT.top + PLOT.height + 20;
  return html`<figure class="card lines">
    <h2>${title}</h2>
    <svg viewBox="0 0 484 ${below + 6}" role="img" aria-label="${title}">
      ${levels} ${lines}
      <text x="${PLOT.left}" y="${below}">${first[period!]}</text>
      <text x="${PLOT.left + PLOT.width}" y="${below}" text-anchor="end">${last[period!]}</text>
    </svg>
    <ul>
      ${groups.length > 0 && legend}
    </ul>
  </figure>`;
}

export function renderChart(dataset: Dataset, answer: Answer): Html | undefined {
  if (answer.charted.length === 0) return undefined;
  return dataset.chart === 'lines'
    ? renderLines(dataset, answer)
    : renderBars(dataset, dataset.chart, answer.charted);
}
