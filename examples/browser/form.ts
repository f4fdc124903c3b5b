// The form is made from describe(), so it follows the query.
import type { Facet, ParamIssue } from 'knex-grinder';
import { controlsOf, renderControl } from './controls.js';
import type { Dataset } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';
import { COMPARE_CONTROL } from './timeline.js';

const NOT_FILTERS = ['order', 'page', 'per_page', 'after', 'before'];

export function renderForm(
  { report, chart }: Dataset,
  params: URLSearchParams,
  issues: readonly ParamIssue[],
  facets: Record<string, Facet[]> = {},
): Html {
  const parameters = report.describe();
  const controls = [...('over' in chart ? [COMPARE_CONTROL] : []), ...parameters.flatMap(controlsOf)];
  const number = parameters.find(({ kind, type }) => kind === 'field' && type === 'integer')?.name;
  if (number)
    controls.push({ key: 'filter', label: 'Expression', hint: `${number} < 10 or ${number} > 500` });
  // What the URL says beyond the form is shown too, so that submitting loses nothing.
  for (const [key, value] of params) {
    if (value && !NOT_FILTERS.includes(key) && !controls.some((control) => control.key === key))
      controls.push({ key, label: key });
  }

  const isAbout = (key: string, { param }: ParamIssue) => param === key || param.startsWith(`${key}.`);
  const loose = issues.filter((issue) => !controls.some(({ key }) => isAbout(key, issue)));
  // A sort may be by a column that the next request does not choose.
  const lasting = parameters.some(({ kind }) => kind === 'choice') ? ['per_page'] : ['order', 'per_page'];
  const kept = [...params].filter(
    ([key]) => lasting.includes(key) && !issues.some((issue) => isAbout(key, issue)),
  );
  return html`<form class="card filters">
    <h2>Filters</h2>
    ${loose.map(({ message }) => html`<p class="problem">${message}</p>`)}
    ${controls.map((control) =>
      renderControl(
        control,
        params.getAll(control.key).filter(Boolean),
        issues.filter((issue) => isAbout(control.key, issue)),
        Object.hasOwn(facets, control.key) ? facets[control.key] : undefined,
      ),
    )}
    ${kept.map(([key, value]) => html`<input type="hidden" name="${key}" value="${value}" />`)}
    <div class="actions"><button>Apply</button><a href="?">Reset</a></div>
  </form>`;
}
