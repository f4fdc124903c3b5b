import isPlainObject from 'lodash/isPlainObject.js';
import type { FieldOptions, FieldSpec, StandardSchema } from './field-spec.js';

const TYPES = ['string', 'integer', 'number', 'boolean', 'date', 'datetime', 'uuid'];
const AGGREGATES = ['count', 'sum', 'min', 'max', 'avg'];
const STORAGES = ['text', 'iso', 'milliseconds', 'seconds', 'float', 'money'];
const OPTIONS = ['type', 'column', 'required', 'predicates', 'aggregates', 'keepNulls', 'storage', 'label'];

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
  if (!Array.isArray(type)) return strayProblem('type', [type], TYPES);
  const isUniform = type.every((choice) => typeof choice === 'string') || type.every(Number.isFinite);
  return type.length > 0 && isUniform ? undefined : 'needs choices that are all text or all numbers';
}

export function optionsProblem(options: FieldOptions): string | undefined {
  return (
    strayProblem('option', Object.keys(options), OPTIONS) ??
    typeProblem(options.type) ??
    strayProblem('aggregate', options.aggregates ?? [], AGGREGATES) ??
    strayProblem('storage', options.storage === undefined ? [] : [options.storage], STORAGES)
  );
}
