import { isTextOperator } from '../conditions/condition.js';
import type { Limits } from '../contract/limits.js';
import type { DeclaredField, Usage } from '../contract/site.js';
import { takesNullWord } from '../request/checking/operands.js';

export type JsonSchema = { [keyword: string]: unknown };

const DATE = String.raw`\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])`;
const TIME = String.raw`T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)?`;
const SAFE = { minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };

// Patterns and not formats, which a validator may refuse unless it has a plug-in.
const text = (pattern: string) => ({ type: 'string', pattern: `^${pattern}$` });

const BOOLEAN = { anyOf: [{ type: 'boolean' }, { enum: ['true', 'false'] }] };

function scalarSchema({ type, choices }: DeclaredField, limits: Limits): JsonSchema {
  const string = { type: 'string', maxLength: limits.textLength };
  if (choices) return { enum: [...new Set([...choices, ...choices.map(String)])] };
  switch (type) {
    case 'string':
      return string;
    case 'integer':
      return { anyOf: [{ type: 'integer', ...SAFE }, text(String.raw`-?\d{1,19}`)] };
    case 'number':
      return { anyOf: [{ type: 'number', ...SAFE }, text(String.raw`-?\d{1,19}(\.\d{1,30})?(e-\d\d?)?`)] };
    case 'boolean':
      return BOOLEAN;
    case 'date':
      return text(DATE);
    case 'datetime':
      return text(`${DATE}(${TIME})?`);
    case 'time':
      return text(String.raw`([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?`);
    case 'uuid':
      return text('[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}');
    case 'any':
    case 'schema':
      return { anyOf: [string, { type: 'number' }, { type: 'boolean' }] };
  }
}

/** What one parameter takes, in canonical form. */
export function valueSchema(usage: Usage, limits: Limits): JsonSchema {
  const { field, predicate } = usage;
  if (predicate.takes === 'flag') return BOOLEAN;
  const isText = field.type === 'any' && predicate.operators.some(isTextOperator);
  const scalar = scalarSchema(isText ? { ...field, type: 'string' } : field, limits);
  const one =
    field.nullAs !== undefined && takesNullWord(usage)
      ? { anyOf: [scalar, { const: field.nullAs }] }
      : scalar;
  if (predicate.takes === 'one') return one;
  if (predicate.takes !== 'range') {
    return { anyOf: [one, { type: 'array', items: one, maxItems: limits.listItems }, { const: '[]' }] };
  }
  const end = { anyOf: [one, { enum: ['', null] }] };
  const ends = { type: 'object', properties: { start: end, end }, additionalProperties: false };
  return { anyOf: [{ type: 'array', items: end, minItems: 2, maxItems: 2 }, ends] };
}
