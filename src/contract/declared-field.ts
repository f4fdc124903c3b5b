import type { Aggregate } from '../conditions/field.js';
import { isSchema } from '../placeholders/check-spec.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import type { Marker } from '../placeholders/marker.js';
import type { DeclaredField } from './site.js';

/** A column as the target understands it. */
export interface ResolvedColumn<Column> {
  readonly column: Column;
  /** Whether it is known to be a count, a sum or an average. */
  readonly numeric: boolean;
}

interface Declaration {
  readonly id: number;
  readonly name: string;
  readonly options: FieldOptions;
  readonly numeric: boolean;
  readonly marker?: Marker;
  readonly aggregate?: Aggregate;
}

function typeOf({ options: { type }, numeric, aggregate }: Declaration): DeclaredField['type'] {
  if (aggregate === 'count') return 'integer';
  if (aggregate === 'sum' || aggregate === 'avg') return 'number';
  if (type === undefined) return numeric ? 'number' : 'any';
  if (isSchema(type)) return 'schema';
  if (typeof type === 'string') return type;
  return typeof type[0] === 'number' ? 'number' : 'string';
}

export function declareField(declaration: Declaration): DeclaredField {
  const { id, name, options, marker, aggregate } = declaration;
  const keepsType = aggregate === undefined || aggregate === 'min' || aggregate === 'max';
  const spec = keepsType ? options.type : undefined;
  return {
    id,
    name,
    type: typeOf(declaration),
    choices: Array.isArray(spec) ? spec : undefined,

    aggregate,
    keepNulls: options.keepNulls ?? false,
    storage: keepsType ? options.storage : undefined,
    schema: isSchema(spec) ? spec : undefined,
    marker,
    label: options.label && aggregate ? `${options.label} (${aggregate})` : options.label,
    required: options.required === true && aggregate === undefined,
    allowed: options.predicates,
  };
}
