import groupBy from 'lodash/groupBy.js';
import { groupsAndFigure } from './answer.js';
import type { Answer } from './answer.js';
import type { Dataset, Row } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';
import { show } from './table.js';
import type { Timeline } from './timeline.js';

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
function renderLines(dataset: Dataset, columns: string[], { pairs, earlier }: Timeline): Html {
  const {
    groups: [period, ...groups],
    figure,
  } = groupsAndFigure(dataset, columns);
  const timeOf = (row: Row) => Date.parse(String(row[period!]));
  const [first, last] = [pairs[0]!.current, pairs.at(-1)!.current];
  const figures = pairs.flatMap(({ current, previous }) => [current[figure], previous?.[figure] ?? 0]);
  const highest = Math.max(1, ...figures.map(Number));
  const step = 10 ** Math.floor(Math.log10(highest));
  const most = Math.ceil(highest / step) * step;
  const x = (row: Row) =>
    PLOT.left + PLOT.width * ((timeOf(row) - timeOf(first)) / (timeOf(last) - timeOf(first)) || 0);
  const y = (value: unknown) => PLOT.top + PLOT.height * (1 - Number(value) / most);

  const series = Object.entries(
    groupBy(pairs, ({ current }) => groups.map((name) => current[name]).join(' · ')),
  );
  const colour = (i: number) => `hsl(${172 + i * 137.5} 62% 40%)`;
  const levels = [0, most / 2, most].map(
    (level) =>
      html`<line x1="${PLOT.left}" x2="${PLOT.left + PLOT.width}" y1="${y(level)}" y2="${y(level)}" />
        <text x="${PLOT.left - 8}" y="${y(level) + 4}" text-anchor="end"
          >${level.toLocaleString('en')}</text
        >`,
  );
  // An earlier figure is drawn at the place of the period that it is compared with.
  const pointsOf = (own: Timeline['pairs'], side: 'current' | 'previous') =>
    own.flatMap((pair) =>
      (pair[side]?.[figure] ?? null) === null ? [] : [[x(pair.current), y(pair[side]![figure])]],
    );
  const lines = series.map(
    ([, own], i) =>
      html`${earlier && html`<polyline class="earlier" stroke="${colour(i)}" points="${pointsOf(own, 'previous').join(' ')}" />`}
        <polyline stroke="${colour(i)}" points="${pointsOf(own, 'current').join(' ')}" />
        ${pointsOf(own, 'current').map(([cx, cy]) => html`<circle fill="${colour(i)}" cx="${cx}" cy="${cy}" r="2.5" />`)}`,
  );
  const legend = series.map(
    ([name], i) =>
      html`<li>
        <svg aria-hidden="true"><circle cx="5" cy="5" r="5" fill="${colour(i)}" /></svg> ${name}
      </li>`,
  );
  const title = `${dataset.columns[figure]!.label} by ${period}`;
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
      ${earlier && html`<li class="note">Dashed: ${earlier.start} to ${earlier.end}</li>`}
    </ul>
  </figure>`;
}

export function renderChart(dataset: Dataset, { columns, page, timeline }: Answer): Html | undefined {
  if ('label' in dataset.chart)
    return page.results.length > 0 ? renderBars(dataset, dataset.chart, page.results) : undefined;
  return timeline?.pairs.length ? renderLines(dataset, columns, timeline) : undefined;
}
