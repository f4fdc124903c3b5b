import type { Facet, ParameterDescription, ParamIssue } from 'knex-grinder';
import { html } from './html.js';
import type { Html } from './html.js';

export interface Control {
  key: string;
  label: string;
  /** A field's type, or the kind of control for its `choices`: checkboxes unless it says otherwise. */
  type?: string;
  choices?: readonly (string | number)[];
  /** What holds when nothing is sent. */
  usual?: string[];
  hint?: string;
}

const DATE_PRESETS = [
  'last 7 days',
  'last 30 days',
  'this month',
  'last month',
  'this quarter',
  'last quarter',
  'year to date',
];

export function controlsOf(parameter: ParameterDescription): Control[] {
  const { kind, name, label, type, choices, predicates, many, relation } = parameter;
  if (kind === 'sort' || relation) return [];
  if (kind === 'choice') {
    const usual = [parameter.default ?? []].flat().map(String);
    return [{ key: name, label, type: many ? 'checkbox' : 'radio', choices, usual }];
  }
  if (kind !== 'field' || choices) return [{ key: name, label, type, choices }];
  if (predicates.includes('like')) return [{ key: `${name}_like`, label: `${label} contains` }];
  return [
    ...(type === 'date'
      ? [{ key: name, label: `${label} during`, type: 'select', choices: DATE_PRESETS }]
      : []),
    { key: `${name}_gte`, label: `${label} from`, type },
    { key: `${name}_lte`, label: `${label} to`, type },
  ];
}

function renderBoxes({ key, type }: Control, options: string[], chosen: string[], facets?: Facet[]): Html[] {
  return options.map((option) => {
    const count = facets && (facets.find(({ value }) => value === option)?.count ?? 0);
    return html`<label class="chip"
      ><input
        type="${type === 'radio' ? type : 'checkbox'}"
        name="${key}"
        value="${option}"
        ${chosen.includes(option) && 'checked'}
      />${option}${count !== undefined && html`<small>${count.toLocaleString('en')}</small>`}</label
    >`;
  });
}

function renderInput(
  { key, type, hint }: Control,
  value: string,
  options: string[],
  invalid: Html | false,
): Html {
  if (type === 'select')
    return html`<select name="${key}" ${invalid}>
      <option value="">Any time</option>
      ${options.map((option) => html`<option ${option === value && 'selected'}>${option}</option>`)}
    </select>`;
  // A date picker would blank a value that it cannot show.
  const isPicker = type === 'date' && !invalid && /^(\d{4}-\d\d-\d\d)?$/.test(value);
  return html`<input
    type="${isPicker ? 'date' : 'text'}"
    name="${key}"
    value="${value}"
    placeholder="${hint}"
    ${invalid}
  />`;
}

export function renderControl(
  control: Control,
  sent: string[],
  issues: readonly ParamIssue[],
  facets?: Facet[],
): Html {
  const { key, label, type, choices, usual } = control;
  const id = `problem-${key}`;
  const problem =
    issues.length > 0 &&
    html`<p class="problem" id="${id}">${issues.map(({ message }) => message).join('; ')}</p>`;
  // Only a choice has `usual`, and only its commas are a list's.
  const values = usual ? (sent.length > 0 ? sent.flatMap((value) => value.split(',')) : usual) : sent;
  const options = [...new Set([...(choices ?? []).map(String), ...values])];
  if (choices && type !== 'select')
    return html`<fieldset class="control">
      <legend>${label}</legend>
      ${renderBoxes(control, options, values, facets)}${problem}
    </fieldset>`;
  const invalid = problem && html`aria-invalid="true" aria-describedby="${id}"`;
  const inputs = (values.length > 0 ? values : ['']).map((value) =>
    renderInput(control, value, options, invalid),
  );
  return html`<div class="control"><label>${label}${inputs}</label>${problem}</div>`;
}
