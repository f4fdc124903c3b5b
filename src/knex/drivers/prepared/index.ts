import type { BuilderState, Client } from '../../internals/builder.js';
import { hasOwnConnection, interceptQueries, isTransacting, oncePerClient } from '../../internals/client.js';
import type { CompiledQuery } from '../../internals/runner.js';
import { preparingPostgres } from './postgres.js';
import type { EnablePreparing } from './statements.js';

// The option `prepare`. Knex and its subclasses get the real connection. Only the driver call that has our SQL changes.

const LONGEST_SQL = 20_000;

/** For each connection, the queries that are on their way to it and should be prepared. */
const pendingQueries = new WeakMap<object, Set<CompiledQuery>>();

function pendingOn(connection: object, enable: EnablePreparing): Set<CompiledQuery> {
  const known = pendingQueries.get(connection);
  if (known) return known;
  const pending = new Set<CompiledQuery>();
  pendingQueries.set(connection, pending);
  enable(connection as never, (sql) => pending.size > 0 && [...pending].some((query) => query.sql === sql));
  return pending;
}

const withPreparing = oncePerClient((client, enable: EnablePreparing) =>
  interceptQueries(client, (connection, query, send) => {
    // better-sqlite3 would keep `safeIntegers` for the next query with the same SQL.
    if (query.sql.length > LONGEST_SQL || query.options.safeIntegers !== undefined) return send();
    const pending = pendingOn(connection, enable).add(query);
    return send().finally(() => pending.delete(query));
  }),
);

/** Returns a client that keeps prepared statements, if its driver can. */
export function preparingClient(
  client: Client,
  enable: EnablePreparing | undefined,
  state: BuilderState,
): Client {
  // A stale statement would abort a PostgreSQL transaction, and could not be tried again.
  const mayAbort = enable === preparingPostgres && (isTransacting(client) || hasOwnConnection(state));
  return !enable || mayAbort ? client : withPreparing(client, enable);
}
