import { setTimeout as sleep } from 'node:timers/promises';
import { fields, template } from 'knex-grinder';
import { collect, plain } from '../support/assertions.js';
import { CLIENTS, knex, onDatabases, queriesOf } from '../support/databases.js';

const [SIDE, SINGLE] = [150, { singleQuery: true }];
const ROWS = SIDE * SIDE;

async function seed(db) {
  await db.raw('create table numbers (n int primary key)');
  await db.raw('create table notes (n int)');
  await db.batchInsert(
    'numbers',
    Array.from({ length: SIDE }, (_, n) => ({ n })),
    50,
  );
}

const test = onDatabases(seed);

const pairs = (db) =>
  db({ a: 'numbers' })
    .crossJoin({ b: 'numbers' })
    .select(db.raw(`a.n * ${SIDE} + b.n as id`))
    .where(fields({ n: { type: 'integer', column: 'a.n' } }))
    .orderBy('id');

const idsOf = (rows) => rows.map(({ id }) => Number(id));
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** A Knex with a pool of one, so that the next query shows what became of the connection. */
async function withOneConnection(t, { config, name }, more = {}) {
  const db = knex({
    ...config,
    pool: { min: 0, max: 1 },
    acquireConnectionTimeout: 10_000,
    log: { warn() {} },
    ...more,
  });
  t.teardown(() => db.destroy());
  if (name === 'sqlite') await seed(db);
  return db;
}

async function checkUsable(t, db, { name }) {
  t.is((await db('numbers').pluck('n')).length, SIDE);
  const leftovers = {
    sqlite: 'select count(*) as n from sqlite_temp_master',
    postgres:
      "select (select count(*) from pg_cursors where name <> '') + (now() <> statement_timestamp())::int as n",
  }[name];
  const response = leftovers && (await db.raw(leftovers));
  if (response) t.is(Number((response.rows ?? response)[0].n), 0);
}

test('one query returns the rows of run(), in any form', async (t, db) => {
  const twice = db({ a: 'numbers' })
    .join({ b: 'numbers' }, 'b.n', '<', 'a.n')
    .select('a.n', 'b.n')
    .orderBy(['a.n', 'b.n']);
  for (const [query, params] of [
    [pairs(db), ''],
    [pairs(db), 'n_lt=40'],
    [pairs(db), 'n=-1'],
    [pairs(db).limit(4_000), ''],
    [db.with('p', pairs(db)).from('p').orderBy('id', 'desc').pluck('id'), 'n_gt=100'],
    [twice, ''],
  ])
    for (const prepare of [false, true]) {
      const report = template(query, { prepare });
      t.deepEqual(plain(await collect(report.stream(params, SINGLE))), plain(await report.run(params)));
    }
  const raw = template(db.raw('select n from numbers where ? order by n desc;', [fields({ n: 'integer' })]));
  const sent = await queriesOf(db, async () =>
    t.deepEqual(plain(await collect(raw.stream('n_lt=2&page=9', SINGLE))), [{ n: 1 }, { n: 0 }]),
  );
  t.is(sent.length, 1);
  t.throws(() => raw.stream('', { singleQuery: 'yes' }), { name: 'TemplateError', message: /singleQuery/ });
});

test.on('sqlite')('a single query keeps the names and the types of its values', async (t, db) => {
  for (const sql of [
    'select n - 5 as _rowid_, -n as rowid, 0 as oid, n as c1, 1 as "a ""b""" from numbers order by 1',
    "select (select '007' union all select n from numbers limit 1) as code -- a text, from a column of numbers",
    'with few as (select n from numbers where n < 3) select n from few union all select 2.5; -- the end',
  ])
    t.deepEqual(plain(await collect(template(db.raw(sql)).stream('', SINGLE))), plain(await db.raw(sql)));
});

test('a single query waits for a slow loop', async (t, _shared, engine) => {
  let read = 0;
  const countRow = (rows) => ((read += Array.isArray(rows) ? rows.length : 0), rows);
  const db = await withOneConnection(t, engine, { postProcessResponse: countRow });
  let isFinished = false;
  read = 0;
  db.on('query-response', () => (isFinished = true));
  const rows = template(pairs(db)).stream('', SINGLE);
  await rows.next();
  await sleep(200);
  t.false(isFinished);
  t.true(read > 0 && read < ROWS / 4);
  t.deepEqual(idsOf(await collect(rows)), upTo(ROWS).slice(1));
  t.true(isFinished);
});

test('a single query gives its connection back after a break, or an error in the loop', async (t, _shared, engine) => {
  const db = await withOneConnection(t, engine);
  const report = template(pairs(db));
  for (const last of [0, 1_999, 5_000, ROWS - 1]) {
    for await (const { id } of report.stream('', SINGLE)) if (Number(id) === last) break;
    await checkUsable(t, db, engine);
  }
  const failing = async () => {
    for await (const { id } of report.stream('', SINGLE))
      if (Number(id) === 3_000) throw new Error('The disk is full');
  };
  await t.throwsAsync(failing, { message: 'The disk is full' });
  await checkUsable(t, db, engine);
  await report.stream('', SINGLE).return();
  await checkUsable(t, db, engine);
});

