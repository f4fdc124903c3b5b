import { ParamError } from '../../errors.js';
import type { Servable } from '../../servable.js';
import { withoutCompareKey } from '../comparison.js';
import type { Reply } from '../reply.js';
import type { NamedReport } from '../reports.js';
import { fetchAnswer, type Answer } from './answer.js';
import { renderBars } from './bar-chart.js';
import { renderForm } from './form.js';
import { html, type Html } from './html.js';
import { pageReply, urlOf, type Website } from './layout.js';
import { renderLines } from './line-chart.js';
import { queryOf, withoutPosition } from './links.js';
import { renderSql } from './sql.js';
import { renderTable } from './table.js';

/** One report, as one user sees it. */
interface View {
  readonly website: Website;
  readonly report: NamedReport;
  readonly source: Servable;
  readonly showSql: boolean;
}

const renderTitle = ({ title, description }: NamedReport, links?: Html) =>
  html`<div class="title">
    <div>
      <h1>${title}</h1>
      ${description && html`<p>${description}</p>`}
    </div>
    ${links}
  </div>`;

function renderAnswer({ website, report, source, showSql }: View, answer: Answer): Html {
  const { params, notice } = answer;
  const own = withoutCompareKey(params, report);
  const links = html`<a class="to-filters" href="#filters">Filters</a>
    <a href="${urlOf(website, `${report.name}.json`)}${queryOf(own)}">JSON</a>
    <a href="${urlOf(website, `${report.name}.csv`)}${queryOf(withoutPosition(params, source))}"
      >Download CSV</a
    >`;
  return html`${renderTitle(report, links)} ${renderForm(report, source, params, [], answer)}
    <div class="results">
      ${notice && html`<p class="card notice wide" role="status">${notice}</p>`}
      ${renderTable(report, source, answer)} ${renderBars(report, source, answer)}
      ${renderLines(report, source, answer)} ${showSql && renderSql(source.explain(own))}
    </div>`;
}

/** A report with its form. For a bad request, it is the form with what is wrong. */
export async function reportPage(view: View, params: URLSearchParams): Promise<Reply> {
  const { website, report, source } = view;
  try {
    return pageReply(
      200,
      website,
      report.title,
      renderAnswer(view, await fetchAnswer(report, source, params)),
    );
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    const verb = error.issues.every(({ code }) => code === 'required') ? 'Fill in' : 'Correct';
    const content = html`${renderTitle(report)} ${renderForm(report, source, params, error.issues)}
      <div class="results">
        <p class="card empty wide" role="alert">${verb} the marked filters to see the report.</p>
      </div>`;
    return pageReply(error.status, website, report.title, content);
  }
}
