import fc from 'fast-check';
import { fields, placeholder as p, template } from 'knex-grinder';
import { firsts, SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { openSamples, SAMPLE_FIELDS, samples } from '../support/data/samples.js';
import { shop, storeIds, totals } from '../support/data/shop.js';

const test = onDatabases(shop, samples);

/** Follows the cursors to the end, and compares with one run. */
async function walk(t, report, params, perPage) {
  const rows = [];
  let after;
  do {
    const { results, meta } = await report.page({ ...params, per_page: perPage, after }, { count: false });
    t.is(meta.current_page, rows.length / perPage + 1);
    t.true(results.length > 0 && rows.length < 50);
    rows.push(...results);
    after = meta.next_cursor;
  } while (after && rows.length < 50);
  const plain = (list) => list.map((row) => ({ ...row }));
  return t.deepEqual(plain(rows), plain(await report.run(params)), JSON.stringify(params));
}

test('any mix of columns, directions and NULL placements, selected or not', (t, db) => {
  const report = openSamples(db, { key: 'id' });
  const sorts = fc.tuple(
    fc.constantFrom(...Object.keys(SAMPLE_FIELDS)),
    fc.constantFrom('', '_desc'),
    fc.constantFrom('', '_nulls_first', '_nulls_last'),
  );
  return fc.assert(
    fc.asyncProperty(fc.array(sorts, { maxLength: 3 }), fc.integer({ min: 1, max: 3 }), (order, perPage) =>
      walk(t, report, { order: order.map((parts) => parts.join('')) }, perPage),
    ),
    { ...SEED, numRuns: 120 },
  );
});

test('values that a driver would round: microseconds, floats, bytes and quotients', async (t, db, {
  name,
}) => {
  await db.schema.createTable('close', (table) => {
    table.integer('id');
    table.datetime('at', { precision: 6 });
    table.specificType('single', name === 'sqlite' ? 'real' : 'float4');
    table.specificType('wide', 'double precision');
    table.binary('bytes', 4);
    table.string('word');
  });
  const rows = [3, 1, 2, 1, 3, 0].map((n, id) => ({
    id,
    at: `2024-03-10 12:00:00.00000${n}`,
    single: 0.1 + n * 1e-7,
    wide: 0.1 + n * 2 ** -56,
    bytes: Buffer.from([255, n]),
    word: ['a', 'A', "b'", '10'][n],
  }));
  await db('close').insert(rows);
  const open = fields({
    at: {},
    single: {},
    wide: {},
    bytes: {},
    word: {},
    third: { column: db.raw('(id % 3 + 1.0) / ?', [7]) },
  });
  const report = template(db('close').select('id').orderBy(open), { key: 'id' });
  for (const order of ['at', 'single', 'wide', 'bytes', 'word', 'third'].flatMap((one) => [one, `-${one}`]))
    await walk(t, report, { order }, 1);
});

const QUERIES = {
  aggregates: [
    (db) =>
      totals(db)
        .count('* as n')
        .avg('amount as mean')
        .orderBy([p('n'), p('total'), p('mean')]),
    'store_id',
    ['n', '-n,total', '-mean'],
  ],
  'an aggregate that is not selected': [
    (db) => totals(db).orderBy(fields({ sold_on: { aggregates: ['max'] } })),
    'store_id',
    ['-sold_on_max'],
  ],
  'a key of two columns with NULLs': [
    (db) => db('stores').select('manager', 'open').count('* as n').groupBy('manager', 'open'),
    ['manager', 'open'],
    [''],
  ],
  'a window': [
    (db) => db('sales').select('id', db.raw('sum(amount) over (order by id) as running')).orderBy(p('kind')),
    'id',
    ['', '-kind'],
  ],
  'groups with repeated names': [
    (db) =>
      db('stores')
        .join('sales', 'store_id', 'stores.id')
        .select('stores.id')
        .max('sales.id as id')
        .groupBy('stores.id'),
    'stores.id',
    [''],
  ],
  'a window beside * of a join': [
    (db) =>
      db('stores')
        .join('sales', 'store_id', 'stores.id')
        .select('*', db.raw('count(*) over () as n'))
        .orderBy(p('kind')),
    'sales.id',
    ['-kind'],
  ],
  DISTINCT: [
    (db) => db('sales').distinct('kind', 'store_id').orderBy(p('store_id')),
    ['kind', 'store_id'],
    ['-store_id'],
  ],
  'a union': [
    (db) =>
      db('stores')
        .select('id', 'name')
        .unionAll(db('sales').select(db.raw('id + 10'), 'kind'))
        .orderBy(p('name')),
    'id',
    ['', '-name_nulls_first'],
  ],
  'a join whose key is ambiguous': [
    (db) => db('sales').select('sales.id', 'name').join('stores', 'stores.id', 'store_id').orderBy(p('name')),
    'id',
    ['name'],
  ],
  'fixed sorts, raw and not': [
    (db) =>
      db('sales')
        .select('id', 'amount as a')
        .orderByRaw('length(kind) desc, ?? asc', ['store_id'])
        .orderBy('a', 'desc', 'last'),
    'id',
    [''],
  ],
  'a sort by position': [(db) => db('sales').select('id', 'kind').orderByRaw('2 desc'), 'id', ['']],
  'an OR, under *': [(db) => db('sales').whereRaw('id < 3 or id > 5').orderBy(p('kind')), 'id', ['kind']],
  'a LIMIT and an OFFSET': [(db) => db('sales').orderBy(p('kind')).limit(5).offset(1), 'id', ['-kind']],
  'a CTE': [(db) => db.with('t', totals(db)).from('t').orderBy(p('total')), 'store_id', ['-total']],
};

for (const [kind, [build, key, orders]] of Object.entries(QUERIES)) {
  test(`cursors over ${kind}`, async (t, db) => {
    for (const order of orders)
      for (const perPage of [1, 2]) await walk(t, template(build(db), { key }), { order }, perPage);
  });
}

test.on('postgres')('cursors over DISTINCT ON', (t, db) =>
  walk(
    t,
    template(db('sales').distinctOn('store_id').select('id').orderBy('store_id').orderBy('amount', 'desc'), {
      key: 'id',
    }),
    {},
    2,
  ),
);

const byName = (db) => template(storeIds(db).orderBy(p('name')), { key: 'id' });

test('a cursor that is damaged, or from another sort, is refused', async (t, db) => {
  const cursor = (await byName(db).page('order=name&per_page=2')).meta.next_cursor;
  const damaged = [...cursor].map(
    (letter, i) => cursor.slice(0, i) + (letter === 'A' ? 'B' : 'A') + cursor.slice(i + 1),
  );
  for (const after of [...damaged, cursor.slice(0, -1), `${cursor}.x`, [cursor, cursor], 5]) {
    await t.throwsAsync(byName(db).page({ order: 'name', after }), {
      name: 'ParamError',
      message: /^after /,
    });
  }
  for (const order of ['', '-name', 'name_nulls_first'])
    await t.throwsAsync(byName(db).page({ order, after: cursor }), { message: /another sort/ });
  await t.throwsAsync(byName(db).page({ order: 'name', after: cursor, page: 2 }), { message: /together/ });
});

// Made by the first release. People store cursors and links, so these must open in every later one.
const STORED = {
  sqlite: '1.WyJOTHRxQUV3MWtfayIsMixbWyJ0IiwiSGlsbCJdLFsibiIsIjIiXV0sMV0.6IUvlUwOVg1',
  postgres: '1.WyJOTHRxQUV3MWtfayIsMixbWyJ0IiwiSGlsbCJdLFsidCIsIjIiXV0sMV0.HQWcxNFQfbb',
  mysql: '1.WyJOTHRxQUV3MWtfayIsMixbWyJ0IiwiSGlsbCJdLFsibiIsIjIiXV0sMV0.6IUvlUwOVg1',
};

test('a stored link with a cursor of format 1 still opens', async (t, db, { name }) => {
  const { results, meta } = await byName(db).page(`order=name&per_page=2&after=${STORED[name]}`);
  t.deepEqual([firsts(results), meta.current_page, meta.total_record_count], [[3, 4], 2, 6]);
});
