import type { Client } from '../internals/builder.js';
import { cockroach } from './cockroach/index.js';
import type { Dialect } from './dialect.js';
import { mssql } from './mssql/index.js';
import { mysql } from './mysql/index.js';
import { oracle } from './oracle/index.js';
import { postgres } from './postgres/index.js';
import { redshift } from './redshift/index.js';
import { sqlite } from './sqlite/index.js';
import { standard } from './standard/index.js';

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
