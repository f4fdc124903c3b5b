import { createRequire } from 'node:module';
import { fields, template } from 'knex-grinder';
import { allPages, firsts, misplaced } from '../../support/assertions.js';
import { shop } from '../../support/data/shop.js';
import { knex, onDatabases } from '../../support/databases.js';

const test = onDatabases().on('sqlite');

const SQLite = createRequire(import.meta.url)(`${process.env.GRINDER_KNEX ?? 'knex'}/lib/dialects/sqlite3`);
const open = fields({ manager: 'string', staff: 'integer' });

async function openAs(t, client) {
  const db = knex({ client, connection: { filename: ':memory:' }, useNullAsDefault: true });
  t.teardown(() => db.destroy());
  await shop(db);
  return (options) =>
    template(db('stores').select('id').where(open).orderBy(open), { key: 'id', ...options });
}

test('a client is known by the one that it extends', async (t) => {
  class Edge extends SQLite {}
  Object.assign(Edge.prototype, { dialect: 'edge', driverName: 'edge' });
  const report = (await openAs(t, Edge))();
  t.deepEqual(firsts(await allPages(report, { order: 'staff' }, 1)), [4, 6, 2, 3, 1, 5]);
});

test('a client that is not known loses no rows, and the option dialect names its database', async (t) => {
  const reportOf = await openAs(t, SQLite);
  for (const order of ['staff', '-staff', 'manager'])
    for (const dialect of ['standard', 'sqlite'])
      t.deepEqual(await allPages(reportOf({ dialect }), { order }, 1), await reportOf().run({ order }));
  misplaced(t, () => reportOf({ dialect: 'sqllite' }), /dialect/);
});
