import type { DatabaseError, Dialect } from './dialects/dialect.js';
import type { Client } from './internals/builder.js';
import { interceptQueries } from './internals/client.js';

const clients = new WeakMap<Client, Client>();

/** A client that sends a query again, as the dialect's fallback SQL, if the database refuses its usual form. */
export function withFallbackSql(client: Client, { fallbackSql }: Dialect): Client {
  if (!fallbackSql) return client;
  const derived =
    clients.get(client) ??
    interceptQueries(client, (_connection, query, send) =>
      send().catch((error: DatabaseError) => {
        const sql = fallbackSql(query.sql, error);
        if (sql === query.sql) throw error;
        query.sql = sql;
        return send();
      }),
    );
  clients.set(client, derived);
  return derived;
}
