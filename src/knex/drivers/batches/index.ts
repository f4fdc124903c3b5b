// The option `singleQuery`. The query goes through Knex's runner as any other does. Only the driver call that has its SQL changes.
import type { Client } from '../../internals/builder.js';
import { deriveClient, interceptQueries, onQueryOn } from '../../internals/client.js';
import type { BatchQueue } from './batch-queue.js';
import type { BatchReader, Method } from './reader.js';

/** Has the reader stand in for one call of a connection's method. Returns a function that undoes that. */
function interceptCall(
  connection: object,
  name: string,
  isOurs: (sql: unknown) => boolean,
  read: (args: unknown[], original: Method) => unknown,
): () => void {
  const methods = connection as Record<string, Method | undefined>;
  const own = methods[name];
  if (typeof own !== 'function') return () => {};
  let isWaiting = true;
  const restore = () => {
    isWaiting = false;
    if (methods[name] === standIn) methods[name] = own;
  };
  const standIn: Method = (...args) => {
    const { text, sql = text ?? args[0] } = Object(args[0]) as { text?: string; sql?: unknown };
    if (!isWaiting || !isOurs(sql)) return own.apply(connection, args);
    restore();
    return read(args, own.bind(connection));
  };
  methods[name] = standIn;
  return restore;
}

/** A client whose SELECT gives its rows to a queue. If the driver is not called in the usual way, they are its result. */
export function batchingClient(client: Client, reader: BatchReader, queue: BatchQueue): Client {
  let sending: Promise<unknown> = Promise.resolve();
  const batching = interceptQueries(client, (connection, query, send) => {
    if (query.method !== 'select') return send();
    let makeRoom: (() => void) | undefined;
    const stopListening = onQueryOn(client, connection, () => makeRoom?.());
    const restore = interceptCall(
      connection,
      reader.method,
      (sql) => sql === query.sql,
      (args, original) =>
        reader.read(args, { connection, original, queue, beforeOtherQuery: (given) => (makeRoom = given) }),
    );
    return (sending = send().finally(() => {
      restore();
      stopListening();
    }));
  });
  // After a timeout the runner gives the connection back at once, while the driver is still at work on it.
  const releaseConnection = (connection: object) =>
    void sending.catch(() => undefined).then(() => client.releaseConnection(connection) as unknown);
  return deriveClient(batching, { releaseConnection });
}
