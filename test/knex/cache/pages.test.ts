import { fields, template } from 'knex-grinder';
import { firsts } from '../../support/assertions.js';
import { onDatabases, queriesOf, rolledBack } from '../../support/databases.js';

const test = onDatabases(async (db) => {
  await db.raw('create table numbers (id integer primary key, tens integer)');
  await db.batchInsert(
    'numbers',
    Array.from({ length: 3_000 }, (_, i) => ({ id: i + 1, tens: Math.floor(i / 10) })),
    400,
  );
  await db.raw('create index by_tens on numbers (tens)');
  if (db.client.dialect === 'postgresql') await db.raw('analyze numbers');
});

const open = fields({ id: 'integer', tens: 'integer' });
const reportOf = (query, options = { key: 'id' }) =>
  template(query.where(open).orderBy(open), { perPage: 5, ...options });

test('a page of a known shape builds no query, and surveys nothing', async (t, db) => {
  for (const report of [reportOf(db('numbers')), reportOf(db('numbers'), {})]) {
    const ask = (id) =>
      Promise.all([
        report.page({ id_gt: id }),
        report.totals({ id_gt: id }, { id: 'max' }),
        report.facets({ id_gt: id }, ['tens']),
      ]);
    for (const id of [1, 2]) await ask(id);
    const { queryBuilder } = db.client;
    let built = 0;
    db.client.queryBuilder = () => (built++, queryBuilder.call(db.client));
    const sent = await queriesOf(db, async () =>
      t.deepEqual(firsts((await ask(7))[0].results), [8, 9, 10, 11, 12]),
    );
    delete db.client.queryBuilder;
    t.deepEqual([built, sent.length], [0, 4]);
  }
});

test('a short page gives its own total', (t, db) =>
  rolledBack(db, async (transaction) => {
    const ask = async () =>
      t.is(
        (await reportOf(db('numbers')).page('id_lt=8&page=2', { transaction })).meta.total_record_count,
        7,
      );
    t.is((await queriesOf(db, ask)).length, 1);
  }));

test.on('postgres', 'mysql')('the total does not wait for the rows', async (t, db) => {
  const blocker = await db.transaction();
  await blocker('numbers').where('id', 1).forUpdate();
  const counted = new Promise((resolve) =>
    db.on('query', ({ sql }) => sql.includes('count(') && resolve(sql)),
  );
  const page = reportOf(db('numbers').forUpdate()).page('id_lt=9');
  await counted;
  await blocker.rollback();
  t.is((await page).meta.total_record_count, 8);
});

test('a page counts all rows in its own statement, unless it is past the end', async (t, db) => {
  const report = reportOf(db('numbers'));
  const queries = async (last, page) =>
    (
      await queriesOf(db, async () =>
        t.is((await report.page({ id_lte: last, page })).meta.total_record_count, last),
      )
    ).length;
  t.deepEqual([await queries(40, 2), await queries(40, 99), await queries(2_500, 1)], [1, 2, 1]);
});

test.on('postgres')('a list of any length is one array, and keeps its index', async (t, db) => {
  const report = reportOf(db('numbers'));
  const [two, three] = [
    [1, 2],
    [1, 2, 3],
  ].map((tens) => report.toSQL({ tens }));
  t.is(two.sql, three.sql);
  const { rows } = await db.raw(`explain ${three.sql}`, three.bindings);
  t.regex(JSON.stringify(rows), /Index Cond.*tens = ANY/);
  t.is((await report.run({ tens: Array.from({ length: 10_000 }, (_, i) => i * 2) })).length, 1_500);
});
