import sortBy from 'lodash/sortBy.js';
import sumBy from 'lodash/sumBy.js';
import uniq from 'lodash/uniq.js';
import type { Servable } from '../../servable.js';
import { measuresIn } from '../comparison.js';
import { labelOf, type NamedReport } from '../reports.js';
import { isNumber, toText, type Row } from '../values.js';
import type { Answer, Timeline } from './answer.js';
import { hasChartColumn } from './chart-column.js';
import { html, type Html } from './html.js';

const PLOT = { left: 52, top: 10, width: 424, height: 340 };
/** More lines cannot be told apart. */
const MOST_LINES = 12;
/** With more periods, the dots would hide the line. */
const MOST_DOTS = 60;

type Pairs = Timeline['pairs'];
type Point = readonly [x: number, y: number];

const colourOf = (line: number) => `hsl(${172 + line * 137.5} 62% 38%)`;

/** The next number away from 0 that has one digit before its zeros. */
function roundOutwards(value: number): number {
  const step = 10 ** Math.floor(Math.log10(Math.abs(value) || 1));
  return Math.sign(value) * Math.ceil(Math.abs(value) / step) * step;
}

/** A period with no value breaks the line, so that nothing is drawn across it. */
function runsOf(points: readonly (Point | undefined)[]): Point[][] {
  const runs: Point[][] = [[]];
  for (const point of points) {
    if (point) runs.at(-1)!.push(point);
    else runs.push([]);
  }
  return runs.filter(({ length }) => length > 0);
}

/** The rows of each combination of groups, by its name. */
function linesOf(
  pairs: Pairs,
  groups: readonly string[],
  timeZone: string | undefined,
): [name: string, pairs: Pairs][] {
  const lines = new Map<string, [string, Pairs[number][]]>();
  for (const pair of pairs) {
    const values = groups.map((name) => pair.current[name]);
    const key = JSON.stringify(values);
    if (!lines.has(key))
      lines.set(key, [values.map((value) => toText(value, timeZone) || '(none)').join(' · '), []]);
    lines.get(key)![1].push(pair);
  }
  return [...lines.values()];
}

/** One measure over the periods, with a line for each combination of the groups. */
export function renderLines(
  report: NamedReport,
  source: Servable,
  { timeline, comparison, columns }: Answer,
): Html | undefined {
  if (!timeline || timeline.periods.length === 0) return undefined;
  // Of a year and its month, the month starts last. A row with no date has no place.
  const periodOf = (row: Row) =>
    timeline.periods
      .map((name) => String(row[name]))
      .sort()
      .at(-1)!;
  const pairs = timeline.pairs.filter(({ current }) => /^\d/.test(periodOf(current)));
  const named = report.chart?.y;
  const measure =
    named && hasChartColumn(named, columns, report, source)
      ? named
      : measuresIn(
          pairs.map(({ current }) => current),
          timeline,
        )[0];
  if (pairs.length === 0 || measure === undefined) return undefined;

  const valueOf = (row: Row | null | undefined) =>
    isNumber(row?.[measure]) ? Number(row![measure]) : undefined;
  const all = linesOf(pairs, timeline.groups, source.timeZone);
  const largest = sortBy(
    all,
    ([, own]) => -sumBy(own, ({ current }) => Math.abs(valueOf(current) ?? 0)),
  ).slice(0, MOST_LINES);
  const lines = all.filter((line) => largest.includes(line));
  const values = lines.flatMap(([, own]) =>
    own.flatMap(({ current, previous }) => [valueOf(current) ?? 0, valueOf(previous) ?? 0]),
  );
  const least = roundOutwards(values.reduce((a, b) => Math.min(a, b), 0));
  const most = roundOutwards(values.reduce((a, b) => Math.max(a, b), 0)) || (least === 0 ? 1 : 0);
  const periods = uniq(pairs.map(({ current }) => periodOf(current)));
  const places = new Map(
    periods.map((period, i) => [period, periods.length > 1 ? i / (periods.length - 1) : 0.5]),
  );
  const x = (row: Row) => Number((PLOT.left + PLOT.width * places.get(periodOf(row))!).toFixed(1));
  const y = (value: number) =>
    Number((PLOT.top + (PLOT.height * (most - value)) / (most - least)).toFixed(1));

  // An earlier value is drawn at the place of the period that it is compared with.
  const renderSide = (own: Pairs, side: 'current' | 'previous', colour: string) => {
    const points = own.map((pair) => {
      const value = valueOf(pair[side]);
      return value === undefined ? undefined : ([x(pair.current), y(value)] as const);
    });
    return runsOf(points).map((run) => {
      const hasDots = run.length === 1 || (side === 'current' && periods.length <= MOST_DOTS);
      const dots =
        hasDots &&
        run.map(
          ([cx, cy]) => html`<circle class="${side}" fill="${colour}" cx="${cx}" cy="${cy}" r="2.5" />`,
        );
      return html`<polyline class="${side}" stroke="${colour}" points="${run.join(' ')}" />${dots}`;
    });
  };
  const levels = uniq([least, 0, (least + most) / 2, most]).map(
    (level) =>
      html`<line x1="${PLOT.left}" x2="${PLOT.left + PLOT.width}" y1="${y(level)}" y2="${y(level)}" />
        <text x="${PLOT.left - 8}" y="${y(level) + 4}" text-anchor="end"
          >${level.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 3 })}</text
        >`,
  );
  const legend = lines.map(
    ([name], i) =>
      html`<li>
        <svg aria-hidden="true"><circle cx="5" cy="5" r="5" fill="${colourOf(i)}" /></svg> ${name}
      </li>`,
  );
  const title = `${labelOf(report, measure)} by ${labelOf(report, timeline.periods.at(-1)!)}`;
  const below = PLOT.top + PLOT.height + 20;
  return html`<figure class="card lines">
    <h2>${title}</h2>
    <svg viewBox="0 0 484 ${below + 6}" role="img" aria-label="${title}">
      ${levels}
      ${lines.map(([, own], i) => [renderSide(own, 'previous', colourOf(i)), renderSide(own, 'current', colourOf(i))])}
      <text x="${PLOT.left}" y="${below}">${periods[0]}</text>
      <text x="${PLOT.left + PLOT.width}" y="${below}" text-anchor="end">${periods.at(-1)}</text>
    </svg>
    <ul>
      ${timeline.groups.length > 0 && legend}
      ${all.length > lines.length && html`<li class="hint">The ${lines.length} largest of ${all.length}</li>`}
      ${comparison && html`<li class="hint">Dashed: ${comparison.previous.start} to ${comparison.previous.end}</li>`}
    </ul>
  </figure>`;
}
