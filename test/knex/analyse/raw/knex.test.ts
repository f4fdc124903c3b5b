import { allOf, anyOf, fields, not, placeholder as p, template, value } from 'knex-grinder';
import { allPages, expectIds, firsts, misplaced, sequence } from '../../../support/assertions.js';
import { knex, offline, onDatabases, rolledBack } from '../../../support/databases.js';
import { shop, storeIds } from '../../../support/data/shop.js';

const test = onDatabases(shop);

test('a union in a combination is EXISTS', async (t, db) => {
  const sold = () =>
    db.union(
      ['toys', 'tools'].map((kind) =>
        db('sales').select('id').where({ kind }).whereRaw('store_id = stores.id'),
      ),
    );
  await expectIds(t, template(storeIds(db).where(allOf(p('region'), sold()))), [['', [1, 2, 3, 5]]]);
  await expectIds(t, template(storeIds(db).where(anyOf(p('id'), not(sold())))), [['id=1', [1, 4, 6]]]);
});

test('increment and decrement take a value', (t, db) =>
  rolledBack(db, async (transaction) => {
    const one = () => db('sales').where(p('id', 'integer'));
    await template(one().increment('amount', value('by', 'integer')).increment('store_id', 1)).run(
      'id=1&by=7',
      { transaction },
    );
    await template(one().decrement({ amount: value('by', 'integer') })).run('id=1&by=2', { transaction });
    t.like(await transaction('sales').where('id', 1).first(), { amount: 105, store_id: 2 });
  }));

test.on('mysql')('upsert takes values', async (t, db) => {
  const lacksUpsert = (() => {
    try {
      return !db('sales').upsert({ id: 1 }).toSQL();
    } catch {
      return true;
    }
  })();
  const made = () =>
    template(
      (lacksUpsert ? offline('cockroachdb') : db)('sales').upsert({ id: value('id', 'integer'), amount: 3 }),
    );
  if (lacksUpsert) return void t.regex(made().toSQL('id=1').sql, /^upsert into/);
  await rolledBack(db, async (transaction) => {
    await made().run('id=1', { transaction });
    t.like(await transaction('sales').where('id', 1).first(), { amount: 3 });
  });
});

test.on('postgres', 'mysql')('a join of a DELETE takes a value', (t, db) =>
  rolledBack(db, async (transaction) => {
    const query = db('sales')
      .join('stores', (join) =>
        join.on('stores.id', 'sales.store_id').on('stores.staff', '>', value('staff', 'integer')),
      )
      .del();
    t.is(await template(query).run('staff=9', { transaction }), 4);
  }),
);

test.on('postgres')('arrays, and objects that convert themselves', async (t, db) => {
  const tagged = () =>
    db.select('id').fromRaw("(values (1, '{a,b}'::varchar[]), (2, '{c}'), (3, '{d}')) as t (id, tags)");
  await expectIds(t, template(tagged().where('tags', '&&', ['d', value('tag', 'string')])), [
    ['tag=a', [1, 3]],
    ['tag=c', [2, 3]],
    ['tag=a&tag=c', [1, 2, 3]],
    ['', [3]],
  ]);
  for (const sql of ['id = any(?::int[])', 'id in (select unnest(cast(? as int[])))']) {
    await expectIds(t, template(tagged().whereRaw(sql, [value('ids', 'integer')])), [
      ['ids=1,3', [1, 3]],
      ['ids=2', [2]],
      ['ids=[]', []],
    ]);
  }
  await expectIds(t, template(tagged().whereRaw('id = any(?::int[])', [value('ids')])), [
    ['ids={1,2}', [1, 2]],
  ]);
  await rolledBack(db, async (transaction) => {
    await template(
      db('stores')
        .where(p('id'))
        .update({ name: { toPostgres: () => 'Pier' }, manager: { toJSON: () => 7 } }),
    ).run('id=1', { transaction });
    t.like(await transaction('stores').where('id', 1).first(), { name: 'Pier', manager: '7' });
  });
});

test('an aggregate of a switched column can be filtered and sorted', (t, db) => {
  const query = db('sales')
    .select('store_id')
    .sum({ total: p('amount') })
    .groupBy('store_id')
    .having(p('total_gt'))
    .orderBy(p('total'));
  return expectIds(
    t,
    template(query),
    [
      ['amount=1&total_gt=500&order=-total', [3, 5, 1]],
      ['total_gt=500&order=total', [1, 5, 3]],
    ],
    sequence,
  );
});

test('an offset that skips its binding', async (t, db) => {
  const report = template(storeIds(db).orderBy('id').limit(3).offset(value('skip'), { skipBinding: true }));
  await expectIds(t, report, [
    ['skip=1', [2, 3, 4]],
    ['skip=4', [5, 6]],
  ]);
  t.deepEqual(firsts(await allPages(report, { skip: 2 }, 2)), [3, 4, 5]);
});

test.on('sqlite')('what Knex would pass over is an error', (t, db) => {
  misplaced(t, () => template(storeIds(db).whereBetween('id', [undefined, value('to')])), /undefined/);
  misplaced(t, () => db.from(template(storeIds(db))).toSQL(), /grind\(\)/);
});

test.on('sqlite')("a subquery's placeholders are named as its table is", (t) => {
  const marked = offline('pg', { wrapIdentifier: (name, wrap, context) => wrap(name + (context ?? '')) });
  const query = (a, b) =>
    marked('t')
      .queryContext('1')
      .where(...a)
      .whereExists(marked('u').where(...b));
  t.is(template(query([p('a')], [p('b')])).toSQL('a=x&b=y').sql, query(['a', 'x'], ['b', 'y']).toSQL().sql);
});

test('a listener can ask for the native SQL', async (t, db) => {
  const seen = [];
  const note = (builder) => seen.push(builder.toSQL().toNative());
  db.on('start', note);
  t.teardown(() => db.off('start', note));
  const report = template(storeIds(db).where(fields({ id: 'integer' })));
  await report.run('id=2');
  t.deepEqual(seen, [report.grind('id=2').toSQL().toNative()]);
});

test("asyncStackTraces leads to the method's caller", async (t, _db, { config }) => {
  const db = knex({ ...config, asyncStackTraces: true });
  t.teardown(() => db.destroy());
  const report = template(db('nowhere').where(p('id')));
  for (const method of ['run', 'page']) {
    const theCaller = () => report[method]('id=1');
    t.regex((await t.throwsAsync(theCaller(), { any: true })).stack, /theCaller/);
  }
});
