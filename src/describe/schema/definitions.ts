import type { JsonSchema } from '../../values/schema-patterns.js';

export type Properties = Record<string, JsonSchema>;

/** Schemas that are written once and referred to. */
export class Definitions {
  readonly all: Properties = {};
  private readonly names = new Map<string, string>();

  constructor(
    private readonly base: string,
    /** Tells a schema from the others of its kind. */
    private readonly nameOf: (kind: string, text: string, taken: Properties) => string,
  ) {}

  /** A reference to this schema, which equal ones share. */
  share(kind: string, schema: JsonSchema): JsonSchema {
    const text = JSON.stringify(schema);
    const name = this.names.get(text) ?? this.nameOf(kind, text, this.all);
    this.names.set(text, name);
    this.all[name] ??= schema;
    return { $ref: this.base + name };
  }

  /** A reference to a schema that may refer to itself. */
  named(name: string, make: (itself: JsonSchema) => JsonSchema): JsonSchema {
    const itself = { $ref: this.base + name };
    if (!Object.hasOwn(this.all, name)) Object.assign((this.all[name] = {}), make(itself));
    return itself;
  }
}

export const eitherOf = (schemas: readonly JsonSchema[]): JsonSchema =>
  schemas.length === 1 && schemas[0] ? schemas[0] : { anyOf: schemas };

/** For `additionalProperties`. Where that is `false`, Fastify drops an unknown key and its filter with it. */
export const NOTHING: JsonSchema = { not: {} };

/** A copy in which nothing is shared, for the caller to change. */
export const detached = <Schema>(schema: Schema) => JSON.parse(JSON.stringify(schema)) as Schema;
