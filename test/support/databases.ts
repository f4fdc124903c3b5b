import { createRequire } from 'node:module';
import test from 'ava';
import { gapOf } from './client-gaps.js';

const require = createRequire(import.meta.url);

/** `GRINDER_KNEX=knex-oldest` runs the suite on the other end of the peer range. */
export const knex = require(process.env.GRINDER_KNEX ?? 'knex');

const { GRINDER_PG_URL, GRINDER_MYSQL_URL, GRINDER_CLIENTS = '' } = process.env;

/** `GRINDER_CLIENTS=libsql,mariadb` puts other clients in the place of `sqlite3`, `pg` and `mysql2`. */
const chosen = (usual, ...others) =>
  others.find((name) => GRINDER_CLIENTS.split(',').includes(name)) ?? usual;

export const CLIENTS = {
  sqlite: chosen('sqlite3', 'better-sqlite3', 'libsql'),
  postgres: chosen('pg', 'pglite'),
  mysql: chosen('mysql2', 'mysql', 'mariadb'),
};
const NAME = `grinder_test_${process.pid}`;

async function onServer(client, url, sql) {
  const admin = knex({ client, connection: url });
  try {
    await admin.raw(sql, [NAME]);
  } finally {
    await admin.destroy();
  }
}

// Test files run side by side, so each has a schema or a database to itself.
const sqlite = {
  name: 'sqlite',
  config: {
    client: CLIENTS.sqlite === 'libsql' ? require('@libsql/knex-libsql') : CLIENTS.sqlite,
    connection: { filename: CLIENTS.sqlite === 'libsql' ? 'file::memory:' : ':memory:' },
    useNullAsDefault: true,
  },
};
const pglite = CLIENTS.postgres === 'pglite' && {
  name: 'postgres',
  config: { client: require('knex-pglite'), connection: {} },
  schema: 'public',
};
const postgres = GRINDER_PG_URL && {
  name: 'postgres',
  config: { client: 'pg', connection: GRINDER_PG_URL, searchPath: [NAME] },
  schema: NAME,
  create: () => onServer('pg', GRINDER_PG_URL, 'create schema ??'),
  drop: () => onServer('pg', GRINDER_PG_URL, 'drop schema if exists ?? cascade'),
};
// MySQL or MariaDB.
const mysql = GRINDER_MYSQL_URL && {
  name: 'mysql',
  config: {
    client: CLIENTS.mysql,
    connection: mysqlConnection(new URL(GRINDER_MYSQL_URL)),
    ...(process.env.GRINDER_FULL_GROUP_BY && { pool: { min: 0, afterCreate: useFullGroupBy } }),
  },
  schema: NAME,
  create: () => onServer('mysql2', GRINDER_MYSQL_URL, 'create database ?? character set utf8mb4'),
  drop: () => onServer('mysql2', GRINDER_MYSQL_URL, 'drop database if exists ??'),
};

/** MySQL's default, which MariaDB lacks. */
function useFullGroupBy(connection, done) {
  connection.query("set sql_mode = concat(@@sql_mode, ',ONLY_FULL_GROUP_BY')", (error) =>
    done(error, connection),
  );
}

function mysqlConnection({ hostname, port, username, password }) {
  const [user, secret] = [username, password].map(decodeURIComponent);
  return {
    host: hostname,
    port: Number(port || 3306),
    user,
    password: secret,
    database: NAME,
    charset: 'utf8mb4',
    // That client refuses two result columns of one name unless it is told not to.
    ...(CLIENTS.mysql === 'mariadb' && { checkDuplicate: false }),
  };
}

/** Opens and seeds each database, and gives a `test` that runs once on each. */
export function onDatabases(...seeds) {
  const engines = [sqlite, pglite || postgres, mysql]
    .filter(Boolean)
    .map((engine) => ({ ...engine, db: knex(engine.config) }));
  test.before(async () => {
    for (const engine of engines) {
      await engine.drop?.();
      await engine.create?.();
      for (const seed of seeds) await seed(engine.db, engine);
    }
  });
  test.after.always(async () => {
    for (const engine of engines) {
      await engine.db.destroy();
      await engine.drop?.();
    }
  });
  const on = (names) => (title, body) => {
    const chosen = engines.filter(({ name }) => !names || names.includes(name));
    // AVA fails a file that declares no test.
    if (chosen.length === 0) test.skip(`${title} (needs ${names.join(' or ')})`, () => {});
    for (const engine of chosen) {
      const gap = gapOf(CLIENTS[engine.name], title);
      if (gap) test.skip(`${title} (${CLIENTS[engine.name]}: ${gap})`, () => {});
      else test.serial(`${title} (${engine.name})`, (t) => body(t, engine.db, engine));
    }
  };
  return Object.assign(on(), { on: (...names) => on(names) });
}

/** Whether the server is MySQL itself, and not MariaDB or another database. */
export async function isMysqlItself(db, { name }) {
  if (name !== 'mysql') return false;
  const [[{ version }]] = await db.raw('select version() as version');
  return !version.includes('MariaDB');
}

/** Runs `body` in a transaction that is rolled back. */
export async function rolledBack(db, body) {
  const transaction = await db.transaction();
  try {
    await body(transaction);
  } finally {
    await transaction.rollback();
  }
}

/** The SQL of each query that is sent while `body` runs. */
export async function queriesOf(db, body) {
  const sent = [];
  const note = ({ sql }) => sent.push(sql);
  db.on('query', note);
  try {
    await body();
  } finally {
    db.off('query', note);
  }
  return sent;
}

/** A Knex that compiles SQL and has no database. */
export const offline = (client = 'pg', config = {}) =>
  knex({ client, useNullAsDefault: true, log: { warn() {} }, ...config });

/** A `wrapIdentifier` for code in camel case over columns in snake case. */
export const snake = (name, wrap) => wrap(name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
