import { fields, placeholder, template, TemplateError, value } from 'knex-grinder';
import { rowsOf } from '../support/assertions.js';
import { depots, found } from '../support/data/depots.js';
import { knex, offline, onDatabases, rolledBack } from '../support/databases.js';

const test = onDatabases(depots);

const misspelt = (db) =>
  template(db('parcels').where(fields({ nmae: 'string', id: 'integer' })), { key: 'id' });

test('no write is run', async (t, db) => {
  const before = await db('parcels').orderBy('id');
  const id = value('id', 'integer');
  for (const query of [
    db('parcels').where(placeholder('id_gt', 'integer')).del(),
    db('parcels')
      .where(fields({ id: 'integer' }))
      .update({ amount: value('amount', 'integer') }),
    db('parcels').insert({ id: 9, amount: value('amount', 'integer') }),
    db.raw('delete from parcels'),
    db.raw('select 1; delete from parcels'),
    db.raw('analyze delete from parcels where id = ?', [id]),
    db.raw('drop table parcels'),
  ])
    t.deepEqual(await template(query).check({ indexes: true }), [], String(query));
  t.deepEqual(await db('parcels').orderBy('id'), before);
});

test.on('postgres')('nor is a write in a CTE, or a function', async (t, db) => {
  await db.raw('create sequence calls');
  const gone = db
    .with('gone', db('parcels').where(placeholder('id_gt', 'integer')).del().returning('id'))
    .from('gone');
  t.deepEqual(await template(gone).check(), []);
  t.deepEqual(
    await template(db('parcels').select('id', db.raw("nextval('calls') as n")), { key: 'id' }).check(),
    [],
  );
  t.deepEqual(rowsOf(await db.raw('select is_called from calls')), [{ is_called: false }]);
  t.is((await db('parcels')).length, 2);
});

/** A total of the whole table is what EXPLAIN and LIMIT 0 would compute on MySQL. */
const besideTotal = (db, total) =>
  template(
    db('depots')
      .select('*')
      .crossJoin(
        db('parcels')
          .select(db.raw(`${total} as total`))
          .as('totals'),
      )
      .where('id', '<', db('parcels').select(db.raw(total)))
      .where(fields({ name: 'string', total: 'number' }))
      .orderBy(fields({ name: 'string' })),
    { key: 'id' },
  );

test.on('mysql')('no row is read', async (t, db) => {
  await rolledBack(db, async (transaction) => {
    await transaction.raw('set @rows = 0');
    const report = besideTotal(transaction, 'sum(amount + (@rows := @rows + 1))');
    const rowsRead = async () => Number(rowsOf(await transaction.raw('select @rows as n'))[0].n);
    t.deepEqual(await report.check(), []);
    t.is(await rowsRead(), 0);
    await report.run('');
    t.true((await rowsRead()) > 0);
  });
});

test.on('sqlite', 'postgres')('no row is read', async (t, db) => {
  // This overflows for any row.
  const report = besideTotal(db, 'sum(abs(amount - amount - 9223372036854775807 - 1))');
  t.deepEqual(await report.check(), []);
  await t.throwsAsync(report.run(''), { any: true });
});

test('a transaction goes on after several checks at once, and they see its tables', async (t, db) => {
  await rolledBack(db, async (transaction) => {
    await transaction.raw('create temporary table drafts (id integer, title varchar(9))');
    await transaction('drafts').insert({ id: 1 });
    const drafts = (from) => template(from('drafts').where(fields({ titel: 'string', id: 'integer' })));
    const all = await Promise.all([
      found(drafts(transaction)),
      found(drafts(db), { transaction }),
      found(drafts(db).using({ knex: transaction })),
      found(template(db('drafts').transacting(transaction).where(placeholder('titel')))),
    ]);
    t.deepEqual(all, Array(4).fill(['query_fails titel']));
    t.is((await transaction('drafts')).length, 1);
    await transaction.raw('drop table drafts');
  });
});

test('the template works as before, and no connection is kept', async (t, db) => {
  const report = misspelt(db);
  t.deepEqual(await found(report), ['query_fails nmae']);
  t.is((await report.page('')).meta.total_record_count, 2);
  t.is(db.client.pool.numUsed(), 0);
});

test.on('sqlite')('using() checks the other database', async (t, db, { config }) => {
  const empty = knex({ ...config, client: 'sqlite3', connection: ':memory:' });
  t.teardown(() => empty.destroy());
  t.deepEqual(await found(misspelt(db).using({ knex: empty })), ['query_fails null']);
});

test.on('sqlite')('what cannot be checked is an error, and never an empty list', async (t, db) => {
  await t.throwsAsync(misspelt(offline('mssql')).check(), {
    instanceOf: TemplateError,
    message: /needs a real SQLite/,
  });
  await t.throwsAsync(misspelt(db).check({ index: true }), { instanceOf: TemplateError, message: /indexes/ });
  const closed = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
  await closed.destroy();
  await t.throwsAsync(misspelt(closed).check(), { message: /connection/ });
});
