import { fields, many, placeholder, template, value } from 'knex-grinder';
import { depots, expectProblem, found } from '../support/data/depots.js';
import { onDatabases } from '../support/databases.js';

const ID = '0a1b2c3d-1111-4222-8333-444455556666';

const test = onDatabases(depots, async (db, { name }) => {
  const own = {
    sqlite: 'token binary(16), state text, weight real, address text',
    postgres: 'token bytea, state device_state, weight real, address inet, price money, tags text[]',
    mysql: "token binary(16), state enum('on', 'off'), weight float, address varchar(40)",
  };
  if (name === 'postgres') await db.raw("create type device_state as enum ('on', 'off')");
  await db.raw(`create table devices (id integer, seen_at bigint, code varchar(8), ${own[name]})`);
  const token = Buffer.from(ID.replaceAll('-', ''), 'hex');
  await db('devices').insert({ id: 1, seen_at: 1_714_521_600, code: '10', token, state: 'on', weight: 0.1 });
});

const on = (db, specs) => template(db('devices').select('id').where(fields(specs)));

/** Whether the request fails, or misses the one row. */
const misses = (report, params) =>
  report.run(params).then(
    (rows) => rows.length === 0,
    () => true,
  );

/** The wrong declaration really misses the row and is reported. The advised one finds it, and is not. */
async function expectWrong(t, db, name, [wrong, right], params, message) {
  t.true(await misses(on(db, { [name]: wrong }), params));
  const problem = await expectProblem(t, on(db, { [name]: wrong }), `wrong_type ${name}`, message);
  t.is(problem.severity, 'error');
  t.false(await misses(on(db, { [name]: right }), params));
  t.deepEqual(await found(on(db, { [name]: right })), []);
}

test.on('sqlite', 'mysql')('a uuid on 16 bytes', (t, db) =>
  expectWrong(
    t,
    db,
    'token',
    ['uuid', { type: 'uuid', storage: 'binary' }],
    { token: ID },
    /storage: 'binary'/,
  ),
);

test.on('postgres')('a uuid on bytea, with any storage', async (t, db) => {
  for (const token of ['uuid', { type: 'uuid', storage: 'binary' }]) {
    t.true(await misses(on(db, { token }), { token: ID }));
    await expectProblem(t, on(db, { token }), 'wrong_type token', /type uuid/);
  }
});

test.on('postgres', 'mysql')('a datetime on a column of numbers', (t, db) =>
  expectWrong(
    t,
    db,
    'seen_at',
    ['datetime', { type: 'datetime', epoch: 'seconds' }],
    'seen_at=2024-05-01',
    /epoch/,
  ),
);

test.on('postgres', 'mysql')('a number in single precision', (t, db) =>
  expectWrong(t, db, 'weight', ['number', { type: 'number', storage: 'float' }], 'weight=0.1', /'float'/),
);

test.on('sqlite', 'postgres')('an integer on text', (t, db) => {
  const cast = { type: 'integer', column: db.raw('cast(code as numeric)') };
  return expectWrong(t, db, 'code', ['integer', cast], 'code_gt=9', /varchar|character varying/i);
});

test.on('postgres', 'mysql')('a choice that an enum does not have', async (t, db) => {
  await expectProblem(
    t,
    on(db, { state: ['on', 'of'] }),
    'wrong_type state',
    /cannot hold \['of'\].*\['on', 'off'\]/,
  );
  await expectProblem(
    t,
    on(db, { state: { choices: { up: 'on', down: 'down' } } }),
    'wrong_type state',
    /'down'/,
  );
  t.deepEqual(await found(on(db, { state: { choices: { up: 'on' } } })), []);
});

test.on('postgres')('text on a type that takes only its own syntax', async (t, db) => {
  for (const [name, advice] of [
    ['state', /\['on', 'off'\]/],
    ['address', /inet.*cast\(address as text\)/],
    ['tags', /list: 'array'/],
    ['id', /'integer'/],
  ]) {
    t.true(await misses(on(db, { [name]: 'string' }), { [name]: 'abc' }));
    await expectProblem(t, on(db, { [name]: 'string' }), `wrong_type ${name}`, advice);
    t.deepEqual(await found(on(db, { [name]: { type: 'string', predicates: ['cont', 'null'] } })), []);
    t.deepEqual(await found(on(db, { [name]: {} })), []);
  }
  await expectProblem(t, on(db, { price: 'number' }), 'wrong_type price', /'money'/);
  await t.throwsAsync(on(db, { price: 'number' }).run('price_in=1,100000'));
});

test.on('postgres')(
  'text that with() has fixed is wrong only if the column cannot hold it',
  async (t, db) => {
    const report = template(db('devices').where(placeholder('state', 'string')));
    t.deepEqual(await found(report.with({ state: 'on' })), []);
    t.deepEqual(await found(report.with({ state: 'of' })), ['wrong_type state']);
  },
);

test.on('postgres')("the database's own refusal shows the type of an expression", async (t, db) => {
  const specs = {
    a: { type: 'date', column: db.raw('id + 1') },
    b: { type: 'date', column: db.raw('id + code') },
  };
  t.deepEqual(await found(on(db, specs)), ['wrong_type a', 'query_fails b']);
  t.deepEqual(await found(on(db, { id: 'boolean' })), ['wrong_type id']);
});

test.on('postgres', 'mysql')(
  'a column is followed through subqueries, relations and raw SQL',
  async (t, db) => {
    const inner = db('devices').select('id', 'seen_at as at');
    for (const query of [
      db.from(inner.clone().as('d')).where(placeholder('at', 'datetime')),
      db.with('d', inner).from('d').where('at', '>', value('at', 'datetime')),
      db.raw('select id from devices d where d.seen_at >= ?', [value('at', 'datetime')]),
      db('devices')
        .where(placeholder('at', { type: 'datetime', column: 'seen_at', required: true }))
        .del(),
    ])
      t.deepEqual(await found(template(query)), ['wrong_type at']);
    const devices = many(db('devices').whereRaw('devices.id = depots.id'), { seen_at: 'date' });
    t.deepEqual(await found(template(db('depots').where(fields({ devices })))), [
      'wrong_type devices_seen_at',
    ]);
  },
);

test.on('sqlite')('nothing is said where a column may hold anything', async (t, db) => {
  const specs = { seen_at: 'datetime', weight: 'number', address: 'uuid', id: 'string', state: 'date' };
  t.deepEqual(await found(on(db, specs)), []);
});
