import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fields, template } from 'knex-grinder';
import { plain, rowsOf, sequence } from '../../support/assertions.js';
import { knex, onDatabases, rolledBack } from '../../support/databases.js';
import { openSamples, samples } from '../../support/data/samples.js';
import { shop } from '../../support/data/shop.js';

const test = onDatabases(shop, samples);

const open = fields({ id: 'integer', name: 'string' });
const prepared = (query, options = {}) => template(query.where(open), { prepare: true, ...options });

/** A Knex with one connection, to a table of its own. */
async function alone(t, { config }, more = {}) {
  const db = knex({ ...config, pool: { min: 0, max: 1 }, log: { warn() {} }, ...more });
  t.teardown(() => db.destroy());
  await db.schema.dropTableIfExists('notes');
  await db.raw('create table notes (id integer primary key, name varchar(20))');
  await db('notes').insert([1, 2, 3].map((id) => ({ id, name: `n${id}` })));
  return db;
}

/** How many statements have been prepared on the connection, and how many are still there. */
async function watchStatements(db, name) {
  const rows = async (sql) => rowsOf(await db.raw(sql));
  if (name === 'postgres') return async () => (await rows('select name from pg_prepared_statements')).length;
  if (name === 'mysql') {
    const status = async (counter) => Number((await rows(`show session status like '${counter}'`))[0].Value);
    return async () => (await status('Com_stmt_prepare')) - (await status('Com_stmt_close'));
  }
  const connection = await db.client.acquireConnection();
  await db.client.releaseConnection(connection);
  const { prepare } = connection;
  const live = new Set();
  connection.prepare = (...args) => {
    const statement = prepare.apply(connection, args);
    const { finalize } = statement;
    live.add(
      Object.assign(statement, { finalize: () => live.delete(statement) && finalize.call(statement) }),
    );
    return statement;
  };
  return async () => live.size;
}

const canCount = !process.env.GRINDER_CLIENTS;

test.on(...(canCount ? ['sqlite', 'mysql'] : []), 'postgres')(
  'a statement is prepared once, and a connection keeps a bounded number',
  async (t, _db, engine) => {
    const db = await alone(t, engine);
    const statements = await watchStatements(db, engine.name);
    await prepared(db('notes'), { prepare: false }).run('id=1');
    t.is(await statements(), 0);
    // In a run with GRINDER_PREPARE, this shows that the option is on unasked.
    const report = process.env.GRINDER_PREPARE
      ? template(db('notes').select('id').where(open))
      : prepared(db('notes').select('id'));
    for (const id of [1, 2, 3]) t.deepEqual(await sequence(report, { id }), [id]);
    for (const id of [1, 2, 3]) t.deepEqual(await report.run({ id }), [{ id }]);
    t.is(await statements(), 1);
    for (let count = 1; count <= 130; count++)
      t.is((await report.run({ or: Array(count).fill({ id: 2 }) })).length, 1);
    t.is(await statements(), 100);
    t.deepEqual(plain(await report.run('id=3')), [{ id: 3 }]);
  },
);

test('rows and the types of their values are the same', async (t, db, { name }) => {
  const types = {
    sqlite: ['real', 'numeric', 'text', 'blob'],
    postgres: ['float4', 'float8', 'numeric(20,4)', 'bigint', 'jsonb', 'text'],
    mysql: [
      'float',
      'double(8,2)',
      'double',
      'decimal(20,4)',
      'bigint unsigned',
      'tinyint(1)',
      'bit(3)',
      'json',
      'time(1)',
      'year',
    ],
  }[name];
  for (const type of types) {
    await db.schema.dropTableIfExists('kinds');
    await db.raw(`create table kinds (id integer, v ${type})`);
    await db.raw(`insert into kinds values (1, ${/int|bit|year/.test(type) ? 5 : "'5.1'"}), (2, null)`);
    const query = () =>
      db('kinds').select(
        'v',
        db.raw('id * 1.5 / ? as share', [4]),
        db.raw('id + ? as more', [name === 'postgres' ? 1 : 0.5]),
      );
    for (const report of Array(2).fill(prepared(query())))
      t.deepEqual(await report.run(), await query(), type);
  }
  const byPosition = () => db('stores').select('id').orderByRaw('? desc', [1]);
  if (name === 'mysql') t.deepEqual(await prepared(byPosition()).run(), await byPosition());
  const unnamed = () => db('stores').select(db.raw('id + ?', [1]));
  t.deepEqual(await prepared(unnamed()).run(), await unnamed());
  const all = template(db('samples'), { prepare: true, key: 'id' });
  t.deepEqual((await all.page()).results, await db('samples').orderBy('id'));
  t.deepEqual(
    await openSamples(db, { prepare: true }).run('day=2024'),
    await openSamples(db).grind('day=2024'),
  );
});

