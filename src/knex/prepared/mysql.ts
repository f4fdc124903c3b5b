import type { Client } from '../internals/builder.js';
import { changesDatabase, markersFor } from './mysql-markers.js';
import type { Kind } from './mysql-markers.js';
import { Statements } from './statements.js';
import type { Callback } from './statements.js';

type Options = { sql: string } & Record<string, unknown>;

interface Prepared {
  execute(values: unknown[], callback: Callback): void;
  close(): void;
}

interface Connection {
  config: Record<string, unknown>;
  query(options: Options, values: unknown[], callback: Callback): void;
  prepare(sql: string, callback: (error: Parameters<Callback>[0], prepared: Prepared) => void): void;
}

interface Column {
  name: string;
  columnType: number;
  decimals: number;
}

interface Statement {
  /** Absent if the SQL cannot be prepared, or would give other values. */
  readonly prepared: Prepared | undefined;
  /** What each marker was prepared for. */
  readonly kinds: readonly Kind[];
}

const [FLOAT, DOUBLE, TIMESTAMP, TIME, DATETIME] = [4, 5, 7, 11, 12];
const UNFIXED_DECIMALS = 31;

/** Text rounds these as the column is declared, and the binary protocol does not. */
function differsInBinary({ columnType: type, decimals }: Column): boolean {
  if (type === DOUBLE) return decimals < UNFIXED_DECIMALS;
  return type === FLOAT || (decimals > 0 && (type === TIME || type === TIMESTAMP || type === DATETIME));
}

/** An expression with no alias is named by its text, in which a value would now be a marker. */
const differsWhenPrepared = (column: Column) => differsInBinary(column) || column.name.includes('?');

/** A marker where only a literal may stand, too many markers or statements, and a statement that is gone. */
const ONLY_IF_PREPARED = [1055, 1056, 1064, 1210, 1243, 1267, 1270, 1271, 1295, 1390, 1461, 1615, 3065];
const failsOnlyIfPrepared = ({ errno }: { errno?: number }) => ONLY_IF_PREPARED.includes(errno!);

/** A statement stays with the database that it was prepared in, so each USE ends them all. */
let uses = 0;
const watched = new WeakSet<Client>();

export function watchForUse(client: Client): void {
  if (watched.has(client)) return;
  watched.add(client);
  client.on('query', ({ sql }: { sql?: string }) => {
    if (changesDatabase(sql ?? '')) uses++;
  });
}

/** A fraction, a date or a list would mean something else as a parameter than it does written into the SQL. */
const canBind = (value: unknown) =>
  typeof value === 'string' || Number.isSafeInteger(value) || value === null || typeof value === 'boolean';

const fits = ({ kinds }: Statement, values: readonly unknown[]) =>
  values.every((value, i) => (typeof value === 'number') === (kinds[i] !== 'other'));

export function preparingMysql(connection: Connection): object {
  if (typeof connection.config.typeCast === 'function' || connection.config.queryFormat) return connection;
  const statements = new Statements<Statement>(({ prepared }) => prepared?.close());
  let usesSeen = uses;

  /** A statement has the connection's options, and takes no others. */
  function hasOwnOptions(options: Options): boolean {
    for (const key in options) if (key !== 'sql' && (options[key] || connection.config[key])) return true;
    return false;
  }

  function query(options: Options, values: unknown[], callback: Callback): void {
    const { sql } = options;
    const asText = () => connection.query(options, values, callback);
    if (hasOwnOptions(options) || !values.every(canBind)) return asText();
    if (usesSeen !== uses) statements.clear();
    usesSeen = uses;

    function giveUp(): void {
      statements.add(sql, { prepared: undefined, kinds: [] });
      asText();
    }
    function execute({ prepared, kinds }: Statement, differs: (column: Column) => boolean): void {
      if (!prepared) return asText();
      const parameters = values.map((value, i) => (kinds[i] === 'count' ? String(value) : value));
      prepared.execute(parameters, (error, rows, columns) => {
        const isUnfit = error ? failsOnlyIfPrepared(error) : (columns as Column[] | undefined)?.some(differs);
        return isUnfit ? giveUp() : callback(error, rows, columns);
      });
    }

    const known = statements.get(sql);
    if (known && (!known.prepared || fits(known, values))) return execute(known, differsInBinary);
    const marked = markersFor(sql, values);
    if (!marked) return giveUp();
    connection.prepare(marked.sql, (error, prepared) => {
      // The server's own words for a fault are those of the SQL as it was written.
      if (error) return failsOnlyIfPrepared(error) ? giveUp() : asText();
      execute(statements.add(sql, { prepared, kinds: marked.kinds }), differsWhenPrepared);
    });
  }
  return { query };
}
