import type { PageMeta } from 'knex-grinder';
import { groupsAndFigure } from './answer.js';
import type { Answer } from './answer.js';
import type { Dataset, Row } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';
import { changeOf } from './timeline.js';

/** The same request with another sort, or at another row. */
function link(params: URLSearchParams, changes: Record<string, string>): string {
  const kept = [...params].filter(
    ([key, value]) => value && !(key in changes) && !['page', 'after', 'before'].includes(key),
  );
  return `?${new URLSearchParams([...kept, ...Object.entries(changes)])}`;
}

export function show({ columns }: Dataset, row: Row, name: string): unknown {
  const digits = columns[name]!.decimals;
  if (digits === undefined || row[name] === undefined || row[name] === null) return row[name];
  return Number(row[name]).toLocaleString('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

function renderSteps(params: URLSearchParams, meta: PageMeta): Html {
  const { current_page: page, total_pages: pages, total_record_count: total } = meta;
  const step = (key: string, cursor: string | null, text: string) =>
    cursor ? html`<a href="${link(params, { [key]: cursor })}">${text}</a>` : html`<span>${text}</span>`;
  return html`<nav aria-label="Pages">
    <p>
      ${total!.toLocaleString('en')} ${total === 1 ? 'row' : 'rows'} · page ${page} of ${Math.max(1, pages!)}
    </p>
    ${page > Math.max(1, pages!) && html`<a href="${link(params, {})}">First</a>`}
    ${step('before', meta.previous_cursor, 'Previous')} ${step('after', meta.next_cursor, 'Next')}
  </nav>`;
}

/** If the request compares: a function that returns the change of a row's first figure. */
function changesOf(dataset: Dataset, { columns, timeline }: Answer) {
  if (!timeline?.earlier) return undefined;
  const { groups, figure } = groupsAndFigure(dataset, columns);
  const keyOf = (row: Row) => JSON.stringify(groups.map((name) => row[name]));
  const changes = new Map(
    timeline.pairs.map(({ current, previous }) => [
      keyOf(current),
      changeOf(current[figure], previous?.[figure]),
    ]),
  );
  return (row: Row) => changes.get(keyOf(row));
}

export function renderTable(dataset: Dataset, params: URLSearchParams, answer: Answer): Html {
  const { columns, page, totals } = answer;
  const changeIn = changesOf(dataset, answer);
  const sorts = dataset.report.describe().find(({ kind }) => kind === 'sort')!;
  const sorted =
    new URLSearchParams(dataset.report.toQueryString(params)).get('order') ?? String(sorts.default);
  const styleOf = (name: string) => (dataset.columns[name]!.decimals === undefined ? '' : 'number');
  const headers = columns.map((name) => {
    const isAscending = [name, `${name}_asc`].includes(sorted);
    const order = sorted === `${name}_desc` ? 'descending' : isAscending ? 'ascending' : 'none';
    const href = link(params, { order: isAscending ? `${name}_desc` : name });
    return html`<th class="${styleOf(name)}" aria-sort="${order}">
      <a href="${href}">${dataset.columns[name]!.label}</a>
    </th>`;
  });
  const renderRow = (row: Row) =>
    html`<tr>
      ${columns.map((name) => html`<td class="${styleOf(name)}">${show(dataset, row, name)}</td>`)}
      ${changeIn && html`<td class="number change">${changeIn(row)}</td>`}
    </tr>`;
  return html`<section class="card table">
    <table>
      <thead>
        <tr>
          ${headers} ${changeIn && html`<th class="number">Change</th>`}
        </tr>
      </thead>
      <tbody>
        ${page.results.map(renderRow)}
      </tbody>
      <tfoot>
        ${page.results.length > 0 && Object.keys(totals).length > 0 && renderRow({ [columns[0]!]: 'All pages', ...totals })}
      </tfoot>
    </table>
    ${page.results.length === 0 && html`<p class="empty">No rows here.</p>`} ${renderSteps(params, page.meta)}
  </section>`;
}