test('it recovers from a changed schema', async (t, _db, engine) => {
  const db = await alone(t, engine);
  const report = prepared(db('notes'));
  await report.run('id=1');
  await db.raw('alter table notes add column stars integer default 4');
  t.deepEqual(plain(await report.run('id=1')), [{ id: 1, name: 'n1', stars: 4 }]);
  await rolledBack(db, async (transaction) => {
    await transaction.raw('alter table notes drop column name');
    t.deepEqual(plain(await report.run('id=1', { transaction })), [{ id: 1, stars: 4 }]);
  });
  await db.schema.dropTable('notes');
  await t.throwsAsync(report.run('id=1'), { any: true, message: /notes/ });
  await db.raw('create table notes (id integer, name integer)');
  await db('notes').insert({ id: 1, name: 7 });
  t.deepEqual(plain(await report.run('id=1')), [{ id: 1, name: 7 }]);
});

test.on('postgres', 'mysql')('it recovers from a lost connection', async (t, other, engine) => {
  const db = await alone(t, engine);
  const report = prepared(db('notes').select('id'));
  await report.run('id=1');
  const isPostgres = engine.name === 'postgres';
  const [{ id }] = rowsOf(
    await db.raw(`select ${isPostgres ? 'pg_backend_pid()' : 'connection_id()'} as id`),
  );
  await other.raw(isPostgres ? 'select pg_terminate_backend(?, 5000)' : 'kill ?', [id]);
  // As with any query, the first may fail if the pool has not yet heard.
  t.deepEqual(plain(await report.run('id=2').catch(() => report.run('id=2'))), [{ id: 2 }]);
});

test.on('postgres')('it recovers from a session that was reset', async (t, _db, engine) => {
  const db = await alone(t, engine);
  const report = prepared(db('notes').select('id'));
  await report.run('id=1');
  await db.raw('deallocate all');
  t.deepEqual(plain(await report.run('id=2')), [{ id: 2 }]);
});

test.on('mysql')('it follows USE to another database', async (t, shared, engine) => {
  const db = await alone(t, engine);
  const report = prepared(db('notes').select('name'));
  await report.run('id=1');
  const other = `${engine.schema}_other`;
  await db.raw('create database ??', [other]);
  t.teardown(() => shared.raw('drop database ??', [other]));
  await db.raw('use ??', [other]);
  await db.raw("create table notes as select 1 as id, 'other' as name");
  t.deepEqual(plain(await report.run('id=1')), [{ name: 'other' }]);
});

test("Knex's events, hooks and transactions stay", async (t, _db, engine) => {
  const postProcessResponse = (rows, context) => (context ? rows.map((row) => ({ ...row, context })) : rows);
  const db = await alone(t, engine, { postProcessResponse });
  const seen = [];
  for (const event of ['query', 'query-response', 'query-error']) db.on(event, () => seen.push(event));
  const report = prepared(db('notes').select('id').queryContext('c'));
  t.deepEqual(plain(await report.run('id=1')), [{ id: 1, context: 'c' }]);
  await t.throwsAsync(prepared(db('nothing')).run('id=1'), { any: true, message: /nothing/ });
  t.deepEqual(seen, ['query', 'query-response', 'query', 'query-error']);

  const transaction = await db.transaction();
  await transaction('notes').insert({ id: 4 });
  const both = await Promise.all([4, 3].map((id) => report.run({ id }, { transaction })));
  t.deepEqual(
    both.flat().map(({ id }) => id),
    [4, 3],
  );
  await transaction.rollback();
  await t.throwsAsync(report.run('id=4', { transaction }), { message: /already complete/ });
  t.deepEqual(await report.run('id=4'), []);
});

test.on('postgres', 'mysql')('a timeout cancels the statement', async (t, db, { name }) => {
  const sleeps = db.raw(`${name === 'postgres' ? 'pg_sleep' : 'sleep'}((id - 1) * 60) as slept`);
  const report = prepared(db('stores').select('id', sleeps).timeout(1_000, { cancel: true }));
  await t.throwsAsync(report.run('id=2'), { name: 'KnexTimeoutError' });
  t.like(await report.run('id=1'), [{ id: 1 }]);
});

const SWITCHES = {
  'USE in a transaction': (db, name) => db.transaction((trx) => trx.raw('use ??', [name])),
  'USE within a comment that runs': (db, name) => db.raw(`/*!40101 use ${name} */`),
  'USE as a second statement': (db, name) => db.raw('select 1; use ??', [name]),
  "USE by the driver's own method": (db, name) =>
    onConnection(db, (one, done) => one.query(`use ${name}`, done)),
  changeUser: (db, database) => onConnection(db, (one, done) => one.changeUser({ database }, done)),
};

async function onConnection(db, use) {
  const connection = await db.client.acquireConnection();
  await new Promise((resolve, reject) => use(connection, (error) => (error ? reject(error) : resolve())));
  await db.client.releaseConnection(connection);
}

