import type { DatabaseError, SortMemory } from '../dialects/dialect.js';
import type { Client } from '../internals/builder.js';
import { interceptQueries, sendOn } from '../internals/client.js';

/** A client whose session has more memory for the time of each query. */
function withMemory(client: Client, { raise, restore }: SortMemory, bytes: number): Client {
  return interceptQueries(client, async (connection, _query, send) => {
    await sendOn(client, connection, raise(bytes));
    // If the connection is lost, so is its setting, and the query's own error says more.
    return send().finally(() => sendOn(client, connection, restore).catch(() => undefined));
  });
}

/** Runs a SELECT. If its rows are too large for the database to sort, it runs again with more memory. */
export function withEnoughSortMemory<Result>(
  client: Client,
  memory: SortMemory | undefined,
  run: (client: Client) => Promise<Result>,
): Promise<Result> {
  return (memory?.sizes ?? []).reduce(
    (running, bytes) =>
      running.catch((error: DatabaseError) => {
        if (!memory?.isExhausted(error)) throw error;
        return run(withMemory(client, memory, bytes));
      }),
    run(client),
  );
}
