import type { Knex } from 'knex';
import type { Value } from '../../conditions/field.js';
import { Slot } from '../fill/slot.js';
import { compileWith, deriveClient } from '../internals.js';
import type { Builder, Client } from '../internals.js';

/** One answer of the application's `wrapIdentifier`. */
type Wrapping = readonly [name: string, context: unknown, wrapped: string];

/** Bytes for a plan's own objects, and for each binding, token and wrapping. */
const COST = { plan: 700, binding: 64, token: 8, wrapping: 150 };

/** The compiled query of one shape. It holds no request's values. */
export class Plan {
  readonly sql: string;
  readonly compiled: Knex.Sql;
  /** About how much memory it takes, in bytes. */
  readonly size: number;
  private readonly bindings: readonly unknown[];
  private readonly wrappings: Wrapping[] = [];

  constructor(
    readonly tokens: readonly number[],
    builder: Builder,
    private readonly client: Client,
  ) {
    const { bindings, ...compiled } = compileWith(
      client.config.wrapIdentifier ? this.recorder() : client,
      builder,
    );
    // Copied, so that the plan keeps one flat string and not the many pieces that it was joined from.
    this.sql = Buffer.from(compiled.sql).toString();
    this.compiled = { ...compiled, sql: this.sql } as Knex.Sql;
    this.bindings = bindings;
    this.size =
      COST.plan +
      this.sql.length * 2 +
      bindings.length * COST.binding +
      tokens.length * COST.token +
      this.wrappings.length * COST.wrapping;
  }

  /** A `wrapIdentifier` may answer by outside state, such as the current tenant's schema, so it is asked again. */
  isCurrent(): boolean {
    const { wrappings } = this;
    for (let i = 0; i < wrappings.length; i++) {
      const [name, context, wrapped] = wrappings[i]!;
      if (this.client.wrapIdentifier(name, context) !== wrapped) return false;
    }
    return true;
  }

  bind(values: readonly Value[]): Knex.Value[] {
    const { bindings } = this;
    const bound = new Array<unknown>(bindings.length);
    for (let i = 0; i < bindings.length; i++) {
      const binding = bindings[i];
      if (!(binding instanceof Slot)) bound[i] = binding;
      else bound[i] = binding.convert ? binding.convert(values[binding.index]!) : values[binding.index];
    }
    return bound as Knex.Value[];
  }

  private recorder(): Client {
    const { client, wrappings } = this;
    const wrapIdentifier = (name: string, context: unknown) => {
      const wrapped = client.wrapIdentifier(name, context) as string;
      if (!wrappings.some((known) => known[0] === name && known[1] === context))
        wrappings.push([name, context, wrapped]);
      return wrapped;
    };
    return deriveClient(client, { wrapIdentifier });
  }
}
