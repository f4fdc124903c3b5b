// A page that is far in finds its keys first, where the query allows that. Either way it has the rows of run().
import fc from 'fast-check';
import { choice, fields, template } from 'knex-grinder';
import { plain, rowsOf, RUNS, SEED, toJson } from '../../support/assertions.js';
import { caseOf, ordersOf, queriesFor } from '../../support/data/query-grammar.js';
import { isMysqlItself, onDatabases, queriesOf } from '../../support/databases.js';

const COUNT = 1_801;
const test = onDatabases(ordersOf(COUNT));

test('a far page has the rows of run(), and its cursors lead on', async (t, db, { name }) => {
  const queries = queriesFor(name, await isMysqlItself(db, { name })).filter(({ hasKey }) => hasKey);
  const property = fc.asyncProperty(
    queries,
    fc.constantFrom(1_000, 1_078, 1_799, 1_801),
    async (one, offset) => {
      const { query, options, params } = caseOf(db, name, { ...one, bound: 'none' });
      const report = template(query, options);
      const rows = plain(rowsOf(await report.run(params)));
      const check = (actual, expected) => {
        if (toJson(actual) !== toJson(expected))
          throw new Error(`${report.toSQL(params).sql}\n${toJson(actual)}\nis not\n${toJson(expected)}`);
      };
      const { size } = one;
      const { results, meta } = await report.page({ ...params, offset, limit: size });
      check(results, rows.slice(offset, offset + size));
      check([meta.total_record_count, meta.has_next_page], [rows.length, rows.length > offset + size]);
      const beside = async (cursor) => (await report.page({ ...params, ...cursor, limit: size })).results;
      if (meta.next_cursor)
        check(await beside({ after: meta.next_cursor }), rows.slice(offset + size, offset + 2 * size));
      if (meta.previous_cursor)
        check(await beside({ before: meta.previous_cursor }), rows.slice(offset - size, offset));
    },
  );
  await t.notThrowsAsync(fc.assert(property, { ...SEED, numRuns: Math.ceil(RUNS / 2) }));
});

/** Checks a far page against run(), and returns whether the rows were skipped without the result column `marker`. */
async function findsKeysFirst(t, db, query, { key = 'o.id', params = {}, offset = 1_200 } = {}) {
  const report = template(query, { key });
  const rows = plain(rowsOf(await report.run(params)));
  const sent = await queriesOf(db, async () => {
    const { results } = await report.page({ ...params, offset, limit: 9 }, { count: false });
    t.deepEqual(plain(results), rows.slice(offset, offset + 9), String(query));
  });
  return sent.some((sql) => /offset/.test(sql) && !/marker/.test(sql));
}

const joined = (db) =>
  db('orders as o').leftJoin('buyers as b', 'b.id', 'o.buyer').select('o.id', 'town as marker');

test('only the keys are skipped, and not on the first pages', async (t, db) => {
  const others = db('buyers').count('*').whereRaw('buyers.id < o.buyer');
  t.true(await findsKeysFirst(t, db, joined(db).select({ others }).orderBy('marker', 'desc')));
  t.true(await findsKeysFirst(t, db, joined(db), { key: ['b.id', 'o.id'] }));
  t.true(await findsKeysFirst(t, db, db.raw('select id, amount as marker from orders o order by 2 desc')));
  const show = choice('show', { marker: 'town' });
  const chosen = joined(db)
    .clearSelect()
    .select('o.id', show)
    .where(fields({ amount: 'integer' }))
    .orderBy(show);
  t.true(await findsKeysFirst(t, db, chosen, { params: { show: 'marker', amount_gte: 0 } }));
  t.false(await findsKeysFirst(t, db, joined(db), { offset: 999 }));
});

test.on('mysql')('a far page follows the order of an ENUM, a FLOAT and a quotient', async (t, db) => {
  await db.raw("create table sizes (id int primary key, size enum('s', 'm', 'l'), weight float)");
  await db.raw('insert into sizes select id, 1 + id % 3, id % 7 / 3 from orders');
  const sortedBy = (sort) => db('sizes as o').select('id as marker').orderByRaw(sort);
  for (const sort of ['size desc', 'weight']) t.true(await findsKeysFirst(t, db, sortedBy(sort)));
  t.false(await findsKeysFirst(t, db, sortedBy('id % 11 / 7')));
});

test('a query whose result columns decide its rows is paged whole', async (t, db, { name }) => {
  const queries = [
    joined(db).distinct(),
    joined(db).groupBy('o.id', 'town'),
    joined(db).select(db.raw('row_number() over (order by o.id desc) as place')),
    joined(db).limit(1_500),
    name === 'sqlite' && joined(db).select(db.raw('amount + 1 as more')).whereRaw('more > 0'),
    name !== 'sqlite' && db('orders as o').select('id as marker').forUpdate(),
    name === 'postgres' && joined(db).select(db.raw('unnest(case when o.id > 9 then array[1] end) as one')),
  ];
  for (const query of queries.filter(Boolean)) t.false(await findsKeysFirst(t, db, query), String(query));
});

test('a key that a join repeats is refused on a far page too', async (t, db) => {
  const report = template(db('orders as o').crossJoin('buyers').select('o.id'), { key: 'o.id' });
  await t.throwsAsync(report.page('offset=1500'), { name: 'TemplateError', message: /same key/ });
});

test('a total stops at its maximum, also by cursor and past it', async (t, db) => {
  const report = template(db('orders').where(fields({ id: 'integer' })), { key: 'id' });
  const about = async (params, max) => {
    const { results, meta } = await report.page({ per_page: 10, ...params }, { count: { max } });
    return [
      results.length,
      meta.total_record_count,
      meta.total_pages,
      meta.total_is_exact,
      meta.has_next_page,
    ];
  };
  t.deepEqual(await about({}, 95), [10, 95, 10, false, true]);
  t.deepEqual(await about({ id_lte: 95 }, 95), [10, 95, 10, true, true]);
  t.deepEqual(await about({ page: 181 }, 95), [1, 95, 10, false, false]);
  t.deepEqual(await about({ id: 0 }, 95), [0, 0, 0, true, false]);
  t.deepEqual(await about({ after: (await report.page('')).meta.next_cursor }, COUNT), [
    10,
    COUNT,
    181,
    true,
    true,
  ]);
  for (const count of [{}, { max: 0 }, { max: 1.5 }, { max: '9' }, { max: 9, min: 1 }, 9, null])
    await t.throwsAsync(report.page('', { count }), { name: 'TemplateError', message: /option count/ });
});
