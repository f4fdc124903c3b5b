import type { DatabaseError, Dialect } from '../dialects/dialect.js';
import type { Client } from '../internals/builder.js';
import { interceptQueries, oncePerClient } from '../internals/client.js';

const sendingAgain = oncePerClient((client, fallbackSql: NonNullable<Dialect['fallbackSql']>) =>
  interceptQueries(client, (_connection, query, send) =>
    send().catch((error: DatabaseError) => {
      const sql = fallbackSql(query.sql, error);
      if (sql === query.sql) throw error;
      query.sql = sql;
      return send();
    }),
  ),
);

/** A client that sends a query again, as the dialect's fallback SQL, if the database refuses its usual form. */
export function withFallbackSql(client: Client, { fallbackSql }: Dialect): Client {
  return fallbackSql ? sendingAgain(client, fallbackSql) : client;
}
