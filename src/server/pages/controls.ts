// Which controls a parameter gets. They follow from describe(), so the form follows the query.
import startCase from 'lodash/startCase.js';
import type { ParameterDescription } from '../../describe/describe.js';
import type { Facet } from '../../reports/report.js';

export interface Option {
  readonly value: string;
  readonly label: string;
  /** For a facet: its number of rows. */
  readonly count?: number | undefined;
}

export interface Control {
  /** The parameter, as an issue names it. */
  readonly name: string;
  /** Its key in the query string, if that is not the template's own for the name. */
  readonly key?: string | undefined;
  readonly label: string;
  /** A `switch` is one checkbox, for true. */
  readonly input: 'text' | 'date' | 'select' | 'switch' | 'checkbox' | 'radio';
  readonly options?: readonly Option[];
  /** What holds if nothing is sent. */
  readonly usual?: readonly string[];
  /** An example of what to type. */
  readonly hint?: string | undefined;
  /** For a `select`: the label of the option that sends nothing. */
  readonly unsetLabel?: string;
  readonly isRequired?: boolean;
  /** Whether it stands beside another, as the two ends of a range do. */
  readonly isHalf?: boolean;
  /** Whether its key needs `[]`, as the template would split one value that has a comma in it. */
  readonly needsBrackets?: boolean;
  /** Whether one text may hold several values, with commas between them. */
  readonly splitsText?: boolean;
}

const DATE_PRESETS = [
  'today',
  'last 7 days',
  'last 30 days',
  'this month',
  'last month',
  'month to date',
  'this quarter',
  'last quarter',
  'year to date',
  'last year',
];

const HINTS: Readonly<Record<string, string>> = { between: 'from..to', in: 'a, b, c', not_in: 'a, b, c' };

/** How a label says each suffix. */
const WORDS: Readonly<Record<string, string>> = {
  gte: 'from',
  lte: 'to',
  gt: 'over',
  lt: 'under',
  like: 'contains',
  cont: 'contains',
  start: 'starts with',
  end: 'ends with',
  null: 'is empty',
  not_eq: 'is not',
  not_in: 'is not',
  eq: '',
  in: '',
};

/** `Total Gt` → `Total over`. A label that the developer has declared stays. */
function labelWithWords({ kind, name, label, predicates: [predicate] }: ParameterDescription): string {
  const suffix = (predicate === 'like' ? ['like', 'cont'] : [predicate ?? '']).find((one) =>
    name.endsWith(`_${one}`),
  );
  const words = kind === 'condition' && label === startCase(name) && suffix ? WORDS[suffix] : undefined;
  return words === undefined ? label : `${startCase(name.slice(0, -suffix!.length))} ${words}`.trim();
}

/** Past this many, options are a drop-down list. */
const MOST_BOXES = 16;

export const optionsOf = (values: readonly (string | number)[]): Option[] =>
  values.map((value) => ({ value: String(value), label: String(value) }));

const TRUTHS: readonly Option[] = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

const isTime = ({ type }: ParameterDescription) => type === 'date' || type === 'datetime';
const takesList = (predicate: string | undefined) =>
  ['eq', 'in', 'not_eq', 'not_in'].includes(predicate ?? '');
const textsOf = (values: unknown) => [values ?? []].flat().map((value) => String(value ?? ''));

/** NULL and empty text cannot be sent as values. Declared choices keep their order. */
function optionsOfFacet(facet: readonly Facet[], { choices, type }: ParameterDescription): Option[] {
  const options = facet.flatMap(({ value, count }) => {
    const text = String(value ?? '');
    const truth = type === 'boolean' ? TRUTHS.find((one) => one.value === text) : undefined;
    return text.trim() === '' ? [] : { value: text, label: truth?.label ?? text, count };
  });
  return choices
    ? optionsOf(choices).map(
        (one) => options.find(({ value }) => value === one.value) ?? { ...one, count: 0 },
      )
    : options;
}

type Input = Pick<Control, 'input' | 'options' | 'hint' | 'needsBrackets'>;

