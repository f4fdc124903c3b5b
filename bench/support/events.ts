// A large table of events, with the indexes of the manual.
import type { Knex } from 'knex';
import { analyze } from './databases.js';

/** A table of `i` from 1 to `count`, for MySQL and MariaDB alike. */
export function mysqlNumbers(count: number): string {
  const digits = `(${Array.from({ length: 10 }, (_, digit) => `select ${digit} as d`).join(' union all ')})`;
  const places = Array.from(String(count - 1), (_, place) => place);
  const number = places.map((place) => `d${place}.d * ${10 ** place}`).join(' + ');
  return `(select 1 + ${number} as i from ${places.map((place) => `${digits} d${place}`).join()} having i <= ${count} order by i limit ${count})`;
}

export const pickFor = <Item>(db: Knex, sqlite: Item, postgres: Item, mysql: Item): Item =>
  ({ sqlite3: sqlite, postgresql: postgres, mysql: mysql })[db.client.dialect as 'sqlite3'];

/** A table of `i` from 1 to `rows`. */
export const numbersUpTo = (db: Knex, rows: number) =>
  pickFor(
    db,
    `(with recursive s (i) as (select 1 union all select i + 1 from s where i < ${rows}) select i from s)`,
    `generate_series(1, ${rows}) as i`,
    `${mysqlNumbers(rows)} as s`,
  );

export const concatOn = (db: Knex, ...parts: string[]) =>
  pickFor(db, parts.join(' || '), parts.join(' || '), `concat(${parts.join()})`);

export async function seedEvents(db: Knex, rows: number, isIndexed = true): Promise<void> {
  for (const table of ['events', 'shops']) await db.schema.dropTableIfExists(table);
  const [time, json] = [
    pickFor(db, 'timestamp', 'timestamp', 'datetime'),
    pickFor(db, 'text', 'jsonb', 'json'),
  ];
  await db.raw(
    `create table events (id integer primary key, at ${time}, shop int, email varchar(60), amount int, doc ${json})`,
  );
  const at = pickFor(
    db,
    "datetime('2024-01-01', (i * 200) || ' seconds')",
    "timestamp '2024-01-01' + i * interval '200 second'",
    "'2024-01-01' + interval i * 200 second",
  );
  const doc = `(${concatOn(db, `'{"size":'`, '(i % 1000)', "'}'")})${pickFor(db, '', '::jsonb', '')}`;
  await db.raw(
    `insert into events select i, ${at}, i % 500, ${concatOn(db, "'user'", 'i', "'@example.test'")}, nullif(i % 997, 0), ${doc} from ${numbersUpTo(db, rows)}`,
  );
  if (!isIndexed) return;
  await db.raw('create table shops as select id from events where id <= 500');
  const email = pickFor(db, 'email collate nocase', 'lower(email) text_pattern_ops', 'email');
  for (const [i, columns] of ['at, id', 'amount, id', 'shop, amount', email].entries())
    await db.raw(`create index events_${i} on events (${columns})`);
  await (db.client.dialect === 'postgresql'
    ? db.raw('vacuum analyze events, shops')
    : analyze(db, ['events', 'shops']));
}
