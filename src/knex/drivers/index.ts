import type { Client } from '../internals/builder.js';
import { mariadbReader, mysqlReader } from './batches/mysql.js';
import { postgresReader } from './batches/postgres.js';
import type { BatchReader } from './batches/reader.js';
import { betterSqliteReader, sqliteReader } from './batches/sqlite.js';
import { mariadbMetadata, mysqlMetadata, postgresMetadata, type ReadMetadata } from './metadata.js';
import { mysqlPlainTimes, pglitePlainTimes, postgresPlainTimes, type PlainTimes } from './plain-times.js';
import { preparingMysql } from './prepared/mysql.js';
import { preparingPostgres } from './prepared/postgres.js';
import { preparingBetterSqlite, preparingSqlite } from './prepared/sqlite.js';
import type { EnablePreparing } from './prepared/statements.js';

/** What differs by the package that talks to the database, and not by the database. */
export interface Driver {
  /** Absent if its responses do not describe their columns. */
  readonly readMetadata?: ReadMetadata;
  /** Absent if it cannot keep prepared statements. */
  readonly enablePreparing?: EnablePreparing;
  /** Absent if it can only fetch all the rows of a query at once. */
  readonly batchReader?: BatchReader;
  /** Absent if it leaves times as they are stored, or if nothing can change how it reads them. */
  readonly plainTimes?: PlainTimes;
  /** The most bindings in a query, if that is fewer than the database takes. */
  readonly maxBindings?: number;
  /** The most bytes in a LIKE or GLOB pattern. */
  readonly maxPatternBytes?: number;
  /** The most bytes in the SQL of a query. */
  readonly maxSqlBytes?: number;
  /** How deep an expression may nest, if that is less than the limits on a request allow. */
  readonly maxExpressionDepth?: number;
  /** The most SELECTs in a union. */
  readonly maxUnionArms?: number;
  /** Set for SQLite from version 3.53, which uses no index for an OR that has a COLLATE in it. */
  readonly scansForCollatedOr?: boolean;
  /** For a driver that cannot send every array itself. */
  readonly toArray?: (items: readonly unknown[]) => unknown;
  /** Whether it answers with rows that a test has made, and never reads the SQL. */
  readonly isMock?: boolean;
}

/** An array as PostgreSQL writes it: `{"a","b"}`. */
function toArrayLiteral(items: readonly unknown[]): string {
  const quote = (item: unknown) =>
    `"${(item instanceof Date ? item.toISOString() : String(item)).replace(/["\\]/g, '\\$&')}"`;
  return `{${items.map((item) => (item === null ? 'NULL' : quote(item))).join()}}`;
}

const postgres: Driver = {
  readMetadata: postgresMetadata,
  enablePreparing: preparingPostgres,
  batchReader: postgresReader,
  plainTimes: postgresPlainTimes,
};

const BY_NAME: Readonly<Record<string, Driver>> = {
  pg: postgres,
  pgnative: { readMetadata: postgresMetadata },
  cockroachdb: { readMetadata: postgresMetadata, plainTimes: postgresPlainTimes },
  'pg-redshift': { readMetadata: postgresMetadata, plainTimes: postgresPlainTimes },
  mysql2: {
    readMetadata: mysqlMetadata,
    enablePreparing: preparingMysql,
    batchReader: mysqlReader,
    plainTimes: mysqlPlainTimes,
  },
  mysql: { readMetadata: mysqlMetadata, batchReader: mysqlReader, plainTimes: mysqlPlainTimes },
  mariadb: { readMetadata: mariadbMetadata, batchReader: mariadbReader, plainTimes: mysqlPlainTimes },
  sqlite3: { enablePreparing: preparingSqlite, batchReader: sqliteReader },
  'better-sqlite3': {
    enablePreparing: preparingBetterSqlite,
    batchReader: betterSqliteReader,
    scansForCollatedOr: true,
  },
  d1: {
    maxBindings: 100,
    maxPatternBytes: 50,
    maxSqlBytes: 100_000,
    maxExpressionDepth: 100,
    maxUnionArms: 5,
  },
};

/** It knows only the array types that there were when it started, and sends any other as `a,b`. */
const PGLITE: Driver = {
  readMetadata: postgresMetadata,
  toArray: toArrayLiteral,
  plainTimes: pglitePlainTimes,
};
const NEWER_SQLITE3: Driver = { ...BY_NAME.sqlite3, scansForCollatedOr: true };

const UNKNOWN: Driver = {};
const MOCK: Driver = { isMock: true };

/** Nothing is assumed of a driver that is not known here. `knex-mock-client` has a real driver's name, and says that it is a mock. */
export function driverOf(client: Client): Driver {
  const { driverName, isMock, driver } = client as Client & {
    isMock?: boolean;
    driver?: { VERSION_NUMBER?: number };
  };
  if (isMock) return MOCK;
  if ('pglite' in client) return PGLITE;
  if (driverName === 'sqlite3' && (driver?.VERSION_NUMBER ?? 0) >= 3_053_000) return NEWER_SQLITE3;
  return (Object.hasOwn(BY_NAME, driverName) && BY_NAME[driverName]) || UNKNOWN;
}
