// The HTML of one control.
import uniqBy from 'lodash/uniqBy.js';
import type { ParamIssue } from '../../errors.js';
import { parseBoolean } from '../../values/value-types.js';
import { optionsOf, type Control, type Option } from './controls.js';
import { html, type Html } from './html.js';
import { writeCount } from './numbers.js';

export interface FilledControl extends Control {
  readonly key: string;
  /** Unique in the page. */
  readonly id: string;
  /** The values that the request has for it. */
  readonly sent: readonly string[];
  readonly issues: readonly ParamIssue[];
}

/** The name of a limit means nothing to the reader of a page. */
export const messageOf = ({ message }: ParamIssue) => message.replace(/ \(limits\.\w+\)/, '');

/** A value from the URL that is no option is shown too, so that the form loses nothing. */
const withSent = (options: readonly Option[] = [], values: readonly string[]) =>
  uniqBy([...options, ...optionsOf(values)], ({ value }) => value);

const isTrue = (text: string | undefined) => parseBoolean(text ?? '') === true;

function renderBoxes(
  { key, input, options, sent, usual = [], splitsText, needsBrackets }: FilledControl,
  about: Html,
): Html[] {
  const given = splitsText ? sent.flatMap((text) => text.split(',')) : sent;
  const chosen = given.length > 0 ? given : usual;
  return withSent(options, chosen).map(
    ({ value, label, count }) =>
      html`<label class="chip"
        ><input
          type="${input}"
          name="${key}${needsBrackets && '[]'}"
          value="${value}"
          ${chosen.includes(value) && 'checked'}
          ${about}
        />${label}${count !== undefined && html`<small>${writeCount(count)}</small>`}</label
      >`,
  );
}

/** A box that is not ticked sends nothing, which would mean the default. The last value counts, so `false` goes before it. */
function renderSwitch({ key, label, sent, usual = [], isRequired }: FilledControl, about: Html): Html {
  const needsFalse = isRequired || isTrue(usual[0]);
  return html`${needsFalse && html`<input type="hidden" name="${key}" value="false" />`}
    <label class="chip"
      ><input
        type="checkbox"
        name="${key}"
        value="true"
        ${isTrue(sent.at(-1) ?? usual[0]) && 'checked'}
        ${about}
      />${label}</label
    >`;
}

function renderInput(
  { key, input, options, usual = [], hint, issues, isRequired, unsetLabel }: FilledControl,
  value: string,
  about: Html,
): Html {
  if (input === 'select') {
    const own = withSent(options, value ? [value] : []).map(
      (one) => html`<option value="${one.value}" ${one.value === value && 'selected'}>${one.label}</option>`,
    );
    return html`<select name="${key}" ${about}>
      <option value="">${unsetLabel ?? (usual.length > 0 ? 'Default' : !isRequired && 'Any')}</option>
      ${own}
    </select>`;
  }
  // A date picker would blank a value that it cannot show, such as `last month`.
  const isPicker =
    input === 'date' && (value === '' || (issues.length === 0 && /^\d{4}-\d\d-\d\d$/.test(value)));
  return html`<input
    type="${isPicker ? 'date' : 'text'}"
    name="${key}"
    value="${value}"
    ${hint && html`placeholder="${hint}"`}
    ${about}
  />`;
}

export function renderControl(control: FilledControl): Html {
  const { id, label, input, sent, usual = [], issues, isRequired, isHalf } = control;
  const problem =
    issues.length > 0 && html`<p class="problem" id="${id}-problem">${issues.map(messageOf).join('; ')}</p>`;
  const about = html`${problem && html`aria-invalid="true" aria-describedby="${id}-problem"`}`;
  const title = html`${label}${isRequired && html` <span class="hint">(required)</span>`}`;
  if (input === 'switch') return html`<div class="control">${renderSwitch(control, about)}${problem}</div>`;
  if (input === 'checkbox' || input === 'radio')
    return html`<fieldset class="control">
      <legend>${title}</legend>
      ${renderBoxes(control, about)}${problem}
    </fieldset>`;
  const [first = '', ...others] = sent;
  return html`<div class="control ${isHalf && 'half'}">
    <label for="${id}">${title}</label>
    ${renderInput(control, first, html`id="${id}" ${about}`)}
    ${others.map((value) => renderInput(control, value, html`aria-label="${label}" ${about}`))}
    ${sent.length === 0 && usual.length > 0 && html`<p class="hint">By default: ${usual.join(', ')}</p>`}
    ${problem}
  </div>`;
}
