// The form is made from describe(), so it follows the query.
import type { ParameterDescription, ParamIssue } from 'knex-grinder';
import { html } from './html.js';
import type { Html } from './html.js';

interface Control {
  key: string;
  label: string;
  type?: string;
  choices?: (string | number)[];
  hint?: string;
}

const NOT_FILTERS = ['order', 'page', 'per_page', 'after'];

function controlsOf({ kind, name, label, type, choices, predicates }: ParameterDescription): Control[] {
  if (kind === 'sort') return [];
  if (kind !== 'field' || choices) return [{ key: name, label, type, choices }];
  if (predicates.includes('like')) return [{ key: `${name}_like`, label: `${label} contains` }];
  return [
    { key: `${name}_gte`, label: `${label} from`, type },
    { key: `${name}_lte`, label: `${label} to`, type },
  ];
}

function renderControl(
  { key, label, type, choices, hint }: Control,
  values: string[],
  issues: readonly ParamIssue[],
): Html {
  const id = `problem-${key}`;
  const problem =
    issues.length > 0 &&
    html`<p class="problem" id="${id}">${issues.map(({ message }) => message).join('; ')}</p>`;
  if (choices) {
    const boxes = [...new Set([...choices.map(String), ...values])].map(
      (choice) =>
        html`<label class="chip"
          ><input
            type="checkbox"
            name="${key}"
            value="${choice}"
            ${values.includes(choice) && 'checked'}
          />${choice}</label
        >`,
    );
    return html`<fieldset class="control">
      <legend>${label}</legend>
      ${boxes}${problem}
    </fieldset>`;
  }
  const inputs = (values.length > 0 ? values : ['']).map((value) => {
    // A date picker would blank a value that it cannot show.
    const isPicker = type === 'date' && !problem && /^(\d{4}-\d\d-\d\d)?$/.test(value);
    const invalid = problem && html`aria-invalid="true" aria-describedby="${id}"`;
    return html`<input
      type="${isPicker ? 'date' : 'text'}"
      name="${key}"
      value="${value}"
      placeholder="${hint}"
      ${invalid}
    />`;
  });
  return html`<div class="control"><label>${label}${inputs}</label>${problem}</div>`;
}

export function renderForm(
  parameters: ParameterDescription[],
  params: URLSearchParams,
  issues: readonly ParamIssue[],
): Html {
  const controls = parameters.flatMap(controlsOf);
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
  const kept = [...params].filter(
    ([key]) => ['order', 'per_page'].includes(key) && !issues.some((issue) => isAbout(key, issue)),
  );
  return html`<form class="card filters">
    <h2>Filters</h2>
    ${loose.map(({ message }) => html`<p class="problem">${message}</p>`)}
    ${controls.map((control) =>
      renderControl(
        control,
        params.getAll(control.key).filter(Boolean),
        issues.filter((issue) => isAbout(control.key, issue)),
      ),
    )}
    ${kept.map(([key, value]) => html`<input type="hidden" name="${key}" value="${value}" />`)}
    <div class="actions"><button>Apply</button><a href="?">Reset</a></div>
  </form>`;
}
