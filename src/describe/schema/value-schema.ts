import { isTextOperator } from '../../conditions/condition.js';
import type { Limits } from '../../contract/limits.js';
import { testsEquality, type DeclaredField, type Parameter } from '../../contract/site.js';
import { countSchema, SPAN, type JsonSchema } from '../../values/schema-patterns.js';
import { entryOf, VALUE_TYPES } from '../../values/value-types.js';
import type { Definitions } from './definitions.js';

function scalarSchema(
  { type, choices, most }: DeclaredField,
  limits: Limits,
  takesSpans: boolean,
): JsonSchema {
  if (choices) return { enum: [...new Set([...choices, ...choices.map(String)])] };
  return most === undefined
    ? entryOf(type).schema(limits, takesSpans ? `|${SPAN}` : '')
    : countSchema(0, most);
}

/** What one parameter takes, in canonical form. */
export function valueSchema({ usages }: Parameter, limits: Limits, definitions: Definitions): JsonSchema {
  const usage = usages.find(({ site }) => site.role !== 'column') ?? usages[0];
  const { field, predicate, site } = usage;
  if (predicate.takes === 'flag') return definitions.share('boolean', VALUE_TYPES.boolean.schema(limits, ''));
  const type = field.type === 'any' && predicate.operators.some(isTextOperator) ? 'string' : field.type;
  const kind = field.choices ? 'choice' : type;
  const takesSpans = !predicate.isCustom && usages.every((one) => one.site.role !== 'value');
  const scalar = definitions.share(kind, scalarSchema({ ...field, type }, limits, takesSpans));
  const takesNull = field.nullAs !== undefined && testsEquality(usage);
  const one = takesNull ? definitions.share(kind, { anyOf: [scalar, { const: field.nullAs }] }) : scalar;
  if (predicate.takes === 'one') return one;
  if (predicate.takes !== 'range') {
    const list = { type: 'array', items: one, maxItems: limits.listItems };
    const lists = site.role === 'choice' ? [{ ...list, minItems: 1 }] : [list, { const: '[]' }];
    return definitions.share(`${kind}List`, { anyOf: [one, ...lists] });
  }
  const end = { anyOf: [one, { enum: ['', null] }] };
  const ends = { type: 'object', properties: { start: end, end }, propertyNames: { enum: ['start', 'end'] } };
  return definitions.share(`${kind}Range`, {
    anyOf: [{ type: 'array', items: end, minItems: 2, maxItems: 2 }, ends],
  });
}
