import isPlainObject from 'lodash/isPlainObject.js';
import { isBinary, type Storage } from '../conditions/field.js';
import type { StandardSchema } from '../values/schema.js';
import { NAMED_TYPES } from '../values/value-types.js';
import type { FieldSpecs } from './declared.js';
import type { FieldOptions, FieldSpec } from './field-spec.js';
import { parsePath } from './json-path.js';
import { choicesProblem, withChoicesCopied } from './named-choices.js';
import { RelationSpec, type CheckedFields, type CheckedOptions } from './relation-spec.js';

export const AGGREGATES = ['count', 'sum', 'min', 'max', 'avg'];

const OPTIONS = [
  'type',
  'choices',
  'column',
  'required',
  'nullable',
  'predicate',
  'predicates',
  'aggregates',
  'split',
  'parse',
  'keepNulls',
  'storage',
  'epoch',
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
  return withChoicesCopied(options as FieldOptions);
}

export function unknownNameProblem(what: string, given: readonly unknown[], known: readonly string[]) {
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
  if (!Array.isArray(type)) return unknownNameProblem('type', [type], NAMED_TYPES);
  const isUniform = type.every((choice) => typeof choice === 'string') || type.every(Number.isFinite);
  return type.length > 0 && isUniform ? undefined : 'needs choices that are all text or all numbers';
}

export const settingProblem = (what: string, given: unknown, known: readonly string[]) =>
  given === undefined ? undefined : unknownNameProblem(what, [given], known);

function jsonProblem({ path, list, type }: FieldOptions): string | undefined {
  if (path !== undefined && !parsePath(path))
    return 'needs a path such as size.width or lines[0].sku, with no quotes, "?" or "*" in it. To test every item of an array, use list or many()';
  if (path !== undefined && list === 'array')
    return "cannot have a path into an array that is not JSON. Use list: 'json'";
  const isTyped = type !== undefined && !isSchema(type);
  return (path !== undefined || list === 'json') && !isTyped
    ? 'needs a named type or choices, which says what JSON values it takes'
    : undefined;
}

/** The types that each storage is for. */
const STORED_TYPES: Readonly<Record<Storage, readonly unknown[]>> = {
  text: ['date', 'datetime', 'time'],
  iso: ['date', 'datetime'],
  milliseconds: ['date', 'datetime'],
  seconds: ['date', 'datetime'],
  float: ['number', 'integer', undefined],
  money: ['number', 'integer', undefined],
  binary: ['uuid'],
  'binary-ordered': ['uuid'],
};

/** Options that the field's type, or another of its options, would leave without effect. */
function conflictProblem({
  type,
  storage,
  path,
  list,
  accents,
  aggregates,
  nullable,
  keepNulls,
}: FieldOptions): string | undefined {
  const own = Array.isArray(type) && typeof type[0] === 'number' ? 'number' : type;
  if (storage && (path !== undefined || list === 'json'))
    return 'cannot have a storage, because JSON has its own forms';
  if (storage && (!isSchema(type) || isBinary(storage)) && !STORED_TYPES[storage].includes(own))
    return `has the storage ${storage}, which needs the type ${STORED_TYPES[storage].filter(Boolean).join(' or ')}`;
  if (nullable && keepNulls) return 'cannot have both nullable and keepNulls';
  if (accents && type !== undefined && type !== 'string' && !isSchema(type))
    return "ignores accents, which needs the type 'string'";
  return list && aggregates?.length ? 'is a list, which has a count but no aggregates' : undefined;
}

function syntaxProblem({ predicate, split, parse }: FieldOptions): string | undefined {
  if (predicate !== undefined && typeof predicate !== 'string')
    return "needs a predicate's name for predicate";
  if (split !== undefined && (typeof split !== 'string' || split === ''))
    return "needs a separator such as ',' for split";
  return parse === undefined || typeof parse === 'function' ? undefined : 'needs a function for parse';
}

function epochProblem({ epoch, type, storage, path, list }: FieldOptions): string | undefined {
  if (epoch === undefined) return undefined;
  if (type !== 'date' && type !== 'datetime')
    return "has the option epoch, which needs the type 'date' or 'datetime'";
  if (storage !== undefined || path !== undefined || list)
    return 'cannot have epoch together with storage, path or list';
  return unknownNameProblem('epoch', [epoch], ['seconds', 'milliseconds']);
}

/** For options such as `required: 'true'`, which would be taken for false. */
export function booleansProblem(options: object, ...names: string[]): string | undefined {
  const bad = names.find((name) => typeof (Reflect.get(options, name) ?? true) !== 'boolean');
  return bad && `needs true or false for ${bad}`;
}

function listsProblem(options: FieldOptions): string | undefined {
  const bad = (['predicates', 'aggregates'] as const).find((name) => !Array.isArray(options[name] ?? []));
  return bad && `needs a list for ${bad}`;
}

export function optionsProblem(options: FieldOptions): string | undefined {
  const { nullAs } = options;
  return (
    unknownNameProblem('option', Object.keys(options), OPTIONS) ??
    typeProblem(options.type) ??
    choicesProblem(options) ??
    booleansProblem(options, 'required', 'nullable', 'keepNulls') ??
    listsProblem(options) ??
    syntaxProblem(options) ??
    epochProblem(options) ??
    unknownNameProblem('aggregate', options.aggregates ?? [], AGGREGATES) ??
    settingProblem('storage', options.storage, Object.keys(STORED_TYPES)) ??
    settingProblem('list', options.list, ['json', 'array']) ??
    settingProblem('accents', options.accents, ['ignore']) ??
    (nullAs === undefined || (typeof nullAs === 'string' && nullAs.trim() === nullAs && nullAs !== '')
      ? undefined
      : 'needs a word for nullAs') ??
    jsonProblem(options) ??
    conflictProblem(options)
  );
}

const fieldProblem = (options: FieldOptions) =>
  optionsProblem(options) ??
  (options.nullable
    ? 'has the option nullable, which is only for a value(). To find NULL, use nullAs'
    : undefined);

/** The fields with their options, and the first problem among them. */
export function checkFields(specs: FieldSpecs): [CheckedFields, string | undefined] {
  const fields = new Map<string, CheckedOptions>();
  if (Object(specs) !== specs || Array.isArray(specs)) {
    return [fields, "needs an object of fields, each with its type: { id: 'integer', name: 'string' }"];
  }
  let first: string | undefined;
  for (const [name, spec] of Object.entries(specs)) {
    const options = spec instanceof RelationSpec ? { relation: spec } : toOptions(spec as FieldSpec);
    const problem =
      nameProblem(name) ?? (spec instanceof RelationSpec ? undefined : fieldProblem(options as FieldOptions));
    if (problem) first ??= `has a field "${name}" that ${problem}`;
    fields.set(name, options);
  }
  return [fields, first];
}
