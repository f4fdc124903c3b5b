import type { Knex } from 'knex';
import {
  isBuilder,
  privatesOf,
  type Builder,
  type BuilderState,
  type Client,
  type Query,
} from './builder.js';
import type { CompiledQuery } from './runner.js';

/** The same connections and events, with some of the client's steps replaced. The client itself is not changed. */
export function deriveClient(client: Client, steps: Record<string, (...args: never[]) => unknown>): Client {
  return Object.assign(Object.create(client) as Client, steps);
}

/** Keeps what `derive` returns for each client, so that no request has to derive it again. The other arguments must follow from the client. */
export function oncePerClient<Rest extends unknown[]>(
  derive: (client: Client, ...rest: Rest) => Client,
): (client: Client, ...rest: Rest) => Client {
  const known = new WeakMap<Client, Client>();
  return (client, ...rest) => {
    const derived = known.get(client) ?? derive(client, ...rest);
    known.set(client, derived);
    return derived;
  };
}

/** A client that calls `around` for each query, with the real connection and a function that sends the query. */
export function interceptQueries(
  client: Client,
  around: (connection: object, query: CompiledQuery, send: () => Promise<unknown>) => Promise<unknown>,
): Client {
  const query = (connection: object, compiled: CompiledQuery) =>
    around(connection, compiled, () => client.query(connection, compiled) as Promise<unknown>);
  return deriveClient(client, { query });
}

/** Sends SQL of the library's own on a connection that is in use already. */
export function sendOn(client: Client, connection: object, sql: string): Promise<unknown> {
  return client.query(connection, { sql, bindings: [], options: {} }) as Promise<unknown>;
}

/** Calls a listener just before each query that is sent on one connection. Returns a function that ends that. */
export function onQueryOn(client: Client, connection: object, listener: () => void): () => void {
  const onQuery = (query: object) =>
    privatesOf(query).__knexUid === privatesOf(connection).__knexUid && listener();
  // Node would warn of a leak when more than ten streams are open.
  client.setMaxListeners(client.getMaxListeners() && client.getMaxListeners() + 1).on('query', onQuery);
  return () => void client.off('query', onQuery).setMaxListeners(Math.max(0, client.getMaxListeners() - 1));
}

/** A name quoted without the application's `wrapIdentifier`. */
export function quoteAsIs(client: Client, name: string): string {
  return (client as unknown as { wrapIdentifierImpl(name: string): string }).wrapIdentifierImpl(name);
}

/** SQL with its values written into it, for a database whose every `?` is a binding. */
export function inlineBindings(client: Client, sql: string, bindings: readonly unknown[]): string {
  const escaping = client as unknown as { _escapeBinding(value: unknown, context: object): string };
  let count = 0;
  return sql.replace(/\?/g, (mark) =>
    count < bindings.length ? escaping._escapeBinding(bindings[count++], {}) : mark,
  );
}

/** Hands a query to another client of the same dialect, as `transacting` does. */
export function moveTo<Moved extends Query>(client: Client, query: Moved): Moved {
  privatesOf(query).client = client;
  return query;
}

/** Compiles a query by another client than its own. */
export function compileWith(client: Client, query: Builder | Knex.Raw): Knex.Sql {
  return isBuilder(query) ? (client.queryCompiler(query) as Builder).toSQL() : moveTo(client, query).toSQL();
}

export const isTransacting = (client: Client) => privatesOf(client).transacting === true;

/** The connection that the query was given with `.connection()`. */
export const ownConnectionOf = ({ extras }: BuilderState) => extras._connection as object | undefined;

export const hasOwnConnection = (state: BuilderState) => ownConnectionOf(state) !== undefined;

export function isOnOneConnection(client: Client, state: BuilderState): boolean {
  return hasOwnConnection(state) || (client.pool as { max?: number } | undefined)?.max === 1;
}
