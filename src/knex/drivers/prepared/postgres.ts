import once from 'lodash/once.js';
import { Statements, type Callback, type ShouldPrepare } from './statements.js';

/** The `pg` driver's protocol connection. */
interface Wire extends NodeJS.EventEmitter {
  parsedStatements: Record<string, string>;
  stream: { cork?(): void; uncork?(): void };
  parse(message: { text: string }): void;
  describe(message: { type: 'S' }): void;
  close(message: { type: 'S'; name: string }): void;
}
interface DriverQuery {
  submit(wire: Wire): unknown;
}
interface Config {
  text: string;
  name?: string;
}
interface Connection {
  /** `pg-native` has none. */
  connection?: Wire;
  processID?: number;
  constructor: { Query?: new (config: Config, callback: Callback) => DriverQuery };
  query(...args: unknown[]): unknown;
}
interface Statement {
  readonly name: string;
  /** Whether the server chooses the type of some parameter from a column. */
  readonly infersTypes: boolean;
  /** The parameter types that it chose. */
  types?: string;
}

/** The errors that a changed schema or a reset session causes: a stale plan, a lost statement, an old type. */
const MAY_BE_STALE = /^(0A|22|26|42)/;
const TYPED_PARAMETER = /cast\(\$\d+ as |\b(?:limit|offset) \$\d+/g;

// Unique to this copy of the package, in case a program loads two.
const PREFIX = `grinder_${Math.random().toString(36).slice(2, 10)}_`;
let count = 0;

const newStatement = (sql: string): Statement => ({
  name: PREFIX + ++count,
  infersTypes: /\$\d/.test(sql.replace(TYPED_PARAMETER, '')),
});

const warnOfPooler = once(() =>
  process.emitWarning(
    'prepare: true has no effect, because the connection goes through a pooler such as PgBouncer. Connect to PostgreSQL directly, or remove the option',
    'KnexGrinderWarning',
  ),
);

/** Sends some protocol messages ahead of a query, in the same packet. */
function sendFirst(query: DriverQuery, write: (wire: Wire) => void): DriverQuery {
  const submit = query.submit.bind(query);
  query.submit = (wire) => {
    wire.stream.cork?.();
    try {
      write(wire);
      return submit(wire);
    } finally {
      wire.stream.uncork?.();
    }
  };
  return query;
}

/**
 * A statement keeps its parameter types when a column's type changes, and may then silently miss rows. So each run
 * also asks which types the server would choose now. That costs a parse, but no plan and no round trip.
 */
export function preparingPostgres(connection: Connection, shouldPrepare: ShouldPrepare): void {
  const {
    connection: protocol,
    constructor: { Query },
  } = connection;
  if (!protocol?.parsedStatements || !Query) return;
  const plainQuery = connection.query.bind(connection);
  const unused: string[] = [];
  const statements = new Statements<Statement>(({ name }) => unused.push(name));
  let currentTypes = '';
  let isInTransaction = false;
  protocol.on(
    'parameterDescription',
    ({ dataTypeIDs }: { dataTypeIDs: number[] }) => (currentTypes = dataTypeIDs.join()),
  );
  // A client subclass may open a transaction that Knex does not know of.
  protocol.prependListener(
    'readyForQuery',
    ({ status }: { status: string }) => (isInTransaction = status !== 'I'),
  );

  let hasOwnSession: boolean | undefined;

  // A pooler invents the process id that it reports. Behind one, a statement would stay on a session that others use next.
  const findOwnSession = (done: () => void) =>
    plainQuery(
      { text: 'select pg_backend_pid() as pid' },
      (error: unknown, response?: { rows: { pid: unknown }[] }) => {
        if (!error) hasOwnSession = Number(response?.rows[0]?.pid) === connection.processID;
        if (hasOwnSession === false) warnOfPooler();
        done();
      },
    );

  const preparedQuery = (config: Config, callback: Callback): void => {
    const { text } = config;
    const known = statements.get(text);
    const statement = known ?? statements.add(text, newStatement(text));
    const query = new Query({ ...config, name: statement.name }, (error, response) => {
      const isStale = error
        ? MAY_BE_STALE.test(error.code ?? '')
        : statement.infersTypes && (statement.types ??= currentTypes) !== currentTypes;
      if (isStale) statements.remove(text);
      return isStale && known ? preparedQuery(config, callback) : callback(error, response);
    });
    plainQuery(
      sendFirst(query, (wire) => {
        // Unlike DEALLOCATE, this message is not an error for a statement that is gone.
        for (const name of unused.splice(0)) {
          wire.close({ type: 'S', name });
          delete wire.parsedStatements[name];
        }
        if (!statement.infersTypes) return;
        wire.parse({ text });
        wire.describe({ type: 'S' });
      }),
    );
  };

  connection.query = (...args) => {
    const [config, callback] = args as [Config | undefined, unknown];
    const isOurs =
      config && shouldPrepare(config.text) && config.name === undefined && typeof callback === 'function';
    if (!isOurs || isInTransaction) return plainQuery(...args);
    const send = () => (hasOwnSession ? preparedQuery(config, callback as Callback) : plainQuery(...args));
    return hasOwnSession === undefined ? findOwnSession(send) : send();
  };
}
