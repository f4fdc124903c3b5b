import { kindOf, markersFor, type Kind } from './mysql-markers.js';
import { watchSession, type CommandQueue } from './mysql-session.js';
import { Statements, type Callback, type ShouldPrepare } from './statements.js';

type Options = { sql: string } & Record<string, unknown>;

interface Prepared {
  execute(values: unknown[], callback: Callback): void;
  close(): void;
}

interface Connection extends CommandQueue {
  config: Record<string, unknown>;
  query(...args: unknown[]): unknown;
  prepare(sql: string, callback: (error: Parameters<Callback>[0], prepared: Prepared) => void): void;
}

interface Column {
  name: string;
  columnType: number;
  decimals: number;
}

interface Statement {
  /** Absent if the SQL cannot be prepared, or would return other values. */
  readonly prepared: Prepared | undefined;
  /** What each marker was prepared for. */
  readonly kinds: readonly Kind[];
  /** The number of the session state in which it was prepared. */
  readonly session: number;
}

const [FLOAT, DOUBLE, TIMESTAMP, DATE, TIME, DATETIME] = [4, 5, 7, 10, 11, 12];
const UNFIXED_DECIMALS = 31;

/** Text rounds these as the column is declared, and the binary protocol does not. */
function differsInBinary({ columnType: type, decimals }: Column): boolean {
  if (type === DOUBLE) return decimals < UNFIXED_DECIMALS;
  return type === FLOAT || (decimals > 0 && (type === TIME || type === TIMESTAMP || type === DATETIME));
}

/** An expression with no alias is named by its text, in which a value would now be a marker. */
const differsWhenPrepared = (column: Column) => differsInBinary(column) || column.name.includes('?');

const holdsInvalidDate = (value: unknown): boolean =>
  value instanceof Date
    ? Number.isNaN(value.getTime())
    : typeof value === 'object' &&
      value !== null &&
      !Buffer.isBuffer(value) &&
      Object.values(value).some(holdsInvalidDate);

/** The driver makes an invalid `Date` of `0000-00-00` in the binary protocol, and a valid one of its text. */
const hasZeroDate = (rows: unknown, columns: readonly Column[] = []) =>
  columns.some(({ columnType }) => columnType === DATE) && holdsInvalidDate(rows);

/** KILL, a statement's time limit, and the wait for a lock. */
const STOPPED = [1205, 1317, 1969, 3024];

/** Too many markers or statements, a statement that is gone, and collations that a marker cannot take. */
const ONLY_IF_PREPARED = [1210, 1243, 1267, 1270, 1271, 1295, 1390, 1615, 3065];

/** The class 42 is SQL that the server rejects. It resolves names in another way in a prepared statement. */
const failsOnlyIfPrepared = ({ errno = 0, sqlState = '' }: { errno?: number; sqlState?: string }) =>
  sqlState.startsWith('42') || ONLY_IF_PREPARED.includes(errno);

/** MySQL compares a TIME column wrongly with a parameter, with or without a cast. */
const TIME_OF_DAY = /^-?\d{1,3}:\d\d/;

/** A fraction, a date or a list would mean something else as a parameter than it does written into the SQL. */
const canBind = (value: unknown) =>
  (typeof value === 'string' && !TIME_OF_DAY.test(value)) ||
  Number.isSafeInteger(value) ||
  value === null ||
  typeof value === 'boolean';

const fits = ({ kinds }: Statement, values: readonly unknown[]) =>
  values.every((value, i) => kindOf(value) === (kinds[i] === 'count' ? 'integer' : kinds[i]));

export function preparingMysql(connection: Connection, shouldPrepare: ShouldPrepare): void {
  if (!connection.addCommand || connection.config.typeCast !== true || connection.config.queryFormat) return;
  const plainQuery = connection.query.bind(connection);
  const statements = new Statements<Statement>(({ prepared }) => prepared?.close());
  let currentSession = 0;
  watchSession(connection, () => currentSession++);

  /** A statement has the connection's options, and takes no others. */
  function hasOwnOptions(options: Options): boolean {
    for (const key in options) if (key !== 'sql' && (options[key] || connection.config[key])) return true;
    return false;
  }

  function query(options: Options, values: unknown[], callback: Callback): void {
    const { sql } = options;
    const session = currentSession;
    if (hasOwnOptions(options) || !values.every(canBind)) return asText();

    /** The driver throws for some SQL. Within its own callback, that would end the process. */
    function asText(): void {
      try {
        plainQuery(options, values, callback);
      } catch (error) {
        callback(error as Error);
      }
    }
    function giveUp(): void {
      statements.add(sql, { prepared: undefined, kinds: [], session });
      asText();
    }
    function execute({ prepared, kinds }: Statement, differs: (column: Column) => boolean): void {
      if (!prepared) return asText();
      const parameters = values.map((value, i) => (kinds[i] === 'count' ? String(value) : value));
      prepared.execute(parameters, (error, rows, columns) => {
        const isUnfit = error ? failsOnlyIfPrepared(error) : (columns as Column[] | undefined)?.some(differs);
        if (isUnfit) return giveUp();
        return hasZeroDate(rows, columns as Column[] | undefined) ? asText() : callback(error, rows, columns);
      });
    }

    const known = statements.get(sql);
    if (known?.session === session && (!known.prepared || fits(known, values)))
      return execute(known, differsInBinary);
    const marked = markersFor(sql, values);
    if (!marked) return giveUp();
    connection.prepare(marked.sql, (error, prepared) => {
      if (STOPPED.includes(error?.errno ?? 0)) return callback(error);
      // The server's own words for an error are those of the SQL as it was written.
      if (error) return failsOnlyIfPrepared(error) ? giveUp() : asText();
      execute(statements.add(sql, { prepared, kinds: marked.kinds, session }), differsWhenPrepared);
    });
  }
  connection.query = (...args) => {
    const [options, values, callback] = args as [Options | undefined, unknown, unknown];
    const isOurs =
      options && shouldPrepare(options.sql) && Array.isArray(values) && typeof callback === 'function';
    return isOurs ? query(options, values, callback as Callback) : plainQuery(...args);
  };
}
