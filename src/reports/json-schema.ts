import cloneDeep from 'lodash/cloneDeep.js';
import escapeRegExp from 'lodash/escapeRegExp.js';
import type { Predicate } from '../conditions/predicate.js';
import { isSameParameter } from '../contract/site.js';
import type { Parameter } from '../contract/site.js';
import type { RequestParser } from '../request/parser.js';
import { defaultsOf, describe } from './describe.js';
import type { ParameterDescription } from './describe.js';
import { valueSchema } from './value-schema.js';
import type { JsonSchema } from './value-schema.js';

type Properties = Record<string, JsonSchema>;

const FILTER = { $ref: '#/$defs/filter' };
const FILTERS = { anyOf: [FILTER, { type: 'array', items: FILTER }, { type: 'string' }] };

function schemaOf({ contract }: RequestParser, { usages }: Parameter): JsonSchema {
  const usage = usages.find(({ site }) => site.role !== 'column') ?? usages[0]!;
  return valueSchema(usage, contract.settings.limits);
}

function fieldProperties(
  parser: RequestParser,
  { name, predicates, label }: ParameterDescription,
): Properties {
  const { parameters, settings, reserved } = parser.contract;
  const properties: Properties = {};
  const operators: Properties = {};
  for (const suffix of predicates) {
    const predicate: Predicate = settings.predicates.get(suffix)!;
    const parameter = parameters.byParts(name, predicate)!;
    const schema = (operators[suffix] = schemaOf(parser, parameter));
    const keys = [
      parameter.key,
      ...settings.predicates.spellingsOf(predicate).map((spelling) => `${name}_${spelling}`),
    ];
    for (const key of keys)
      if (!reserved.has(key) && isSameParameter(parameters.byKey(key), parameter)) properties[key] = schema;
  }
  const byOperators = {
    type: 'object',
    properties: operators,
    additionalProperties: false,
    minProperties: 1,
  };
  if (!reserved.has(name))
    properties[name] = {
      title: label,
      anyOf: [...(properties[name] ? [properties[name]] : []), byOperators],
    };
  return properties;
}

function sortSchema({ choices = [], default: preset }: ParameterDescription): JsonSchema {
  const names = choices.map((name) => escapeRegExp(String(name))).join('|');
  const sort = String.raw`-?(${names})([_ ](asc|desc))?(_nulls_(first|last))?`;
  const one = { type: 'string', pattern: `^${sort}(,${sort})*$` };
  return {
    title: 'Sort',
    anyOf: [one, { type: 'array', items: one }],
    ...(preset ? { default: preset } : {}),
  };
}

function pagingProperties({ contract, locks }: RequestParser): Properties {
  const { keys, limits, perPage } = contract.settings;
  const digits = { type: 'string', pattern: String.raw`^[1-9]\d*$` };
  const properties: Properties = {
    [keys.page]: { anyOf: [{ type: 'integer', minimum: 1 }, digits], default: 1 },
    [keys.per_page]: {
      anyOf: [
        { type: 'integer', minimum: 1, ...(limits.perPage < Infinity ? { maximum: limits.perPage } : {}) },
        digits,
      ],
      default: perPage,
    },
    [keys.after]: { type: 'string' },
  };
  return Object.fromEntries(Object.entries(properties).filter(([key]) => !locks?.keys.has(key)));
}

/** The request as JSON Schema 2020-12. */
export function jsonSchema(parser: RequestParser): JsonSchema {
  const { parameters, settings } = parser.contract;
  const { keys, root } = settings;
  const conditions: Properties = {};
  const sorts: Properties = {};
  const required: string[] = [];
  for (const description of describe(parser)) {
    const { name, kind, label } = description;
    const key = kind === 'sort' ? name : parser.contract.topKeyOf(name);
    if (kind === 'sort') sorts[key] = sortSchema(description);
    else if (kind === 'field') Object.assign(conditions, fieldProperties(parser, description));
    else
      conditions[key] = {
        title: label,
        ...schemaOf(parser, parameters.byKey(name)!),
      };
    if (description.required && kind !== 'field') required.push(key);
  }
  for (const [key, preset] of Object.entries(defaultsOf(parser, () => true))) {
    if (conditions[key]) conditions[key] = { ...conditions[key], default: preset };
  }

  const additionalProperties = settings.unknown !== 'reject';
  const groups =
    parameters.fields.size > 0 ? { [keys.and]: FILTERS, [keys.or]: FILTERS, [keys.not]: FILTERS } : {};
  const ignored = Object.fromEntries([...settings.ignore].map((key) => [key, {}]));
  const filter = { type: 'object', properties: { ...conditions, ...groups }, additionalProperties };
  const properties = { ...filter.properties, [keys.filter]: FILTERS, ...sorts, ...ignored };
  const own = { type: 'object', properties, required, additionalProperties };
  const top =
    root === undefined
      ? own
      : { type: 'object', properties: { [root]: own }, required: required.length > 0 ? [root] : [] };
  return cloneDeep({
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    ...top,
    properties: { ...top.properties, ...pagingProperties(parser) },
    $defs: { filter },
  });
}
