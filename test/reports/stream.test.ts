import { fields, template } from 'knex-grinder';
import { onDatabases, queriesOf, rolledBack } from '../support/databases.js';
import { collect } from '../support/assertions.js';

const test = onDatabases(async (db) => {
  await db.schema.createTable('digits', (table) => table.integer('d'));
  await db('digits').insert(Array.from({ length: 110 }, (_, d) => ({ d })));
  await db.schema.createTable('lines', (table) => {
    table.integer('id').primary();
    table.integer('kind');
  });
  await db.raw('insert into ?? select a.d * 110 + b.d, nullif(b.d % 3, 0) from digits a, digits b', [
    'lines',
  ]);
});

const open = fields({ id: 'integer', kind: 'integer' });
const reportOf = (db, options) => template(db('lines').where(open).orderBy(open), { key: 'id', ...options });

test('a stream has the rows of run(), in batches if there is a key, and skips the paging keys', async (t, db) => {
  const raw = template(db.raw('select id, kind from ?? where ? order by ?', ['lines', open, open]), {
    key: 'id',
  });
  const expected = JSON.stringify(await reportOf(db).run('id_gt=5&order=-kind,id'));
  for (const report of [reportOf(db), reportOf(db, { prepare: true }), reportOf(db, { key: undefined }), raw])
    t.true(
      JSON.stringify(await collect(report.stream('id_gt=5&order=-kind,id&per_page=3&page=2'))) === expected,
    );
  t.true((await queriesOf(db, () => collect(reportOf(db).stream('')))).length >= 3);
});

test('a stream that is left early or throws holds no connection', async (t, db) => {
  for await (const row of reportOf(db).stream('')) if (row.id === 2) break;
  await t.throwsAsync(async () => {
    for await (const row of reportOf(db).stream('')) throw new Error(`Stopped at ${row.id}`);
  });
  t.is(db.client.pool.numUsed(), 0);
  t.throws(() => reportOf(db).stream('nope=1'), { name: 'ParamError' });
});

test('a stream takes a transaction, and keeps to with()', (t, db) =>
  rolledBack(db, async (transaction) => {
    await transaction('lines').where('id', '>', 4).update({ kind: 9 });
    t.is((await collect(reportOf(db).with({ kind: 1 }).stream('', { transaction }))).length, 2);
  }));
