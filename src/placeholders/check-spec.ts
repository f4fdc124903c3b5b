import isPlainObject from 'lodash/isPlainObject.js';
import type { FieldSpecs } from './declared.js';
import type { FieldOptions, FieldSpec, StandardSchema } from './field-spec.js';
import { parsePath } from './json-path.js';
import { RelationSpec } from './relation-spec.js';
import type { CheckedFields, CheckedOptions } from './relation-spec.js';

const TYPES = ['string', 'integer', 'number', 'boolean', 'date', 'datetime', 'time', 'uuid'];
export const AGGREGATES = ['count', 'sum', 'min', 'max', 'avg'];
const STORAGES = ['text', 'iso', 'milliseconds', 'seconds', 'float', 'money'];
const OPTIONS = [
  'type',
  'column',
  'required',
  'predicates',
  'aggregates',
  'keepNulls',
  'storage',
  'path',
  'list',
  'accents',
  'nullAs',
  'label',
];

export function isSchema(type: unknown): type is StandardSchema {
  return Object(type) === type && '~standard' in (type as object);
}

export function toOptions(spec: FieldSpec | undefined): FieldOptions {
  const options = isPlainObject(spec) && !isSchema(spec) ? { ...(spec as FieldOptions) } : { type: spec };
  if (Array.isArray(options.type)) options.type = [...options.type];
  return options as FieldOptions;
}

export function strayProblem(what: string, given: readonly unknown[], known: readonly string[]) {
  const at = given.findIndex((word) => !known.includes(word as string));
  return at === -1 ? undefined : `has the unknown ${what} "${String(given[at])}"; use ${known.join(', ')}`;
}

export function nameProblem(name: unknown): string | undefined {
  const isName = typeof name === 'string' && /^[\p{L}_@$][\p{L}\p{M}\p{N}_.@$-]*$/u.test(name);
  return isName ? undefined : 'needs a name of letters, digits and underscores';
}

function typeProblem(type: unknown): string | undefined {
  if (type === undefined || isSchema(type)) return undefined;
  if (type instanceof RelationSpec) return 'cannot be a relation, which has to stand in fields() by itself';
  if (!Array.isArray(type)) return strayProblem('type', [type], TYPES);
  const isUniform = type.every((choice) => typeof choice === 'string') || type.every(Number.isFinite);
  return type.length > 0 && isUniform ? undefined : 'needs choices that are all text or all numbers';
}

export const settingProblem = (what: string, given: unknown, known: readonly string[]) =>
  given === undefined ? undefined : strayProblem(what, [given], known);

function jsonProblem({ path, list, type }: FieldOptions): string | undefined {
  if (path !== undefined && !parsePath(path))
    return 'needs a path such as size.width or lines[0].sku, with no quotes or "?" in it';
  if (path !== undefined && list === 'array')
    return "cannot have a path into an array that is not JSON. Use list: 'json'";
  const isTyped = type !== undefined && !isSchema(type);
  return (path !== undefined || list === 'json') && !isTyped
    ? 'needs a named type or choices, which says what JSON values it takes'
    : undefined;
}

export function optionsProblem(options: FieldOptions): string | undefined {
  const { nullAs } = options;
  return (
    strayProblem('option', Object.keys(options), OPTIONS) ??
    typeProblem(options.type) ??
    strayProblem('aggregate', options.aggregates ?? [], AGGREGATES) ??
    settingProblem('storage', options.storage, STORAGES) ??
    settingProblem('list', options.list, ['json', 'array']) ??
    settingProblem('accents', options.accents, ['ignore']) ??
    (nullAs === undefined || (typeof nullAs === 'string' && nullAs.trim() === nullAs && nullAs !== '')
      ? undefined
      : 'needs a word for nullAs') ??
    jsonProblem(options)
  );
}

/** The fields with their options, and the first problem among them. */
export function checkFields(specs: FieldSpecs): [CheckedFields, string | undefined] {
  const fields = new Map<string, CheckedOptions>();
  let first: string | undefined = Object(specs) === specs ? undefined : 'needs an object of fields';
  for (const [name, spec] of Object.entries(specs ?? {})) {
    const options = spec instanceof RelationSpec ? { relation: spec } : toOptions(spec as FieldSpec);
    const problem =
      nameProblem(name) ??
      (spec instanceof RelationSpec ? undefined : optionsProblem(options as FieldOptions));
    if (problem) first ??= `has a field "${name}" that ${problem}`;
    fields.set(name, options);
  }
  return [fields, first];
}
