import { get as httpGet } from 'node:http';
import { connect } from 'node:net';
import { placeholder, template } from 'knex-grinder';
import { nodeHandler } from 'knex-grinder/server';
import { knex, onDatabases, queriesOf } from '../support/databases.js';
import { listen, serve, until } from '../support/served.js';

const ROWS = 40_000;

const test = onDatabases(async (db) => {
  await db.raw('create table digits (n integer)');
  await db('digits').insert(Array.from({ length: 200 }, (_, n) => ({ n })));
});

const PADDING = 'x'.repeat(100);

/** Four megabytes, which is more than is kept in memory. */
const large = (db) =>
  template(
    db('digits as a')
      .crossJoin('digits as b')
      .select(db.raw('a.n * 200 + b.n as id'), db.raw(`'${PADDING}' as padding`))
      .where(placeholder('n_lt', { type: 'integer', column: 'a.n' }))
      .orderBy('id'),
  );

const WHOLE = `id,padding\r\n${Array.from({ length: ROWS }, (_, id) => `${id},${PADDING}\r\n`).join('')}`;

const isIdle = (db) => db.client.pool.numUsed() + db.client.pool.numPendingAcquires() === 0;

/** Node takes a reset that arrives with the last bytes for a normal end. Only a write then shows the difference. */
async function endsInReset(origin, request) {
  const socket = connect({ port: Number(new URL(origin).port), host: '127.0.0.1', allowHalfOpen: true });
  socket.resume().write(request);
  const error = await new Promise((resolve) =>
    socket.on('error', resolve).on('end', () => socket.write('\r\n', resolve)),
  );
  socket.destroy();
  return Boolean(error);
}

test('downloads that nobody reads hold no connection, and are whole when they are read', async (t, db) => {
  const get = serve({ large: large(db) });
  const stalled = await Promise.all(Array.from({ length: 3 }, () => get.open('/large.csv')));
  await until(() => isIdle(db));
  t.is((await get('/large.json?n_lt=1')).json().meta.total_record_count, 200);
  for (const response of stalled) t.true((await response.text()) === WHOLE);
});

test('a file is one query, also with no key', async (t, db) => {
  const get = serve({ large: large(db) });
  await get('/large.csv?n_lt=1');
  t.is((await queriesOf(db, () => get('/large.csv?page=2'))).length, 1);
});

test.on('postgres', 'mysql')('exports take at most half of the pool', async (t, _db, { config }) => {
  const db = knex({ ...config, pool: { min: 0, max: 4 } });
  t.teardown(() => db.destroy());
  let most = 0;
  db.client.pool.on('acquireSuccess', () => (most = Math.max(most, db.client.pool.numUsed())));
  const get = serve({ large: large(db) });
  await Promise.all(Array.from({ length: 6 }, () => get('/large.csv?n_lt=20')));
  t.is(most, 2);
});

test('a client that goes away frees its connection, and is no error', async (t, db) => {
  const get = serve({ large: large(db) });
  await (await get.open('/large.csv')).body.cancel();
  const leaving = new AbortController();
  const opening = get.open('/large.csv', { signal: leaving.signal });
  leaving.abort();
  await opening;

  const origin = await listen(
    t,
    nodeHandler({ large: large(db) }, { onError: (error) => get.errors.push(error) }),
  );
  await new Promise((resolve) =>
    httpGet(`${origin}/large.csv`, (res) => res.once('data', () => resolve(res.destroy()))),
  );
  await until(() => isIdle(db));
  t.true((await (await fetch(`${origin}/large.csv`)).text()) === WHOLE);
  t.deepEqual(get.errors, []);
});

test('an error in the middle breaks the response', async (t, db) => {
  const { config } = db.client;
  config.postProcessResponse = (rows) => {
    if (Array.isArray(rows) && rows.some(({ id }) => Number(id) === 30_000))
      throw new Error('The rows have stopped');
    return rows;
  };
  t.teardown(() => delete config.postProcessResponse);
  const get = serve({ large: large(db) });
  await t.throwsAsync(async () => t.is((await get('/large.csv')).status, 200), { any: true });
  const origin = await listen(
    t,
    nodeHandler({ large: large(db) }, { onError: (error) => get.errors.push(error) }),
  );
  const response = await fetch(`${origin}/large.csv`);
  t.is(response.status, 200);
  await t.throwsAsync(response.text());
  t.true(await endsInReset(origin, 'GET /large.csv HTTP/1.0\r\n\r\n'));
  t.deepEqual(
    get.errors.map(({ message }) => message),
    Array(3).fill('The rows have stopped'),
  );
  await until(() => isIdle(db));
});

test.on('sqlite')('where no file can be written, the database waits for the reader', async (t, db) => {
  const usual = process.env.TMPDIR;
  process.env.TMPDIR = '/no/such/folder';
  t.teardown(() => (usual === undefined ? delete process.env.TMPDIR : (process.env.TMPDIR = usual)));
  t.true((await (await serve({ large: large(db) }).open('/large.csv')).text()) === WHOLE);
});
