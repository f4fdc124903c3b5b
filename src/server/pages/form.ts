import uniq from 'lodash/uniq.js';
import uniqBy from 'lodash/uniqBy.js';
import { SORT_KEYS } from '../../contract/keys.js';
import type { ParameterDescription } from '../../describe/describe.js';
import type { ParamIssue } from '../../errors.js';
import type { Servable } from '../../servable.js';
import { COMPARISONS } from '../comparison.js';
import { COMPARE_KEY, labelOf, type NamedReport } from '../reports.js';
import type { Answer } from './answer.js';
import { controlsOf, type Control } from './controls.js';
import { html, type Html } from './html.js';
import { messageOf, renderControl, type FilledControl } from './inputs.js';
import { isUnder, POSITION_KEYS, sortValueOf } from './links.js';

const COMPARE_CONTROL: Control = {
  name: COMPARE_KEY,
  key: COMPARE_KEY,
  label: 'Compare with',
  input: 'radio',
  options: [{ value: 'nothing', label: 'nothing' }, ...COMPARISONS],
  usual: ['nothing'],
};

function expressionControl(parameters: readonly ParameterDescription[], source: Servable): Control[] {
  const [key] = source.reservedKeys('filter');
  const fields = parameters.filter(({ kind }) => kind === 'field');
  const number = fields.find(({ type, predicates }) => type === 'integer' && predicates.includes('lt'))?.name;
  const hint = number && `${number} < 10 or ${number} > 500`;
  return key && fields.length > 0 ? [{ name: key, key, label: 'Expression', input: 'text', hint }] : [];
}

/** A column's heading sorts by it. Only a sort that no heading shows, or that is required, needs a control. */
function sortControl(
  sorts: readonly string[],
  isNeeded: boolean,
  report: NamedReport,
  source: Servable,
): Control[] {
  const [key] = source.reservedKeys(...SORT_KEYS);
  const options = sorts.flatMap((name) =>
    [false, true].map((isDescending) => ({
      value: sortValueOf(name, isDescending),
      label: `${labelOf(report, name)}, ${isDescending ? 'descending' : 'ascending'}`,
    })),
  );
  return key && isNeeded
    ? [{ name: key, key, label: 'Sort by', input: 'select', options, unsetLabel: 'Default' }]
    : [];
}

/** Checkboxes show a list in either of its spellings. */
const hasKey = (control: Control, key: string) =>
  key === control.key || (control.input === 'checkbox' && key === `${control.key}[]`);

/** An issue names its parameter with no root, and may go on into a tree: `filter.or[0].age`. */
const isAbout = ({ name, key }: { name: string; key: string }, { param }: ParamIssue) =>
  [name, key, /\[([^\]]+)\]$/.exec(key)?.[1]].some(
    (one) => one && (param === one || param.startsWith(`${one}.`) || param.startsWith(`${one}[`)),
  );

/** `answer` is absent for a bad request. */
export function renderForm(
  report: NamedReport,
  source: Servable,
  params: URLSearchParams,
  issues: readonly ParamIssue[],
  answer?: Answer,
): Html {
  const parameters = source.template
    .describe()
    .filter(({ kind, name }) => kind !== 'field' || !source.isFixed(name));
  const sort = parameters.find(({ kind }) => kind === 'sort');
  // The next request may not choose the option that this one sorts by.
  const options = parameters.flatMap(({ kind, choices = [] }) =>
    kind === 'choice' ? choices.map(String) : [],
  );
  const sorts = (sort?.choices ?? []).map(String).filter((name) => !options.includes(name));
  const needsSortControl = !!sort?.required || sorts.some((name) => !answer?.columns.includes(name));
  const declared = [
    ...(report.compare ? [COMPARE_CONTROL] : []),
    ...parameters.flatMap((parameter) => controlsOf(parameter, answer?.facets ?? {})),
    ...expressionControl(parameters, source),
    ...sortControl(sorts, needsSortControl, report, source),
  ].map((control) => ({ ...control, key: control.key ?? source.keyOf(control.name) }));

  const sent = [...params].filter(([, value]) => value !== '');
  const isDeclared = (key: string) => declared.some((control) => hasKey(control, key));
  const sortKeys = source.reservedKeys(...SORT_KEYS, 'direction');
  const keptKeys = [...sortKeys, ...source.reservedKeys('per_page', 'limit')];
  const isKept = ([key, value]: [string, string]) =>
    isUnder(key, keptKeys) &&
    !isDeclared(key) &&
    !issues.some((issue) => isAbout({ name: key, key }, issue)) &&
    !(isUnder(key, sortKeys) && options.some((option) => value.includes(option)));
  // What the URL says beyond the form is shown too, so that sending the form loses nothing.
  const others = uniq(sent.map(([key]) => key))
    .filter(
      (key) => !isDeclared(key) && !isUnder(key, [...keptKeys, ...source.reservedKeys(...POSITION_KEYS)]),
    )
    .map((key) => ({ name: key, key, label: key, input: 'text' as const }));

  const controls = uniqBy([...declared, ...others], ({ key }) => key).map((control, i): FilledControl => ({
    ...control,
    id: `control-${i}`,
    sent: sent.flatMap(([key, value]) => (hasKey(control, key) ? value : [])),
    issues: issues.filter((issue) => isAbout(control, issue)),
  }));
  const loose = issues.filter((issue) => !controls.some((control) => control.issues.includes(issue)));
  return html`<form class="card filters ${!answer && 'refused'}" id="filters" action="#" aria-label="Filters">
    <h2>Filters</h2>
    ${loose.map((issue) => html`<p class="problem">${messageOf(issue)}</p>`)}
    ${controls.length > 0 ? controls.map(renderControl) : html`<p class="hint control">This report has no filters.</p>`}
    ${sent.filter(isKept).map(([key, value]) => html`<input type="hidden" name="${key}" value="${value}" />`)}
    <div class="actions"><button>Apply</button><a href="?">Reset</a></div>
  </form>`;
}
