// A user's module: one bare template, with no key and no sort.
import knex from 'knex';
import { fields, flag, template } from 'knex-grinder';

const db = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
await db.raw('create table parcels (id integer, weight integer, sent_on date)');
await db('parcels').insert(
  [1, 2, 3, 4, 5].map((id) => ({ id, weight: id * 10, sent_on: new Date(`2024-05-0${id}`) })),
);

const query = db('parcels')
  .where(fields({ weight: 'integer' }))
  .modify(flag('heavy', (q) => q.where('weight', '>', 20)));

export default { parcels: template(query, { perPage: 2 }) };
