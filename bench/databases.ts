import knex from 'knex';
import type { Knex } from 'knex';

const NAME = `grinder_bench_${process.pid}`;

/** Runs `body` on SQLite, and on each server whose URL is set, in a schema that is dropped afterwards. */
export async function onEachDatabase(body: (db: Knex, name: string) => Promise<void>): Promise<void> {
  const { GRINDER_PG_URL: postgres, GRINDER_MYSQL_URL: mysql } = process.env;
  const pool = { min: 1, max: 1 };
  const engines = [
    {
      name: 'SQLite',
      config: { client: 'sqlite3', connection: ':memory:', useNullAsDefault: true },
      open: [],
      close: [],
    },
    {
      name: 'PostgreSQL',
      config: { client: 'pg', connection: postgres, pool },
      open: ['create schema ??', 'set search_path to ??'],
      close: ['drop schema ?? cascade'],
    },
    {
      name: 'MariaDB',
      config: { client: 'mysql2', connection: mysql, pool },
      open: ['create database ??', 'use ??'],
      close: ['drop database ??'],
    },
  ];
  for (const { name, config, open, close } of engines.filter(({ config }) => config.connection)) {
    const db = knex(config);
    try {
      for (const sql of open) await db.raw(sql, [NAME]);
      await body(db, name);
    } finally {
      for (const sql of close) await db.raw(sql, [NAME]);
      await db.destroy();
    }
  }
}
