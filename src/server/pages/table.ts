import isNil from 'lodash/isNil.js';
import type { PageMeta } from '../../reports/page.js';
import type { Servable } from '../../servable.js';
import { changeOf, withoutCompareKey, type Comparison } from '../comparison.js';
import { labelOf, type NamedReport } from '../reports.js';
import { isNumber, toText, type Row } from '../values.js';
import type { Answer } from './answer.js';
import { html, type Html } from './html.js';
import { pageLinks, sortLink } from './links.js';
import { numberWriterFor, writeChange, writeCount } from './numbers.js';

/** The names that a request can sort by. */
const sortsOf = ({ template }: Servable) =>
  template
    .describe()
    .find(({ kind }) => kind === 'sort')
    ?.choices?.map(String) ?? [];

function describePosition({
  total_record_count: total,
  total_is_exact,
  total_pages,
  current_page,
}: PageMeta): string {
  if (total === null) return `Page ${writeCount(current_page)}`;
  if (!total_is_exact) return `More than ${writeCount(total)} rows · page ${writeCount(current_page)}`;
  const pages = writeCount(Math.max(1, total_pages ?? 1));
  return `${writeCount(total)} ${total === 1 ? 'row' : 'rows'} · page ${writeCount(current_page)} of ${pages}`;
}

function renderSteps(source: Servable, { params, meta }: Answer): Html {
  const { first, previous, next } = pageLinks(params, source, meta);
  return html`<nav aria-label="Pages">
    <p>${describePosition(meta)}</p>
    ${first && html`<a href="${first}">First</a>`}
    ${previous && html`<a href="${previous}" rel="prev">Previous</a>`}
    ${next && html`<a href="${next}" rel="next">Next</a>`}
  </nav>`;
}

const renderRange = ({ start, end }: Comparison['current']) =>
  html`<span class="range">${start} to ${end}</span>`;

const SHORT_TEXT = 24;

interface Column {
  readonly name: string;
  /** `short` text, such as a date, is not broken into lines. */
  readonly style: 'number' | 'short' | 'text';
  write(value: unknown): string;
}

/** Only a column that the report shows to be a measure is grouped and rounded. An id or a year stays as it is. */
function columnOf(
  name: string,
  report: NamedReport,
  { timeZone }: Servable,
  { rows, totals, comparison }: Answer,
): Column {
  const values = rows.map((row) => row[name]).filter((value) => !isNil(value));
  const isMeasure =
    Object.hasOwn(totals, name) || report.chart?.y === name || comparison?.measures.includes(name);
  const isTotalOfValues = report.totals?.[name] !== 'count';
  const writeNumber =
    isMeasure && (isTotalOfValues || report.chart?.y === name)
      ? numberWriterFor([...values, totals[name]])
      : undefined;
  const textStyle = values.every((value) => toText(value, timeZone).length <= SHORT_TEXT) ? 'short' : 'text';
  return {
    name,
    style: values.length > 0 && values.every(isNumber) ? 'number' : textStyle,
    write: (value) => writeNumber?.(value) ?? toText(value, timeZone),
  };
}

export function renderTable(report: NamedReport, source: Servable, answer: Answer): Html {
  const { params, rows, totals, comparison } = answer;
  const columns = answer.columns.map((name) => columnOf(name, report, source, answer));
  const [sorts, sort] = [sortsOf(source), source.sortOf(withoutCompareKey(params, report))];
  const hasChange = ({ name }: Column) => comparison?.measures.includes(name);

  const renderHeader = (column: Column) => {
    const { name, style } = column;
    const label = labelOf(report, name);
    const direction = sort?.isDescending ? 'descending' : 'ascending';
    const order = sort?.name === name && html`aria-sort="${direction}"`;
    const href = sorts.includes(name) && sortLink(params, source, name, !!order && direction === 'ascending');
    return html`<th scope="col" class="${style}" ${order}>
        ${href ? html`<a href="${href}">${label}</a>` : label}
      </th>
      ${hasChange(column) && html`<th scope="col" class="number" aria-label="Change of ${label}">Change</th>`}`;
  };
  const renderCells = (row: Row, changeIn: (name: string) => string) =>
    columns.map(
      (column) =>
        html`<td class="${column.style}">${column.write(row[column.name])}</td>
          ${hasChange(column) && html`<td class="number change">${changeIn(column.name)}</td>`}`,
    );
  const renderRow = (row: Row) =>
    html`<tr>
      ${renderCells(row, (name) => writeChange(changeOf(row[name], comparison?.earlierOf(row)?.[name])))}
    </tr>`;
  const hasTotals = rows.length > 0 && Object.keys(totals).length > 0;
  const footer =
    hasTotals &&
    html`<tfoot>
      <tr>
        ${renderCells({ [columns[0]!.name]: 'All pages', ...totals }, () => '')}
      </tr>
    </tfoot>`;
  const { current, previous } = comparison ?? {};

  return html`<section class="card table">
    <div class="scroll" role="region" aria-label="Rows" tabindex="0">
      <table>
        <thead>
          <tr>
            ${columns.map(renderHeader)}
          </tr>
        </thead>
        <tbody>
          ${rows.map(renderRow)}
        </tbody>
        ${footer}
      </table>
    </div>
    ${rows.length === 0 && html`<p class="empty">No rows here.</p>`}
    ${current && previous && html`<p class="hint">${renderRange(current)}, compared with ${renderRange(previous)}</p>`}
    ${renderSteps(source, answer)}
  </section>`;
}