/** The input for a value, or for a list of them. */
function inputOf(
  parameter: ParameterDescription,
  predicate: string | undefined,
  facet?: readonly Facet[],
): Input {
  const { kind, type, choices, parsed, split } = parameter;
  const isList = kind === 'value' ? predicate === 'in' : takesList(predicate);
  if (facet && isList)
    return {
      input: 'checkbox',
      options: optionsOfFacet(facet, parameter),
      needsBrackets: !!split || !!predicate?.endsWith('in'),
    };
  if (type === 'boolean') return { input: 'select', options: TRUTHS };
  if (choices)
    return {
      input: isList && choices.length <= MOST_BOXES ? 'checkbox' : 'select',
      options: optionsOf(choices),
    };
  const hint = HINTS[predicate ?? ''];
  return { input: isTime(parameter) && !hint && !parsed ? 'date' : 'text', hint };
}

function controlsOfField(field: ParameterDescription, facet: readonly Facet[] | undefined): Control[] {
  const { name, label, type, predicates, predicate: bare = 'eq', parsed, choices, required } = field;
  const defaults = (field.default ?? {}) as Readonly<Record<string, unknown>>;
  const offered = (...some: string[]) => some.find((one) => predicates.includes(one));
  const controlFor = (predicate: string, words = ''): Control => {
    // A custom predicate may be the field's whole name.
    const key = (predicate === bare && !parsed) || predicate === name ? name : `${name}_${predicate}`;
    return {
      name: key,
      label: `${label} ${words}`.trim(),
      usual: textsOf(defaults[key]),
      ...inputOf(field, predicate, facet),
    };
  };
  const equal = offered('eq', 'in');
  if (parsed) return [{ name, label, input: 'text', isRequired: required }];
  if (equal && (facet || choices)) return [{ ...controlFor(equal), isRequired: required }];
  const pattern = type === 'string' && (field.predicate ?? offered('like', 'start'));
  if (pattern) return [{ ...controlFor(pattern, WORDS[pattern]), isRequired: required }];
  const hasRange = !['string', 'any', 'schema'].includes(type);
  const ends = hasRange ? [offered('gte', 'gt'), offered('lte', 'lt')].flatMap((one) => one ?? []) : [];
  const range = ends.map((end) => ({ ...controlFor(end, WORDS[end]), isHalf: ends.length === 2 }));
  const during: Control[] =
    isTime(field) && predicates.includes('eq') && range.length > 0
      ? [{ ...controlFor('eq', 'during'), input: 'select', options: optionsOf(DATE_PRESETS) }]
      : [];
  if (range.length > 0) return [...during, ...range];
  const only = equal ?? predicates[0]!;
  const isTruth = /^(not_)?(null|blank|true|false)$/.test(only);
  const control = controlFor(only, equal || only === name ? '' : only.replaceAll('_', ' '));
  return [{ ...control, ...(isTruth && { input: 'select', options: TRUTHS }), isRequired: required }];
}

/** `facets` are by the names of their fields. */
export function controlsOf(
  parameter: ParameterDescription,
  facets: Readonly<Record<string, readonly Facet[]>>,
): Control[] {
  const { kind, name, predicates, choices = [], many, relation, required, path } = parameter;
  const [predicate] = predicates;
  const facet = Object.entries(facets).find(
    ([field]) => [name, path].includes(field) || name === `${field}_${predicate}`,
  )?.[1];
  if (kind === 'sort' || kind === 'direction' || relation === 'many' || relation === 'one') return [];
  if (kind === 'field') return controlsOfField(parameter, facet);
  const own = {
    name,
    label: labelWithWords(parameter),
    usual: textsOf(parameter.default),
    isRequired: required,
  };
  if (kind === 'flag' || kind === 'column') return [{ ...own, input: 'switch' }];
  if (kind !== 'choice') return [{ ...own, ...inputOf(parameter, predicate, facet) }];
  // A radio button cannot be cleared again, so it is only for a choice that always has an option.
  const single = required || own.usual.length > 0 ? 'radio' : 'select';
  return [{ ...own, input: many ? 'checkbox' : single, options: optionsOf(choices), splitsText: true }];
}
