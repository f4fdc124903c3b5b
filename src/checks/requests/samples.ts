// A value for each parameter. It is never parsed, so no schema and no `parse` of the application is called.
import { settle, type NamedType, type Operand, type Parsed } from '../../conditions/field.js';
import { buildCondition } from '../../conditions/relations.js';
import { isRowCount, type Parameter, type Usage } from '../../contract/site.js';
import type { Term } from '../../request/tree.js';
import type { ValueSettings } from '../../values/settings.js';

/** One parameter of a request that is tried. */
export interface Sample {
  readonly parameter: Parameter;
  /** The options of a choice, or the value of a flag. */
  readonly picked?: readonly (string | boolean)[] | undefined;
}

/** Stands for a value whose form only the application knows. */
const UNKNOWN_VALUE = 'any value';

const TEXTS: Readonly<Record<NamedType, readonly string[]>> = {
  string: ['any text', 'any text too'],
  integer: ['2', '3'],
  number: ['2.5', '3.5'],
  boolean: ['true', 'false'],
  date: ['2024-03-10', '2024-03-11'],
  datetime: ['2024-03-10T12:00:00Z', '2024-03-11T12:00:00Z'],
  time: ['12:00:00', '13:00:00'],
  uuid: ['0a1b2c3d-0000-4000-8000-000000000001', '0a1b2c3d-0000-4000-8000-000000000002'],
};

/** Past this many choices, a list could pass the limit on bindings. */
const MOST_CHOICES = 100;

/** An unknown value is bound as NULL, which every type takes. */
export function toBinding(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toBinding);
  return value === UNKNOWN_VALUE ? null : value;
}

/** Whether a message quotes a sample, or what a custom predicate has made of one that it did not expect. */
export const quotesSample = (message: string) => /any (value|text)|undefined|NaN/i.test(message);

/** Whether the SQL around it compares the value, and so decides what it may be. */
export const isBareValue = ({ predicate }: Usage) => predicate.edge !== undefined;

/** Whether the library prints the whole condition, so that any other condition could stand in its place. */
export const isWholeCondition = (usage: Usage) => usage.site.role !== 'column' && !isBareValue(usage);

function valuesOf(usage: Usage, settings: ValueSettings): readonly Parsed[] {
  const { site, field } = usage;
  const { type, choices } = field;
  if (choices) return choices.slice(0, MOST_CHOICES);
  if (site.role === 'limit' || isRowCount(site)) return [1];
  const isFreeText = type === 'string' && (isBareValue(usage) || (field.parse && site.role !== 'fields'));
  if (type === 'any' || type === 'schema' || isFreeText) return [UNKNOWN_VALUE];
  return TEXTS[type].map((text) => field.valueType.parse(text, settings, field) as Parsed);
}

function operandsOf(usage: Usage, { picked }: Sample, settings: ValueSettings): readonly Operand[] {
  const { site, field, predicate } = usage;
  if (picked && (site.role === 'choice' || site.role === 'flag')) return picked;
  if (predicate.takes === 'flag') return [true];
  const values = settle(field, valuesOf(usage, settings));
  const [first, second = first] = values;
  if (predicate.takes === 'range') return [first!, second!];
  return predicate.takes === 'list' && site.role !== 'choice' ? values : [first!];
}

export function termOf(sample: Sample, settings: ValueSettings): Term {
  const { parameter } = sample;
  const operands = parameter.usages.map((usage) => operandsOf(usage, sample, settings));
  const conditions = parameter.usages.map(({ predicate, field }, i) =>
    buildCondition(predicate, field, {
      operands: operands[i]!,
      listed: predicate.takes === 'range',
      typing: undefined,
    }),
  );
  const sent = { path: parameter.key, raw: undefined, depth: 0, conventions: undefined };
  return { kind: 'term', parameter, ...sent, operands: operands[0]!, conditions };
}
