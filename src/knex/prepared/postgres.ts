import { Statements } from './statements.js';
import type { Callback } from './statements.js';

interface Wire {
  parsedStatements: Record<string, string>;
  close(message: { type: 'S'; name: string }): void;
  sync(): void;
}

interface Connection {
  /** `pg-native` has none. */
  connection?: Wire;
  query(config: object, callback?: Callback): void;
}

interface Config {
  text: string;
  name?: string;
}

/** What a changed schema or a reset session causes: a stale plan, a lost statement, a parameter's old type. */
const MAY_BE_STALE = /^(0A|22|26|42)/;

// Unique to this copy of the package, as a pooler may show one session to several processes.
const PREFIX = `grinder_${Math.random().toString(36).slice(2, 10)}_`;
let count = 0;

/** By the protocol's own message, which unlike DEALLOCATE is no error for a statement that is gone. */
function close(connection: Connection, names: readonly string[], done: () => void): void {
  connection.query({
    submit(wire: Wire) {
      for (const name of names) {
        wire.close({ type: 'S', name });
        delete wire.parsedStatements[name];
      }
      wire.sync();
    },
    handleReadyForQuery: done,
    handleError: done,
  });
}

export function preparingPostgres(connection: Connection): object {
  if (!connection.connection?.parsedStatements) return connection;
  const unused: string[] = [];
  const statements = new Statements<string>((name) => unused.push(name));

  function query(config: Config, callback: Callback): void {
    if (config.name !== undefined) return connection.query(config, callback);
    const known = statements.get(config.text);
    const name = known ?? statements.add(config.text, PREFIX + ++count);
    const send = () =>
      connection.query({ ...config, name }, (error, response) => {
        if (!error || !MAY_BE_STALE.test(error.code ?? '')) return callback(error, response);
        statements.remove(config.text);
        return known ? query(config, callback) : callback(error);
      });
    if (unused.length > 0) close(connection, unused.splice(0), send);
    else send();
  }
  return { query };
}
