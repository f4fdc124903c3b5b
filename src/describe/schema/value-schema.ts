import { isTextOperator } from '../../conditions/condition.js';
import type { Limits } from '../../contract/limits.js';
import { takesNullWord, type DeclaredField, type Parameter } from '../../contract/site.js';
import type { Definitions, JsonSchema } from './definitions.js';
import { CLOCK, countSchema, DATE, digitsUpTo, OFFSET, SPAN, textLike, UUID } from './patterns.js';

const SAFE = { minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };
const BOOLEAN = { anyOf: [{ type: 'boolean' }, { enum: ['true', 'false'] }] };

function scalarSchema(
  { type, choices, most }: DeclaredField,
  limits: Limits,
  takesSpans: boolean,
): JsonSchema {
  const string = { type: 'string', maxLength: limits.textLength };
  const spans = takesSpans ? `|${SPAN}` : '';
  if (choices) return { enum: [...new Set([...choices, ...choices.map(String)])] };
  if (most !== undefined) return countSchema(0, most);
  switch (type) {
    case 'string':
      return string;
    case 'integer':
      return { anyOf: [{ type: 'integer', ...SAFE }, textLike(`-?(${digitsUpTo(2n ** 63n - 1n, 0)})`)] };
    case 'number':
      return {
        anyOf: [{ type: 'number', ...SAFE }, textLike(String.raw`-?\d{1,19}(\.\d{1,30})?(e-\d\d?)?`)],
      };
    case 'boolean':
      return BOOLEAN;
    case 'date':
      return textLike(DATE + spans);
    case 'datetime':
      return textLike(`${DATE}(T${CLOCK}${OFFSET}?)?${spans}`);
    case 'time':
      return textLike(CLOCK);
    case 'uuid':
      return textLike(UUID);
    case 'any':
    case 'schema':
      return { anyOf: [string, { type: 'number', ...SAFE }, { type: 'boolean' }] };
  }
}

/** What one parameter takes, in canonical form. */
export function valueSchema({ usages }: Parameter, limits: Limits, definitions: Definitions): JsonSchema {
  const usage = usages.find(({ site }) => site.role !== 'column') ?? usages[0]!;
  const { field, predicate, site } = usage;
  if (predicate.takes === 'flag') return definitions.share('boolean', BOOLEAN);
  const type = field.type === 'any' && predicate.operators.some(isTextOperator) ? 'string' : field.type;
  const kind = field.choices ? 'choice' : type;
  const takesSpans = !predicate.isCustom && usages.every((one) => one.site.role !== 'value');
  const scalar = definitions.share(kind, scalarSchema({ ...field, type }, limits, takesSpans));
  const takesNull = field.nullAs !== undefined && takesNullWord(usage);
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
