import escapeRegExp from 'lodash/escapeRegExp.js';
import { EXCLUSIVE_KEYS, type PagingKey } from '../../contract/keys.js';
import type { Settings } from '../../contract/settings.js';
import { FIRST_PAGE } from '../../request/paging.js';
import type { RequestParser } from '../../request/parser.js';
import type { JsonSchema } from '../../values/schema-patterns.js';
import { defaultsOf } from '../describe.js';
import { Definitions, detached, type Properties } from './definitions.js';
import { FilterSchemas, patternsOf } from './filter-schema.js';
import { isAboutOrder, RequestSchemas } from './request-schemas.js';

function numbered(kind: string, _text: string, taken: Properties): string {
  let name = kind;
  for (let number = 2; Object.hasOwn(taken, name); number++) name = kind + number;
  return name;
}

const oneOfKeys = (keys: readonly string[]) => `^(${keys.map(escapeRegExp).join('|')})$`;

/** Two keys that say one thing. The first page, and the first row, say nothing. */
function rivalsOf(paging: Properties, keys: Settings['keys']): JsonSchema[] {
  const says = (key: PagingKey) =>
    FIRST_PAGE[key] === undefined ? {} : { not: { enum: [FIRST_PAGE[key], String(FIRST_PAGE[key])] } };
  return EXCLUSIVE_KEYS.map((exclusive) => exclusive.filter((key) => keys[key] in paging)).flatMap(
    (exclusive) =>
      exclusive.flatMap((one, i) =>
        exclusive.slice(i + 1).map((other) => ({
          not: {
            properties: { [keys[one]]: says(one), [keys[other]]: says(other) },
            required: [keys[one], keys[other]],
          },
        })),
      ),
  );
}

/** A required field is met by any of its keys, or within a filter. */
function presenceOf(name: string, keys: Settings['keys']): JsonSchema {
  const pattern = `^${escapeRegExp(name)}(_|$)|${oneOfKeys([keys.filter, keys.and, keys.or])}`;
  return { not: { propertyNames: { not: { type: 'string', pattern } } } };
}

/** The request as JSON Schema 2020-12. */
export function jsonSchema(parser: RequestParser, hasCursors: boolean): JsonSchema {
  const { contract } = parser;
  const { keys, root, ignore, unknown } = contract.settings;
  const schemas = new RequestSchemas(parser, new Definitions('#/$defs/', numbered), hasCursors);
  const filters = new FilterSchemas(schemas);
  const fieldKeys = filters.fieldKeys({});
  const [placeholders, top]: [Properties, Properties] = [{}, {}];
  const [required, rules]: [string[], JsonSchema[]] = [[], []];
  for (const description of schemas.descriptions) {
    const { name, kind, label: title } = description;
    if (kind === 'field') {
      if (fieldKeys.bare[name]) top[name] = { title, ...fieldKeys.bare[name] };
      for (const [suffix, schema] of Object.entries(fieldKeys.suffixed.get(name) ?? {}))
        top[`${name}_${suffix}`] ??= schema;
      if (description.required) rules.push(presenceOf(name, keys));
      continue;
    }
    const key = isAboutOrder(description) ? name : contract.topKeyOf(name);
    const schema = schemas.named(description);
    if (!isAboutOrder(description) && !fieldKeys.bare[key] && !contract.parameters.byKey(key)?.field)
      placeholders[key] = schema;
    top[key] = {
      title,
      ...schema,
      ...(isAboutOrder(description) && description.default ? { default: description.default } : {}),
    };
    if (description.required) required.push(key);
  }
  for (const [key, preset] of Object.entries(defaultsOf(parser, () => true)))
    if (top[key]) top[key] = { ...top[key], default: preset };

  const paging = schemas.paging();
  const unsuffixed = {
    ...filters.groupKeys(filters.tree({}, placeholders), {}),
    ...Object.fromEntries([...ignore].map((key) => [key, {}])),
    ...(root === undefined && paging),
  };
  const properties = { ...top, ...unsuffixed };
  const patterns = Object.keys(patternsOf(fieldKeys));
  const others = Object.keys(properties).filter((key) => !patterns.some((one) => new RegExp(one).test(key)));
  const own = {
    type: 'object',
    properties,
    required,
    additionalProperties: unknown !== 'reject',
    // Fastify drops what `additionalProperties` forbids, so a misspelt key has to be refused before that.
    ...(unknown === 'reject' && { propertyNames: { pattern: [...patterns, oneOfKeys(others)].join('|') } }),
  };
  const withRules = (schema: JsonSchema, allOf: JsonSchema[]) =>
    allOf.length > 0 ? { ...schema, allOf } : schema;
  const exclusive = rivalsOf(paging, keys);
  const whole =
    root === undefined
      ? withRules(own, [...rules, ...exclusive])
      : withRules(
          {
            type: 'object',
            properties: { [root]: withRules(own, rules), ...paging },
            required: required.length + rules.length > 0 ? [root] : [],
          },
          exclusive,
        );
  return detached({
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    ...whole,
    $defs: schemas.definitions.all,
  });
}
