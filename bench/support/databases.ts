import knex from 'knex';
import type { Knex } from 'knex';

export const SCHEMA = `grinder_bench_${process.pid}`;
export const POOL_SIZE = 10;

export async function analyze(db: Knex, tables: readonly string[]): Promise<void> {
  for (const table of tables)
    await db.raw(db.client.dialect === 'mysql' ? 'analyze table ??' : 'analyze ??', [table]);
}

async function isMariadb(db: Knex): Promise<boolean> {
  const [[{ version }]] = await db.raw('select version() as version');
  return version.includes('MariaDB');
}

/** Runs `body` on SQLite, and on each server whose URL is set, in a schema that is dropped afterwards. */
export async function onEachDatabase(body: (db: Knex, name: string) => Promise<void>): Promise<void> {
  const { GRINDER_PG_URL: postgres, GRINDER_MYSQL_URL: mysql } = process.env;
  const pool = { min: 0, max: POOL_SIZE };
  const engines = [
    { name: 'SQLite', config: { client: 'sqlite3', connection: ':memory:', useNullAsDefault: true } },
    {
      name: 'PostgreSQL',
      config: { client: 'pg', connection: postgres, searchPath: [SCHEMA], pool },
      server: { url: postgres, drop: 'drop schema ?? cascade' },
    },
    {
      name: 'MySQL',
      config: { client: 'mysql2', connection: mysql?.replace(/[^/]*$/, SCHEMA), pool },
      server: { url: mysql, drop: 'drop schema ??' },
    },
  ];
  for (const { name, config, server } of engines.filter(({ config }) => config.connection)) {
    const admin = server && knex({ client: config.client, connection: server.url });
    await admin?.raw('create schema ??', [SCHEMA]);
    const db = knex(config);
    try {
      await body(db, name === 'MySQL' && (await isMariadb(db)) ? 'MariaDB' : name);
    } finally {
      await db.destroy();
      await admin?.raw(server!.drop, [SCHEMA]);
      await admin?.destroy();
    }
  }
}
