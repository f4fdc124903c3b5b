import { CallSite } from './call-site.js';
import { checkFields, nameProblem, optionsProblem, toOptions } from './check-spec.js';
import type {
  Combination,
  Fields,
  FieldSpecs,
  KnownFieldOptions,
  KnownOptions,
  Placeholder,
  ValuePlaceholder,
} from './declared.js';
import type { FieldSpec } from './field-spec.js';
import type { KnexExpression } from './knex-types.js';
import { Marker, type LogicMark, type Mark, type NamedMark } from './marker.js';

export function create<Declared>(name: string, mark: Mark, site: CallSite, problem?: string): Declared {
  const marker = new Marker(name, mark, site);
  if (problem) throw marker.error(problem);
  return marker as Declared;
}

function named<Declared>(kind: NamedMark['kind'], name: string, spec: FieldSpec | undefined, site: CallSite) {
  const options = toOptions(spec);
  return create<Declared>(name, { kind, options }, site, nameProblem(name) ?? optionsProblem(options));
}

/**
 * One parameter: a condition in WHERE, HAVING, ON or raw SQL, a sort in ORDER BY, a column in SELECT or
 * GROUP BY.
 *
 *     db('people').where(placeholder('age_gt', 'integer'))   // age_gt=30: where age > 30
 */
export function placeholder<const Name extends string, const Spec extends FieldSpec = Record<never, never>>(
  name: Name,
  field?: Spec & KnownOptions<Spec> & FieldSpec,
): Placeholder<Name, Spec> {
  return named('placeholder', name, field, new CallSite(placeholder));
}

/**
 * A bare bound value.
 *
 *     db('people').where('age', '>', value('min', 'integer'))   // min=30: where age > 30
 *
 * To add it to a column, bind it in raw SQL:
 *
 *     db('items').update({ stock: db.raw('stock + ?', [value('amount', 'integer')]) })
 */
export function value<const Name extends string, const Spec extends FieldSpec = Record<never, never>>(
  name: Name,
  field?: Spec & KnownOptions<Spec> & FieldSpec,
): ValuePlaceholder<Name, Spec> {
  return named('value', name, field, new CallSite(value));
}

export function fieldsAt<Specs>(site: CallSite, specs: FieldSpecs, table?: string) {
  const [fields, problem] = checkFields(specs);
  return create<Fields<Specs>>('fields', { kind: 'fields', fields, table }, site, problem);
}

/**
 * Any predicate, filter tree or sort over these fields.
 *
 *     db('people').where(fields({ age: 'integer' }))   // age_in=3,4: where age in (3, 4)
 */
export function fields<const Specs extends FieldSpecs>(
  specs: Specs & KnownFieldOptions<Specs>,
): Fields<Specs> {
  return fieldsAt(new CallSite(fields), specs);
}

/** A placeholder, or a fixed condition in the target's own form. */
type Part = KnexExpression | object;

function combine(kind: LogicMark['kind'], parts: readonly Part[], site: CallSite): Combination {
  const isValid = parts.every((part) => Object(part) === part && !Array.isArray(part));
  return create(kind, { kind, parts }, site, isValid ? undefined : 'takes conditions, one for each argument');
}

/** Joins conditions with OR. Absent ones are dropped. */
export function anyOf(...conditions: readonly Part[]): Combination {
  return combine('anyOf', conditions, new CallSite(anyOf));
}

/** Joins conditions with AND. Absent ones are dropped. */
export function allOf(...conditions: readonly Part[]): Combination {
  return combine('allOf', conditions, new CallSite(allOf));
}

/** Negates a condition, and is dropped if the condition is absent. */
export function not(condition: Part): Combination {
  return combine('not', [condition], new CallSite(not));
}
