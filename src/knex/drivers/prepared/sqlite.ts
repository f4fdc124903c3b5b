import { Statements, type Callback, type ShouldPrepare } from './statements.js';

interface Statement {
  all(values: unknown[], callback: Callback): void;
  reset(callback: () => void): void;
  finalize(callback?: () => void): void;
}

interface Connection {
  prepare(sql: string, callback: Callback): Statement;
  all(...args: unknown[]): unknown;
  close(...args: unknown[]): unknown;
}

/** The driver does not reset a statement that has failed, which would keep its lock. */
function run(statement: Statement, values: unknown[], callback: Callback): void {
  statement.all(values, (error, ...results) =>
    error ? statement.reset(() => callback(error)) : callback(error, ...results),
  );
}

export function preparingSqlite(connection: Connection, shouldPrepare: ShouldPrepare): void {
  // A subclass of Knex's client may bring another driver under the same name.
  if (typeof connection.all !== 'function' || typeof connection.prepare !== 'function') return;
  const statements = new Statements<Statement>((statement) => statement.finalize());
  const { close } = connection;
  // SQLite will not close a database that has statements.
  connection.close = (...args) => {
    statements.clear();
    return close.apply(connection, args);
  };

  function all(sql: string, values: unknown[], callback: Callback): void {
    const known = statements.get(sql);
    if (known) return run(known, values, callback);
    const statement = connection.prepare(sql, (error) => {
      if (error) return callback(error);
      run(statement, values, callback);

      statements.add(sql, statement);
    });
  }
  const plainAll = connection.all.bind(connection);
  connection.all = (...args) => {
    const [sql, values, callback] = args;
    if (!shouldPrepare(sql) || !Array.isArray(values) || typeof callback !== 'function')
      return plainAll(...args);
    all(sql as string, values, callback as Callback);
    return connection;
  };
}

/** better-sqlite3 frees a statement when nothing holds it, or when its database closes. */
export function preparingBetterSqlite(
  connection: { prepare(sql: string): object },
  shouldPrepare: ShouldPrepare,
): void {
  const statements = new Statements<object>(() => {});
  const prepare = connection.prepare.bind(connection);
  connection.prepare = (sql) =>
    shouldPrepare(sql) ? (statements.get(sql) ?? statements.add(sql, prepare(sql))) : prepare(sql);
}
