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

/** The values of the option `dialect`. */
export const DIALECTS = {
  sqlite,
  postgres,
  mysql,
  mariadb: mysql,
  mssql,
  oracle,
  cockroachdb: cockroach,
  redshift,
  standard,
};

/** By the `driverName` and the `dialect` of Knex's own clients. */
const BY_KNEX_NAME: Readonly<Record<string, Dialect>> = {
  ...DIALECTS,
  postgresql: postgres,
  sqlite3: sqlite,
  'pg-redshift': redshift,
};

/** A client is known by the Knex client that it extends, whatever it calls itself. Any other gets standard SQL. */
export function dialectOf(client: Client): Dialect {
  for (let one: Client | null = client; one; one = Object.getPrototypeOf(one) as Client | null) {
    const name = [one.driverName, one.dialect].find((known) => Object.hasOwn(BY_KNEX_NAME, known));
    if (name) return BY_KNEX_NAME[name] ?? standard;
  }
  return standard;
}
