import { placeholder as p, template } from 'knex-grinder';
import { knex, onDatabases } from '../../support/databases.js';
import { shop, storeIds } from '../../support/data/shop.js';

const test = onDatabases(shop);

const byId = (query) => template(query.where(p('id', 'integer')));

test('run() gives what the builder gives: rows, first and pluck', async (t, db) => {
  for (const id of [1, 2, 9]) {
    for (const query of [db('stores'), db('stores').first('name'), db('stores').pluck('stores.name')]) {
      t.deepEqual(await byId(query.clone()).run({ id }), await query.where({ id }));
    }
  }
  await t.throwsAsync(byId(storeIds(db)).run('id=x'), { name: 'ParamError' });
});

test("run() raises Knex's events, each query with an id of its own", async (t, db) => {
  const seen = [];
  const listeners = {
    query: ({ bindings, __knexQueryUid }) => seen.push(['query', bindings, __knexQueryUid]),
    'query-response': (rows, _query, builder) => seen.push(['response', rows.length, builder.toString()]),
    'query-error': () => seen.push(['error']),
  };
  for (const [event, listener] of Object.entries(listeners)) {
    db.on(event, listener);
    t.teardown(() => db.off(event, listener));
  }
  const report = byId(storeIds(db));
  await report.run('id=1');
  await report.run('id=9');
  t.regex(await byId(db('missing')).run('id=1').catch(String), /missing/);
  t.like(seen, [
    ['query', [1]],
    ['response', 1, report.grind('id=1').toString()],
    ['query', [9]],
    ['response', 0],
    ['query'],
    ['error'],
  ]);
  t.not(seen[0][2], seen[2][2]);
});

test("a start listener can change the query, and a builder's own listeners hear of it", async (t, db) => {
  const report = template(storeIds(db).where(p('region')));
  db.once('start', (builder) => builder.where('id', 2));
  t.deepEqual(
    (await report.run('region=North')).map(({ id }) => id),
    [2],
  );
  t.is((await report.run('region=North')).length, 2);
  let heard = 0;
  await byId(storeIds(db).on('query', () => heard++)).run('id=1');
  t.is(heard, 1);
});

test('run() joins a transaction', async (t, db) => {
  const report = byId(storeIds(db));
  const transaction = await db.transaction();
  await transaction('stores').insert({ id: 7 });
  t.is((await report.run('id=7', { transaction })).length, 1);
  await transaction.rollback();
  t.is((await report.run('id=7')).length, 0);
  await t.throwsAsync(report.run('id=7', { transaction }), { message: /already complete/ });
});

test.on('postgres', 'mysql')('run() keeps the timeout', async (t, db, { name }) => {
  const sleep = db.raw(name === 'postgres' ? 'pg_sleep(5)' : 'sleep(5)');
  await t.throwsAsync(byId(db('stores').select(sleep).timeout(30, { cancel: true })).run('id=1'), {
    name: 'KnexTimeoutError',
  });
});

test('run() keeps postProcessResponse, wrapIdentifier and the query context', async (t, _db, { config }) => {
  const db = knex({
    ...config,
    wrapIdentifier: (name, wrap, context) => wrap(`${context}_${name}`),
    postProcessResponse: (rows, context) => [context, { ...rows[0] }],
  });
  t.teardown(() => db.destroy());
  const report = byId(db.select('id').fromRaw('(select 1 as my_id) as one').queryContext('my'));
  for (let i = 0; i < 2; i++) t.deepEqual(await report.run('id=1'), ['my', { my_id: 1 }]);
});
