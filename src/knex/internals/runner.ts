import type { Knex } from 'knex';
import { privatesOf, type Builder, type BuilderState, type Client } from './builder.js';

/** Adds to an object the fields that Knex's runner reads from a builder. */
export function runnerFields(standIn: object, state?: BuilderState): void {
  const own = privatesOf(standIn);
  own._debug = state?.extras._debug;
  own._connection = state?.extras._connection;
  own._events = undefined;
}

export function runOn<Result>(client: Client, builder: object): Promise<Result> {
  return (client.runner(builder as Builder) as { run(): Promise<Result> }).run();
}

let queryCount = 0;
const PROCESS_TAG = `${Math.random().toString(36).slice(2)}-`;

/** A compiled query as Knex's runner takes it, and leaves the driver's `response` in it. */
export interface CompiledQuery extends Record<string, unknown> {
  sql: string;
  bindings: unknown[];
  options: Record<string, unknown>;
}

// On a prototype, as Knex copies a query's own properties for its listeners.
class Recompiled {
  #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  toNative(this: Recompiled & CompiledQuery) {
    return {
      sql: this.#client.positionBindings(this.sql),
      bindings: this.#client.prepBindings(this.bindings) as unknown,
    };
  }
}

/** A compiled SELECT with other bindings. Running one writes to it, and listeners tell queries apart by their id. */
export function recompiled(client: Client, compiled: Knex.Sql, bindings: unknown[]): CompiledQuery {
  const { method, options, timeout, cancelOnTimeout, sql, pluck } = compiled as unknown as Record<
    string,
    unknown
  >;
  const query = new Recompiled(client) as unknown as CompiledQuery;
  query.method = method;
  query.options = { ...(options as object) };
  query.timeout = timeout;
  query.cancelOnTimeout = cancelOnTimeout;
  query.bindings = bindings;
  query.__knexQueryUid = PROCESS_TAG + ++queryCount;
  query.sql = sql as string;
  if (pluck !== undefined) query.pluck = pluck;
  return query;
}
