import type { Knex } from 'knex';
import { Slot } from '../fill/slot.js';
import type { Client, Query } from '../internals/builder.js';
import { compileWith, deriveClient } from '../internals/client.js';

/** One answer of the application's `wrapIdentifier`. */
type Wrapping = readonly [name: string, context: unknown, wrapped: string];

interface Fixed {
  readonly value: unknown;
}

/** Bytes for a plan's own objects, and for each binding and wrapping. */
const COST = { plan: 700, binding: 56, wrapping: 150 };

/** The compiled query of one shape. It holds no request's values. */
export class Plan {
  readonly sql: string;
  readonly compiled: Knex.Sql;
  /** About how much memory it takes, in bytes. */
  readonly size: number;
  /** Whether it is right without asking `isCurrent`. */
  readonly isSettled: boolean;
  /** For each binding, a slot for one of a request's values, or a fixed value. */
  private readonly sources: readonly (Slot | Fixed)[];
  private readonly wrappings: Wrapping[] = [];

  constructor(
    query: Query,
    private readonly client: Client,
  ) {
    const { bindings, ...compiled } = compileWith(
      client.config.wrapIdentifier ? this.recorder() : client,
      query,
    );
    // Copied, so that the plan keeps one flat string and not the many pieces that it was joined from.
    this.sql = Buffer.from(compiled.sql).toString();
    this.compiled = { ...compiled, sql: this.sql } as Knex.Sql;
    this.isSettled = this.wrappings.length === 0;
    this.sources = (bindings as unknown[]).map((value) => (value instanceof Slot ? value : { value }));
    this.size =
      COST.plan +
      this.sql.length * 2 +
      bindings.length * COST.binding +
      this.wrappings.length * COST.wrapping;
  }

  get bindingCount(): number {
    return this.sources.length;
  }

  /** A `wrapIdentifier` may answer by outside state, such as the current tenant's schema, so it is asked again. */
  isCurrent(): boolean {
    return this.wrappings.every(
      ([name, context, wrapped]) => this.client.wrapIdentifier(name, context) === wrapped,
    );
  }

  bind(values: readonly unknown[]): Knex.Value[] {
    const bound = new Array<unknown>(this.sources.length);
    let i = 0;
    for (const source of this.sources)
      bound[i++] = source instanceof Slot ? source.valueIn(values) : source.value;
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
