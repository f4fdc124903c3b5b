import { IncomingMessage } from 'node:http';
import { fields, placeholder, template, value } from 'knex-grinder';
import { expectIds, firsts, ids, refuses, rowsOf } from '../support/assertions.js';
import { shop } from '../support/data/shop.js';
import { pairsOf, takings } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(shop, takings, async (db) => {
  await db.raw('create table shifts (id int, at time)');
  await db.raw(
    "insert into shifts values (1, '23:30:00'), (2, '02:00:00'), (3, '12:00:00'), (4, null), (5, '06:00:00')",
  );
});

const open = fields({
  id: 'integer',
  store_id: 'integer',
  amount: 'integer',
  kind: 'string',
  sold_on: 'date',
});
const salesOf = (db, options) => template(db('sales').select('id').where(open).orderBy(open), options);

test('a path with a query, a whole URL and a Request are parameters', async (t, db) => {
  const all = [1, 2, 3, 4, 5, 6, 7, 8, 9];
  for (const unknown of ['error', 'ignore'])
    await expectIds(t, salesOf(db, unknown === 'ignore' ? { unknown } : {}), [
      ['/sales?kind=tools', [6, 9]],
      ['/a/b;v=1?kind=tools&id_lt=7#top', [6]],
      ['sales?kind=tools', [6, 9]],
      ['https://shop.example/sales?kind=tools#id=1', [6, 9]],
      [new Request('https://shop.example/sales?kind=tools'), [6, 9]],
      ['/sales', all],
      ['/sales?', all],
      ['kind_not_eq=/what?&id_lt=3', [1, 2]],
    ]);
});

test("a Promise, or a request whose parameters are not all in its URL, is the program's mistake", async (t, db) => {
  const post = new Request('https://shop.example/sales', { method: 'POST', body: '{"id":1}' });
  for (const [params, message] of [
    [Promise.resolve({ id: 1 }), /Await/],
    [post, /body/],
    [Object.assign(new IncomingMessage(undefined), { url: '/?id=1' }), /its url/],
  ])
    await t.throwsAsync(salesOf(db, { unknown: 'ignore' }).run(params), { name: 'TemplateError', message });
});

test('a range of times may pass midnight', async (t, db) => {
  await expectIds(
    t,
    template(
      db('shifts')
        .select('id')
        .where(fields({ at: 'time' })),
    ),
    [
      ['at_between=22:00..06:00', [1, 2, 5]],
      ['at_between=10:00 pm - 5:59 am', [1, 2]],
      ['not[at_between]=22:00..06:00', [3]],
      ['at_between=06:00..22:00', [3, 5]],
      ['at_between=06:00..06:00', [5]],
      ['at_between=22:00..', [1]],
    ],
  );
});

test('a range may be written as a date picker writes it', async (t, db) => {
  const report = salesOf(db, { now: () => new Date('2024-01-15'), locale: 'en-US' });
  const ranges = [
    '2024-01-01 to 2024-02-01',
    '2024-01-01 - 2024-02-01',
    '01/01/2024 – 02/01/2024',
    'Jan 1, 2024 - Feb 1, 2024',
  ];
  await expectIds(t, report, [
    ...ranges.map((range) => [{ sold_on_between: range }, [1, 4, 8]]),
    ['sold_on_between=last year to year to date', [1, 7, 8]],
    ['sold_on_between=last year,year to date', [1, 7, 8]],
    ['amount_between=-5 - 50', [4, 7, 8]],
  ]);
  refuses(t, report, 'sold_on_between=2024-01-01 to soon', /soon/);
});

