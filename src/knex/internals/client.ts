import type { Knex } from 'knex';
import { isBuilder, privatesOf } from './builder.js';
import type { Builder, BuilderState, Client, Query } from './builder.js';
import type { CompiledQuery } from './runner.js';

/** The same connections and events, with some of the client's steps replaced. The client itself is not changed. */
export function deriveClient(client: Client, steps: Record<string, (...args: never[]) => unknown>): Client {
  return Object.assign(Object.create(client) as Client, steps);
}

type Send = (connection: object, query: CompiledQuery) => unknown;

/** The client, with another object in the place of each connection at the moment when a query is sent. */
export function withConnections(
  client: Client,
  standInFor: (connection: object, query: CompiledQuery) => object,
): Client {
  const own = privatesOf(client);
  const sendBy =
    (send: Send): Send =>
    (connection, query) =>
      send.call(client, standInFor(connection, query), query);
  if (!isTransacting(client)) {
    const _query: Send = (connection, query) => (own._query as Send)(standInFor(connection, query), query);
    return deriveClient(client, { _query });
  }
  // A transaction's `query` is tied to its own client, and reaches `_query` before it returns.
  const query: Send = (connection, compiled) => {
    const send = own._query as Send;
    own._query = sendBy(send);
    try {
      return (own.query as Send)(connection, compiled);
    } finally {
      own._query = send;
    }
  };
  return deriveClient(client, { query });
}

/** A name quoted without the application's `wrapIdentifier`. */
export function quoteAsIs(client: Client, name: string): string {
  return (client as unknown as { wrapIdentifierImpl(name: string): string }).wrapIdentifierImpl(name);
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

export const hasOwnConnection = ({ extras }: BuilderState) => extras._connection !== undefined;

export function isOnOneConnection(client: Client, state: BuilderState): boolean {
  return hasOwnConnection(state) || (client.pool as { max?: number } | undefined)?.max === 1;
}
