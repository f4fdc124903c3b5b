import { Statements } from './statements.js';
import type { Callback } from './statements.js';

interface Statement {
  all(values: unknown[], callback: Callback): void;
  finalize(callback?: () => void): void;
}

interface Connection {
  prepare(sql: string, callback: Callback): Statement;
  all(sql: string, values: unknown[], callback: Callback): void;
  close(...args: unknown[]): unknown;
}

export function preparingSqlite(connection: Connection): object {
  const statements = new Statements<Statement>((statement) => statement.finalize());
  const { close } = connection;
  // SQLite will not close a database that has statements.
  connection.close = (...args) => {
    statements.clear();
    return close.apply(connection, args);
  };

  function all(sql: string, values: unknown[], callback: Callback): void {
    const known = statements.get(sql);
    if (known) return known.all(values, callback);
    const statement = connection.prepare(sql, (error) => {
      if (error) return callback(error);
      statement.all(values, callback);

      statements.add(sql, statement);
    });
  }
  return { all };
}

/** better-sqlite3 frees a statement when nothing holds it, or when its database closes. */
export function preparingBetterSqlite(connection: { prepare(sql: string): object }): object {
  const statements = new Statements<object>(() => {});
  return { prepare: (sql: string) => statements.get(sql) ?? statements.add(sql, connection.prepare(sql)) };
}
