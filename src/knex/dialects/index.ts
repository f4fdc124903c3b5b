import type { Client } from '../internals/builder.js';
import { cockroach } from './cockroach.js';
import type { Dialect } from './dialect.js';
import { mssql } from './mssql.js';
import { mysql } from './mysql.js';
import { oracle } from './oracle.js';
import { postgres } from './postgres.js';
import { redshift } from './redshift.js';
import { sqlite } from './sqlite.js';
import { standard } from './standard.js';

const BY_NAME: Readonly<Record<string, Dialect>> = {
  postgresql: postgres,
  cockroachdb: cockroach,
  redshift,
  mysql,
  mariadb: mysql,
  sqlite3: sqlite,
  mssql,
  oracle,
};

/** A client that is not known here gets standard SQL. */
export function dialectOf({ driverName, dialect }: Client): Dialect {
  return BY_NAME[driverName] ?? BY_NAME[dialect] ?? standard;
}