test.on('mysql')('no way of changing the database keeps an old statement', async (t, shared, engine) => {
  const db = await alone(t, engine, {
    connection: {
      ...engine.config.connection,
      password: engine.config.connection.password,
      multipleStatements: true,
    },
  });
  const other = `${engine.schema}_tenant`;
  await db.raw('create database ??', [other]);
  t.teardown(() => shared.raw('drop database ??', [other]));
  await db.raw("create table ??.notes as select 1 as id, 'tenant' as name", [other]);
  const report = prepared(db('notes').pluck('name'));
  for (const [way, change] of Object.entries(SWITCHES)) {
    for (const [database, name] of [
      [other, 'tenant'],
      [engine.schema, 'n1'],
    ]) {
      await change(db, database);
      t.deepEqual([await report.run('id=1'), await report.run('id=1')], [[name], [name]], way);
    }
  }
});

test.on('postgres')("a parameter follows its column's new type", async (t, other, engine) => {
  const db = await alone(t, engine);
  const changes = [
    ['date', 'timestamp', 'date', '2024-03-10 15:00', '2024-03-10'],
    ['char(3)', 'text', 'string', 'a  ', 'a'],
    ['real', 'float8', undefined, '0.1', '0.1'],
  ];
  for (const [before, after, type, stored, sent] of changes) {
    await other.raw(`drop table if exists changing; create table changing (id int, v ${before})`);
    const report = template(
      db('changing')
        .where(fields({ v: { type } }))
        .pluck('id'),
      { prepare: true },
    );
    await report.run({ v: sent });
    await other.raw(
      `alter table changing alter v type ${after}; insert into changing values (1, '${stored}')`,
    );
    t.deepEqual(await report.run({ v: sent }), await report.grind({ v: sent }), after);
  }
});

test('a subclass of the client gets the real connection', async (t, shared, engine) => {
  const seen = new Set();
  class Subclass extends shared.client.constructor {
    async _query(connection, query) {
      seen.add(connection);
      if (engine.name === 'postgres')
        await connection.query("select set_config('app.tenant', $1, false)", ['7']);
      return super._query(connection, query);
    }
  }
  const db = await alone(t, engine, { client: Subclass });
  const report = prepared(db('notes').pluck('name'));
  t.deepEqual([await report.run('id=1'), await report.run('id=2')], [['n1'], ['n2']]);
  t.deepEqual(await db.transaction((transaction) => report.run('id=3', { transaction })), ['n3']);
  t.is(seen.size, 1);
});

test.on('postgres')(
  "a subclass's own transaction is never aborted by a stale statement",
  async (t, shared, engine) => {
    class Wrapping extends shared.client.constructor {
      async _query(connection, query) {
        await connection.query('begin');
        return super._query(connection, query).finally(() => connection.query('commit'));
      }
    }
    const db = await alone(t, engine, { client: Wrapping });
    const report = prepared(db('notes'));
    await report.run('id=1');
    await db.raw('alter table notes drop column name');
    t.deepEqual(await report.run('id=1'), [{ id: 1 }]);
  },
);

test.on('mysql')('values are the same with typeCast off, and for a zero date', async (t, _db, engine) => {
  for (const settings of [{}, { typeCast: false }]) {
    const db = await alone(t, engine, { connection: { ...engine.config.connection, ...settings } });
    await db.raw("set sql_mode = ''");
    await db.raw("alter table notes add day date default '2024-01-05'");
    await db.raw("update notes set day = '0000-00-00' where id = 2");
    const report = prepared(db('notes'));
    for (const id of [1, 2, 2])
      t.deepEqual(plain(await report.run({ id })), plain(await db('notes').where({ id })));
  }
});

test.on('mysql')(
  'SQL that the driver refuses is an error, and the connection stays',
  async (t, _db, engine) => {
    const db = await alone(t, engine);
    const nestedComment = db('notes').whereRaw('/*!50000 `a/*b` = 1 */');
    await t.throwsAsync(prepared(nestedComment).run('id=1'));
    t.deepEqual(await prepared(db('notes').pluck('id')).run('id=1'), [1]);
  },
);

test.on('sqlite')('a statement that found the database locked keeps no lock', async (t, _db, { config }) => {
  const folder = await mkdtemp(join(tmpdir(), 'grinder-'));
  const filename = config.connection.filename.replace(/:memory:/, join(folder, 'notes.db'));
  const reader = await alone(t, { config }, { connection: { filename } });
  const writer = knex({ ...config, connection: { filename } });
  t.teardown(() => writer.destroy().then(() => rm(folder, { recursive: true })));
  for (const db of [reader, writer]) await db.raw('pragma busy_timeout = 0');
  const report = prepared(reader('notes').pluck('id'));
  await report.run('id=1');
  await writer.raw('begin exclusive');
  t.is(await report.run('id=1').catch(({ code }) => code), 'SQLITE_BUSY');
  await writer.raw('commit');
  await reader('notes');
  await writer('notes').insert({ id: 4, name: 'n4' });
  t.deepEqual(await report.run('id=4'), [4]);
});