test("a single query throws the database's error, also after some rows", async (t, _shared, engine) => {
  const db = await withOneConnection(t, engine);
  await t.throwsAsync(collect(template(db('numbers').select('absent')).stream('', SINGLE)), {
    any: true,
    message: /absent/,
  });
  await checkUsable(t, db, engine);
  const failure = {
    sqlite: "json(case when a.n = 100 then '{' else '1' end)",
    postgres: '1 / (100 - a.n)',
    mysql: '(select n from numbers c where c.n < 2 and a.n = 100)',
  }[engine.name];
  const late = db({ a: 'numbers' })
    .crossJoin({ b: 'numbers' })
    .select(db.raw(`${failure} as x`))
    .orderBy('a.n');
  await t.throwsAsync(collect(template(late).stream('', SINGLE)), {
    any: true,
    message: /malformed|zero|more than 1 row/,
  });
  await checkUsable(t, db, engine);
});

test('a single query sees its transaction, which can run other queries in the loop', async (t, _shared, engine) => {
  const db = await withOneConnection(t, engine);
  const transaction = await db.transaction();
  await transaction('numbers').where('n', '>=', 100).del();
  const [report, ids] = [template(pairs(db), { prepare: true }), []];
  for await (const { id } of report.stream('', { ...SINGLE, transaction })) {
    ids.push(Number(id));
    if (ids.length % 3_000 === 1)
      await transaction('notes').insert({ n: await report.count('', { transaction }) });
  }
  t.deepEqual(
    ids,
    upTo(100 * SIDE).filter((id) => id % SIDE < 100),
  );
  for await (const row of report.stream('', { ...SINGLE, transaction })) if (row) break;
  t.deepEqual(await transaction('notes').pluck('n'), Array(4).fill(10_000));
  await transaction.rollback();
  t.deepEqual(await db('notes'), []);
  await checkUsable(t, db, engine);
});

test('a single query that outlives its transaction harms no later one', async (t, _shared, engine) => {
  const db = await withOneConnection(t, engine);
  const rows = await db.transaction(async (transaction) => {
    const started = template(pairs(db)).stream('', { ...SINGLE, transaction });
    await started.next();
    return started;
  });
  await db.transaction(async (later) => {
    if (engine.name === 'postgres') await t.throwsAsync(collect(rows), { message: /transaction ended/ });
    else t.is((await collect(rows)).length, ROWS - 1);
    t.deepEqual(await later('notes'), []);
  });
});

test.on('postgres', 'mysql')('a single query sees one snapshot while others write', async (t, db) => {
  const ids = [];
  for await (const { id } of template(pairs(db)).stream('', SINGLE))
    if (ids.push(Number(id)) === 1)
      await db('numbers')
        .where('n', SIDE - 1)
        .del();
  await db('numbers').insert({ n: SIDE - 1 });
  t.deepEqual(ids, upTo(ROWS));
});

test.on('postgres', 'mysql')(
  'a single query that loses its connection throws, and the pool goes on',
  async (t, admin, engine) => {
    const db = await withOneConnection(t, engine);
    const isPostgres = engine.name === 'postgres';
    // More bytes than the network's buffers hold, so that the server is still sending.
    const query = db({ a: 'numbers' })
      .crossJoin({ b: 'numbers' })
      .select(
        db.raw(`${isPostgres ? 'pg_backend_pid()' : 'connection_id()'} as id, repeat('x', 2000) as padding`),
      );
    let count = 0;
    const reading = async () => {
      for await (const { id } of template(query).stream('', SINGLE)) {
        if (count++ > 0) continue;
        await admin.raw(isPostgres ? `select pg_terminate_backend(${id})` : `kill ${id}`);
        await sleep(100);
      }
    };
    await t.throwsAsync(reading, { any: true });
    t.true(count < ROWS);
    await checkUsable(t, db, engine);
  },
);

test.on('postgres', 'mysql')(
  'a single query that passes its timeout leaves the pool usable',
  async (t, _shared, engine) => {
    const db = await withOneConnection(t, engine);
    for (const cancel of CLIENTS.mysql === 'mysql2' || engine.name === 'postgres' ? [false, true] : [false]) {
      const reading = async () => {
        for await (const { id } of template(pairs(db).timeout(300, { cancel })).stream('', SINGLE))
          if (Number(id) === 0) await sleep(600);
      };
      await t.throwsAsync(reading, { message: /timeout/ });
      await checkUsable(t, db, engine);
    }
  },
);
