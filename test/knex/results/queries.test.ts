import { fields, placeholder, template, value } from 'knex-grinder';
import { allPages, firsts, plain, rowsOf } from '../../support/assertions.js';
import { onDatabases, queriesOf, rolledBack } from '../../support/databases.js';
import { orders } from '../../support/data/query-grammar.js';

const test = onDatabases(orders);

const mistake = (t, promise, message) => t.throwsAsync(promise, { name: 'TemplateError', message });

test('the last page within a LIMIT has no next cursor', async (t, db) => {
  const report = template(db('orders').select('id').orderBy('buyer').limit(3), { key: 'id' });
  const { next_cursor: after } = (await report.page({ per_page: 1 })).meta;
  const { results, meta } = await report.page({ per_page: 2, after });
  t.deepEqual([results.length, meta.next_cursor], [2, null]);
});

test('one value() may stand in SELECT, GROUP BY and ORDER BY', async (t, db) => {
  const step = value('step', 'integer');
  const queries = [
    db.raw(
      'select id % :step as rest, count(*) as n from orders group by id % :step order by id % :step desc',
      { step },
    ),
    db('orders')
      .select(db.raw('id % ? as rest', [step]))
      .count('* as n')
      .groupByRaw('id % ?', [step])
      .orderByRaw('id % ? desc', [step]),
  ];
  for (const query of queries)
    for (const key of [undefined, 'rest'])
      t.deepEqual(firsts(await allPages(template(query, { key }), { step: 3 }, 2)), [2, 1, 0]);
});

test('a question mark within a string stays as it is', async (t, db) => {
  const report = template(db.raw("select 'a?' as mark, 'it''s?' as other from orders where id = 1"));
  const expected = [{ mark: 'a?', other: "it's?" }];
  t.deepEqual(
    [plain(rowsOf(await report.run())), plain((await report.page()).results)],
    [expected, expected],
  );
});

test('an absent LIMIT or OFFSET in raw SQL is none', async (t, db) => {
  const [n, skip] = ['n', 'skip'].map((name) => value(name, { required: false }));
  const report = template(db.raw('select id from orders order by id limit :n offset :skip', { n, skip }));
  t.deepEqual([await report.count(), await report.count('skip=10'), await report.count('n=2')], [13, 3, 2]);
});

test('totals follow a table that gains and reorders columns', async (t, db) => {
  await db.raw('create table items (id int, price int, quantity int)');
  await db.raw('insert into items values (1, 400, 3)');
  const report = template(db('items').join('buyers', 'buyers.id', 'items.id').limit(5));
  t.deepEqual(await report.totals('', { price: 'sum' }), { price: 400 });
  await db.raw('drop table items');
  await db.raw('create table items (id int, quantity int, price int, tax int)');
  await db.raw('insert into items values (1, 3, 400, 8)');
  t.deepEqual(await report.totals('', { price: 'sum', tax: 'sum' }), { price: 400, tax: 8 });
  t.deepEqual(plain((await report.page()).results), plain(await report.run()));
});

test.on('mysql')("a cursor follows its column's new type", async (t, db) => {
  await db.raw("create table sizes (id int, size enum('s', 'm', 'l'))");
  await db.raw("insert into sizes values (1, 'l'), (2, 'm'), (3, 's')");
  const report = template(db('sizes').select('id').orderBy('size'), { key: 'id' });
  t.deepEqual(firsts(await allPages(report, {}, 1)), [3, 2, 1]);
  await db.raw('alter table sizes modify size varchar(1)');
  t.deepEqual(firsts(await allPages(report, {}, 1)), [1, 2, 3]);
});

test("a facet counts the field's own column, and never another of its name", async (t, db) => {
  const buyers = () => db('buyers').where(fields({ kind: 'string' }));
  const expected = {
    kind: [
      { value: 'k1', count: 2 },
      { value: 'k0', count: 1 },
    ],
  };
  for (const query of [
    db.from(buyers().as('b')),
    db.with('b', buyers()).from('b').select('kind as sort'),
    db.raw('select * from ? b', [buyers()]),
  ])
    t.deepEqual(await template(query).facets('', ['kind']), expected);
  for (const query of [
    db('orders').whereIn('buyer', buyers().select('id')),
    db('orders').select('orders.kind').join(buyers().as('b'), 'b.id', 'buyer'),
    db('orders').select('kind').unionAll(buyers().select('kind')),
    db('orders').select(db.raw('max(kind) as kind')).where(placeholder('kind')).groupBy('buyer'),
  ])
    await mistake(t, template(query).facets('', ['kind']), /cannot count by kind/);
});

test("a facet's times and NULLs find their rows when they are sent back", async (t, db, { name }) => {
  const types = { sqlite: 'text', postgres: 'timestamptz', mysql: 'datetime(6)' };
  await db.raw(`create table visits (at ${types[name]}, room varchar(9), opens time)`);
  const zone = name === 'postgres' ? '+00' : '';
  await db('visits').insert([
    { at: `2024-03-01 10:00:00.123456${zone}`, room: 'hall', opens: '09:00' },
    { at: `1969-12-31 23:59:59.5${zone}`, room: null, opens: '09:00:00' },
  ]);
  const report = template(
    db('visits').where(fields({ at: 'datetime', room: { type: 'string', nullAs: 'none' }, opens: 'time' })),
    { timeZone: 'Asia/Tokyo' },
  );
  const facets = await report.facets('', ['at', 'room', 'opens']);
  t.deepEqual(facets.at.map((one) => one.value).sort(), [
    '1969-12-31T23:59:59.500Z',
    '2024-03-01T10:00:00.123456Z',
  ]);
  for (const [field, values] of Object.entries(facets))
    for (const one of values)
      t.is(await report.count({ [field]: one.value }), one.count, `${field}=${one.value}`);
});

test('facets in a transaction send one query at a time', (t, db) =>
  rolledBack(db, async (transaction) => {
    const events = [];
    for (const event of ['query', 'query-response']) transaction.on(event, () => events.push(event));
    await template(db('orders').where(fields({ kind: 'string', buyer: 'integer' }))).facets(
      '',
      ['kind', 'buyer'],
      { transaction },
    );
    t.deepEqual(events, ['query', 'query-response', 'query', 'query-response']);
  }));

test('the same request sends the same SQL, whatever came before', async (t, db, { name }) => {
  const open = fields({ buyer: 'integer', kind: 'string' });
  for (const query of [db('orders'), db('orders').select('kind').count('* as n').groupBy('kind')]) {
    const report = template(query.where(open).orderBy(open), {
      key: query.toString().includes('group') ? 'kind' : 'id',
      perPage: 2,
    });
    const ask = () => queriesOf(db, () => report.page('order=kind'));
    const first = await ask();
    for (let buyer = 0; buyer < 12; buyer++) await report.page({ buyer, order: 'kind' });
    const countsApart = name === 'mysql' && query.toString().includes('group');
    t.deepEqual([(await ask()).sort(), first.length], [first.sort(), countsApart ? 2 : 1]);
  }
});

test('raw SQL that cannot take a key, or be paged, says what to write', async (t, db) => {
  const keyed = (sql) => template(db.raw(sql), { key: 'id' });
  t.throws(() => keyed('select id from orders order by kind fetch first 1 row with ties'), {
    message: /WITH TIES/,
  });
  await mistake(t, template(db.raw('?', [db('orders').orderBy('kind')])).page(), /outer brackets/);
});
