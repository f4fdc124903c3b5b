import type { BuilderState, Client } from '../internals/builder.js';
import { hasOwnConnection, isTransacting, withConnections } from '../internals/client.js';
import { preparingMysql, watchForUse } from './mysql.js';
import { preparingPostgres } from './postgres.js';
import { preparingBetterSqlite, preparingSqlite } from './sqlite.js';
import type { Preparing } from './statements.js';

// The option `prepare`. Knex does all that it does for any query; only its last call to the driver is changed.
const DRIVERS: Readonly<Record<string, Preparing>> = {
  pg: preparingPostgres,
  mysql2: preparingMysql,
  sqlite3: preparingSqlite,
  'better-sqlite3': preparingBetterSqlite,
};

const LONGEST_SQL = 20_000;

const standIns = new WeakMap<object, object>();
const clients = new WeakMap<Client, Client>();

function prepared(client: Client, preparing: Preparing): Client {
  return withConnections(client, (connection, { sql, options }) => {
    // better-sqlite3 would keep that option for the next query with the same SQL.
    if (sql.length > LONGEST_SQL || options.safeIntegers !== undefined) return connection;
    if (!standIns.has(connection)) standIns.set(connection, preparing(connection as never));
    return standIns.get(connection)!;
  });
}

/** The client, keeping prepared statements where its driver can. If it is a transaction's, `own` is the template's. */
export function preparingClient(client: Client, own: Client, state: BuilderState): Client {
  const preparing = DRIVERS[client.driverName];
  // A stale statement would abort a PostgreSQL transaction, and could not be tried again.
  const mayAbort = preparing === preparingPostgres && (isTransacting(client) || hasOwnConnection(state));
  if (!preparing || mayAbort) return client;
  if (!clients.has(client)) {
    if (preparing === preparingMysql) [client, own].forEach(watchForUse);
    clients.set(client, prepared(client, preparing));
  }
  return clients.get(client)!;
}
