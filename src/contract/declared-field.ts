import type { Aggregate, NamedType } from '../conditions/field.js';
import { isSchema } from '../placeholders/check-spec.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import type { Marker } from '../placeholders/marker.js';
import { entryOf } from '../values/value-types.js';
import type { DeclaredField, Switch } from './site.js';

/** A column as the target understands it. */
export interface ResolvedColumn<Column> {
  readonly column: Column;
  readonly onlyIf?: Switch | undefined;
  /** Whether it is known to be a count, a sum or an average. */
  readonly numeric: boolean;
  /** Whether it is known to be an aggregate, or to be computed from one. */
  readonly isAggregate?: boolean;
  /** For a target that has its schema: the type of a field that declares none. */
  readonly type?: NamedType | undefined;
  /** Set if that schema shows it to be a column of related rows. */
  readonly reach?: Reach | undefined;
  /** Why it cannot be used. It continues a sentence that starts with the placeholder. */
  readonly objection?: string | undefined;
}

/** Where a field comes from. */
export interface FieldSource {
  readonly marker?: Marker | undefined;
  readonly aggregate?: Aggregate | undefined;
  readonly reach?: Reach | undefined;
  readonly hasDirection?: boolean;
}

interface Declaration extends FieldSource {
  readonly id: number;
  readonly name: string;
  readonly options: FieldOptions & { readonly most?: number };
  readonly numeric: boolean;
  readonly isAggregate: boolean;
  readonly onlyIf: Switch | undefined;
}

/** How a field is reached from the query's own rows. */
export interface Reach {
  readonly path: string | undefined;
  readonly relations: readonly DeclaredField[];
  readonly subqueries: number;
  /** Set if the field is the related rows themselves. */
  readonly rows?: 'many' | 'one';
  /** An aggregate that is in its column already, as a subquery. */
  readonly aggregate?: Aggregate;
}

const PRESENCE_TESTS = ['null', 'not_null', 'blank', 'not_blank'];

function typeOf({ options: { type }, numeric, aggregate }: Declaration): DeclaredField['type'] {
  if (aggregate === 'count') return 'integer';
  if (aggregate === 'sum' || aggregate === 'avg') return 'number';
  if (type === undefined) return numeric ? 'number' : 'any';
  if (isSchema(type)) return 'schema';
  if (typeof type === 'string') return type;
  return typeof type[0] === 'number' ? 'number' : 'string';
}

export function declareField(declaration: Declaration): DeclaredField {
  const { id, name, options, marker, aggregate, reach } = declaration;
  const type = typeOf(declaration);
  const keepsType = aggregate === undefined || aggregate === 'min' || aggregate === 'max';
  const spec = keepsType ? options.type : undefined;
  const storedValues = keepsType && options.choices ? new Map(Object.entries(options.choices)) : undefined;
  const listed = Array.isArray(spec) ? spec : undefined;
  const choices = storedValues ? [...storedValues.keys()] : listed;
  return {
    id,
    name,
    type,
    valueType: entryOf(type),
    isOrdered: entryOf(type).isOrdered && !(choices && type === 'string'),
    choices,
    storedValues,
    aggregate: reach?.aggregate ? undefined : aggregate,
    keepNulls: options.keepNulls ?? false,
    ignoresAccents: options.accents === 'ignore',
    relations: reach?.relations ?? [],
    isRelation: reach?.rows !== undefined,
    isOverChildren: reach?.aggregate !== undefined,
    isMany: reach?.rows === 'many',
    isAggregate: declaration.isAggregate || (aggregate !== undefined && !reach?.aggregate),
    isCountSumOrAverage: declaration.numeric || !keepsType,
    subqueries: reach?.subqueries ?? 0,
    path: reach?.path,
    nullAs: options.nullAs,
    barePredicate: aggregate ? undefined : options.predicate,
    split: options.split,
    parse: aggregate ? undefined : options.parse,
    hasDirection: declaration.hasDirection ?? false,
    epoch: keepsType ? options.epoch : undefined,

    most: options.most,
    onlyIf: declaration.onlyIf,
    storage: keepsType ? options.storage : undefined,
    schema:
      isSchema(spec) && marker ? { schema: spec, error: (problem) => marker.error(problem) } : undefined,
    marker,
    label: options.label && aggregate ? `${options.label} (${aggregate})` : options.label,
    required: options.required === true && aggregate === undefined,
    nullable: options.nullable ?? false,
    allowed: reach?.rows ? PRESENCE_TESTS : options.predicates,
  };
}
