// The module that the tests give to the command.
import knex from 'knex';
import { fields, placeholder, template } from 'knex-grinder';

const db = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
await db.raw('create table sales (id integer primary key, store text, amount integer)');
await db('sales').insert([
  { store: 'Mill', amount: 1200 },
  { store: '東京', amount: 90 },
  { store: '=A1\n\x1b[2J', amount: null },
]);
db.client.pool.on('poolDestroySuccess', () => process.env.SAY_CLOSED && process.stderr.write('closed'));

const filters = fields({ amount: 'integer' });
const counting =
  'with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < 300000)';

export default {
  sales: template(db('sales').select('store', 'amount').where(filters).orderBy(filters), { key: 'id' }),
  many: template(db.raw(`${counting} select n from numbers`)),
  ...(process.env.WITH_MISTAKE && { broken: template(db('sales').where(placeholder('stoer'))) }),
};
