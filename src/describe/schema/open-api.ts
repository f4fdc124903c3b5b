import { digest } from '../../digest.js';
import type { RequestParser } from '../../request/parser.js';
import type { JsonSchema } from '../../values/schema-patterns.js';
import { Definitions, detached } from './definitions.js';
import { isAboutOrder, RequestSchemas } from './request-schemas.js';

/** One Parameter Object of OpenAPI 3.1. */
export interface OpenApiParameter {
  /** The key. */
  name: string;
  /** Always the query string. */
  in: 'query';
  /** Its label, its separator and its default. */
  description?: string;
  /** Set if a request must send it. */
  required?: boolean;
  /** How a list or an object is written. */
  style?: 'deepObject' | 'form' | 'spaceDelimited' | 'pipeDelimited';
  /** Whether each item has a key of its own. */
  explode?: boolean;
  /** Whether characters such as `,` and `:` may be sent unescaped. */
  allowReserved?: boolean;
  /** The values that it takes. */
  schema: JsonSchema;
}

/** An operation's `parameters`, and the `components` that they refer to. */
export interface OpenApiDescription {
  /** For the operation's `parameters`. */
  parameters: OpenApiParameter[];
  /** To be merged into the document's `components`. */
  components: { schemas: Record<string, JsonSchema> };
}

/** A name tells its schema's content, so the components of any templates can be merged. */
const byContent = (kind: string, text: string) => `${kind}.${digest(text).slice(0, 6)}`;

/** How OpenAPI says that a list is one text with this separator. */
const LIST_STYLES: Readonly<Record<string, Pick<OpenApiParameter, 'style' | 'explode'>>> = {
  ',': { style: 'form', explode: false },
  ' ': { style: 'spaceDelimited', explode: false },
  '|': { style: 'pipeDelimited', explode: false },
};

const FILTER = 'An expression such as `a > 3 | b ~ "x"`, or a filter tree as JSON';

/** The query parameters for OpenAPI 3.1. Defaults are only told, as a validator would send them with every request. */
export function openApi(parser: RequestParser, hasCursors: boolean): OpenApiDescription {
  const { contract } = parser;
  const { keys, root, ignore } = contract.settings;
  const schemas = new RequestSchemas(
    parser,
    new Definitions('#/components/schemas/', byContent),
    hasCursors,
    true,
  );
  const own = new Map<string, OpenApiParameter>();
  const add = (parameter: Omit<OpenApiParameter, 'in'>) =>
    own.set(parameter.name, { in: 'query', allowReserved: true, ...parameter });
  for (const one of schemas.descriptions) {
    const description = [
      one.label,
      one.split && `Separate several values with "${one.split}"`,
      one.default !== undefined && `By default ${JSON.stringify(one.default)}`,
    ]
      .filter(Boolean)
      .join('. ');
    const name = isAboutOrder(one) ? one.name : contract.topKeyOf(one.name);
    const about = { name, description, ...(one.required && { required: true }) };
    if (one.kind !== 'field') {
      if (!own.has(name)) add({ ...about, ...LIST_STYLES[one.split ?? ''], schema: schemas.named(one) });
      continue;
    }
    const forms = schemas.field(one);
    if (name !== one.name) {
      if (one.predicates.includes('eq')) add({ ...about, schema: forms[0]! });
    } else {
      // Always `anyOf`: for a plain object's schema, express-openapi-validator makes up an empty one.
      add({ ...about, style: 'deepObject', explode: true, schema: { anyOf: forms } });
    }
  }
  if (contract.parameters.fields.size > 0 && contract.takesKey('filter'))
    add({ name: keys.filter, description: FILTER, schema: { type: 'string' } });
  for (const name of ignore) add({ name, description: 'Ignored', schema: { type: 'string' } });

  const all = [...own.values()];
  const paging = Object.entries(schemas.paging()).map(
    ([name, { default: usual, description: note, ...schema }]): OpenApiParameter => ({
      name,
      in: 'query',
      ...(usual !== undefined && {
        description: [`By default ${String(usual)}`, note].filter(Boolean).join('. '),
      }),
      schema,
    }),
  );
  return detached({
    parameters: [...(root === undefined ? all : [underRoot(root, all)]), ...paging],
    components: { schemas: schemas.definitions.all },
  });
}

function underRoot(name: string, parameters: readonly OpenApiParameter[]): OpenApiParameter {
  const required = parameters.filter((one) => one.required).map((one) => one.name);
  const properties = Object.fromEntries(
    parameters.map(({ name: key, description, schema }) => [key, { description, ...schema }]),
  );
  const schema = { type: 'object', properties, required };
  return { name, in: 'query', required: required.length > 0, style: 'deepObject', explode: true, schema };
}