test('in raw SQL, a span is its last day or instant where rows are compared with its end', async (t, db) => {
  for (const [column, spec] of [
    ['day', 'date'],
    ['at', 'datetime'],
    ['stamp', { type: 'datetime', epoch: 'seconds' }],
  ]) {
    const month = value('month', spec);
    for (const [sql, expected] of [
      ['# <= :month', [1, 2, 3]],
      [':month >= #', [1, 2, 3]],
      ['# between :month and :month', [3]],
      ['# <= coalesce(:month, #)', [1, 2, 3]],
      ['# > (:month)', [4, 5, 6, 7]],
      ['# < :month', [1, 2]],
      ['# >= :month', [3, 4, 5, 6, 7]],
    ]) {
      const query = db.raw(`select id from takings where ${sql.replaceAll('#', column)} order by id`, {
        month,
      });
      t.deepEqual(firsts(rowsOf(await template(query).run('month=2023-12'))), expected, `${column}: ${sql}`);
    }
  }
  const month = value('month', 'date');
  const total = template(
    db('takings').sum('amount as total').whereRaw('day between ? and ?', [month, month]),
  );
  t.deepEqual(await pairsOf(total.compare('month=2024-02', 'day')), ['null | 17']);
});

test.on('sqlite')('a span that SQL computes with is its first day', async (t, db) => {
  const query = db('takings')
    .select('id')
    .whereRaw("day <= date(?, '+1 day')", [value('month', 'date')]);
  t.deepEqual(await ids(template(query), 'month=2023-12'), [1, 2]);
});

test('a parse that finds nothing is a bad request, and null is no filter', async (t, db) => {
  const known = { hill: 2, mill: 4, all: null };
  const one = (text) => known[text];
  const list = (text) => text.split(',').map(one);
  const reportOf = (marker) => template(db('sales').select('id').where('id', '>', 3).where(marker));
  for (const parse of [one, list, (text) => ({ eq: one(text) }), (text) => ({ in: list(text) })]) {
    const report = reportOf(fields({ store_id: { type: 'integer', parse } }));
    await expectIds(t, report, [
      ['store_id=mill', [7, 8]],
      ['store_id=all', [4, 5, 6, 7, 8, 9]],
    ]);
    for (const text of ['mil', 'hill,mil', '__proto__'].slice(0, [one, list].includes(parse) ? 3 : 2))
      t.is(refuses(t, report, { store_id: text }, /store_id/).issues[0].code, 'invalid_value');
  }
  refuses(
    t,
    reportOf(placeholder('store_id', { type: 'integer', parse: one })),
    'store_id=mil',
    /unknown value "mil"/,
  );
  const range = (text) => ({ gte: text.split(':')[0], lte: text.split(':')[1] });
  await expectIds(t, reportOf(fields({ id: { type: 'integer', parse: range } })), [['id=8', [8, 9]]]);
});

test('a sort key that the template has named counts outside the root', async (t, db) => {
  for (const [keys, params] of [
    [{ order: 'ordering[by]', direction: 'ordering[way]' }, 'ordering[by]=amount&ordering[way]=desc'],
    [{ order: 'ordering' }, 'ordering=-amount&sort=mine'],
  ]) {
    const report = salesOf(db, { root: 'q', keys });
    for (const request of [`q[kind]=tools&${params}`, report.toQueryString(`q[kind]=tools&${params}`)])
      t.deepEqual(firsts(await report.run(request)), [9, 6], request);
  }
});

test('a link keeps an OR or a NOT whose key is turned off', async (t, db) => {
  const off = (...keys) => salesOf(db, { keys: Object.fromEntries(keys.map((key) => [key, false])) });
  const [compound, expression] = [
    'id_or_store_id=2',
    'filter=!(kind = food | id_in = 2,4) | id_between = 7..8',
  ];
  for (const [report, requests] of [
    [off('or'), [compound, expression, 'm=or&id=1&kind=tools', `${compound}&and[id_or_store_id]=4`]],
    [off('or', 'not', 'and', 'm', 'g'), [compound, expression]],
    [off('or', 'and', 'filter'), [compound, 'm=or&id=1&kind=tools']],
    [off('or', 'not', 'and', 'filter', 'm', 'g', 'c'), [compound, 'id_or_store_id_in=2,4&kind=food']],
  ])
    for (const request of requests) {
      const link = report.toQueryString(request);
      t.deepEqual(await ids(report, link), await ids(report, request), link);
      t.is(report.toQueryString(link), link);
    }
  t.is(off('or').toQueryString(compound), 'id_or_store_id_eq=2');
});
