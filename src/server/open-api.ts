import mapKeys from 'lodash/mapKeys.js';
import type { Servable } from '../servable.js';
import type { JsonSchema } from '../values/schema-patterns.js';
import type { NamedReport } from './reports.js';

const SCHEMAS = '#/components/schemas/';

const objectOf = (properties: Readonly<Record<string, JsonSchema>>): JsonSchema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

const TEXT = { type: 'string' };

const PAGE = objectOf({
  results: { type: 'array', items: {} },
  meta: objectOf({
    total_record_count: { type: ['integer', 'null'] },
    total_is_exact: { type: 'boolean' },
    total_pages: { type: ['integer', 'null'] },
    current_page: { type: 'integer' },
    per_page: { type: 'integer' },
    has_next_page: { type: 'boolean' },
    next_cursor: { type: ['string', 'null'] },
    previous_cursor: { type: ['string', 'null'] },
  }),
});

const ISSUES = objectOf({
  issues: { type: 'array', items: objectOf({ param: TEXT, code: TEXT, message: TEXT }) },
});

const asJson = (schema: string) => ({ 'application/json': { schema: { $ref: SCHEMAS + schema } } });

const RESPONSES = {
  200: { description: 'One page of rows', content: asJson('Page') },
  400: { description: 'A bad request', content: asJson('Issues') },
};

/** Within a document, `#/$defs` would be looked for at its top. So the definitions become components, under `name`. */
function componentsOfBody(body: JsonSchema, name: string): Record<string, unknown> {
  const toComponent = (key: string, value: unknown) =>
    key === '$ref' && typeof value === 'string' ? value.replace('#/$defs/', `${SCHEMAS}${name}.`) : value;
  const { $schema, $defs, ...own } = JSON.parse(JSON.stringify(body), toComponent) as Record<string, object>;
  return { [name]: own, ...mapKeys($defs, (_schema, key) => `${name}.${key}`) };
}

/** `base` is the path under which the routes are. It is empty if that is the top, or is not known. */
export function openApiDocument(
  title: string,
  base: string,
  reports: readonly (readonly [NamedReport, Servable])[],
): object {
  const schemas: Record<string, unknown> = { Page: PAGE, Issues: ISSUES };
  const paths = reports.map(([{ name, title: summary, description }, { template }]) => {
    const { parameters, components } = template.openApi();
    // A component's name may have only ASCII letters and a few signs.
    const id = name.replace(/[^\w-]/gu, (character) => `.${character.codePointAt(0)}.`);
    Object.assign(schemas, components.schemas, componentsOfBody(template.jsonSchema(), `${id}.body`));
    const operation = { summary, description, responses: RESPONSES };
    const get = { operationId: `get_${id}`, ...operation, parameters };
    const post = { operationId: `post_${id}`, ...operation, requestBody: { content: asJson(`${id}.body`) } };
    return [`/${encodeURIComponent(name)}.json`, { get, post }] as const;
  });
  return {
    openapi: '3.1.0',
    info: { title, version: '1' },
    servers: [{ url: base || '.' }],
    paths: Object.fromEntries(paths),
    components: { schemas },
  };
}
