// A MySQL statement stays bound to the database and the SQL mode in which it was prepared.

/** One command of the `mysql2` driver. Where it keeps its SQL depends on its kind. */
interface Command {
  sql?: string;
  query?: string;
  statement?: { query?: string };
}
export interface CommandQueue {
  addCommand(command: Command): unknown;
}

/** Plain comments and brackets may come first. A comment that starts with `!` or `M!` holds SQL that the server runs. */
const KEEPS_SESSION =
  /^(?:[\s(]|\/\*(?!M?!)(?:[^*]|\*(?!\/))*\*\/|(?:-- |#)[^\n]*\n)*(?:(?:select|with|insert|update|delete|replace|show|commit|rollback|savepoint|release|start transaction)\b|begin[\s;]*$|set @\w+ *:?=[^,]*$)/i;
const SECOND_STATEMENT = /;\s*\S/;

/** There are many ways to change the database, so this lists what is known to leave it alone. */
function keepsSession(command: Command): boolean {
  const sql = command.sql ?? command.query ?? command.statement?.query;
  if (typeof sql === 'string') return KEEPS_SESSION.test(sql) && !SECOND_STATEMENT.test(sql);
  return ['CloseStatement', 'Ping'].includes(command.constructor.name);
}

/** Calls `onChange` for each command that may change the session, whoever sends it: Knex, a transaction or the app. */
export function watchSession(connection: CommandQueue, onChange: () => void): void {
  const addCommand = connection.addCommand.bind(connection);
  connection.addCommand = (command) => {
    if (!keepsSession(command)) onChange();
    return addCommand(command);
  };
}
