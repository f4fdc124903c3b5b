import { anyOf, fields, limit, many, not, placeholder as p, template, value } from 'knex-grinder';
import { onDatabases, rolledBack } from '../support/databases.js';
import { shop } from '../support/data/shop.js';

const test = onDatabases(shop);

const loose = (name, type = 'integer') => p(name, { type, required: false });

/** Checks each `[params, rows deleted]`. `null` stands for a refusal, after which all nine sales must be there. */
async function expectDeletes(t, db, query, cases, options = {}) {
  const report = template(query, options);
  for (const [params, expected] of cases) {
    await rolledBack(db, async (transaction) => {
      const running = report.run(params, { transaction });
      if (expected !== null) await running;
      else {
        await t.throwsAsync(running, { name: 'ParamError' }, JSON.stringify(params));
        t.throws(() => report.toSQL(params), { name: 'ParamError' });
      }
      t.is(9 - (await transaction('sales')).length, expected ?? 0, JSON.stringify(params));
    });
  }
}

test('a tree that every row meets is no condition', (t, db) =>
  expectDeletes(
    t,
    db,
    db('sales')
      .where(fields({ id: 'integer', kind: 'string' }))
      .del(),
    [
      [{ or: [{ and: [] }, { and: [] }] }, null],
      [{ or: [{ id: 1 }, { and: [] }] }, null],
      [{ not: { or: [] } }, null],
      [{ not: { id_in: [] } }, null],
      ['id_not_in=[]', null],
      [{ or: [{ kind_null: true }, { kind_not_null: true }] }, null],
      [{ filter: 'id > 3 | id <= 3' }, null],
      [{ filter: '(id = 1 & kind = food) | id != 1 | kind != food' }, null],
      [{ or: [] }, 0],
      [{ id: 1, and: [] }, 1],
      [{ id_not_in: [], kind: 'toys' }, 2],
      [{ filter: 'id = 1 | id = 2' }, 2],
    ],
  ));

test("the developer's own NOT and OR cannot be turned on every row", async (t, db) => {
  await expectDeletes(
    t,
    db,
    db('sales')
      .where(not(fields({ id: 'integer' })))
      .del(),
    [
      [{ or: [] }, null],
      ['id_in=[]', null],
      ['id_gt=1', 1],
    ],
  );
  await expectDeletes(
    t,
    db,
    db('sales')
      .whereNot((q) => q.where(p('id', 'integer')))
      .del(),
    [
      ['id=[]', null],
      ['id=1', 8],
    ],
  );
  await expectDeletes(
    t,
    db,
    db('sales')
      .where(anyOf(p('id', 'integer'), loose('amount_not_in')))
      .del(),
    [
      ['id=1&amount_not_in=[]', null],
      ['id=1', 1],
    ],
  );
  await expectDeletes(t, db, db('sales').whereRaw('1 = 1').where(loose('id')).del(), [
    ['', null],
    ['id=1', 1],
  ]);
  await expectDeletes(t, db, db('sales').whereNotIn('id', value('keep', 'integer')).del(), [
    ['keep=[]', null],
    ['keep=1,2', 7],
  ]);
  await expectDeletes(
    t,
    db,
    db('sales').where('store_id', 1).whereNotIn('id', value('keep', 'integer')).del(),
    [['keep=[]', 3]],
  );
  await expectDeletes(
    t,
    db,
    db('sales')
      .whereIn('store_id', db('stores').select('id').where(loose('staff')))
      .del(),
    [
      ['', null],
      ['staff=4', 1],
    ],
  );
  await expectDeletes(
    t,
    db,
    db('sales').del(),
    [
      [{ or: [{ id: 1 }, { and: [] }] }, null],
      [{ id: 1 }, 1],
    ],
    { unknown: 'apply' },
  );
});

test('NOT needs the opposite predicate to be allowed', async (t, db) => {
  const allowing = (...predicates) =>
    db('sales')
      .where(fields({ id: { type: 'integer', predicates } }))
      .del();
  await expectDeletes(t, db, allowing('eq'), [
    ['not[id]=0', null],
    ['filter=!(id = 0 & id = 1)', null],
    ['not[not][id]=1', 1],
  ]);
  await expectDeletes(t, db, allowing('eq', 'not_in'), [['not[id]=1', 8]]);
  await expectDeletes(t, db, allowing('gt', 'lt'), [['not[id_gt]=2', null]]);
  await expectDeletes(t, db, allowing('gt', 'lte'), [['not[id_gt]=2', 2]]);
});

test('a write in raw SQL is found however it starts, and keeps a WHERE', async (t, db) => {
  for (const opening of ['', '/* tidy */ ', '-- tidy\n', '\n\t']) {
    for (const marker of [p('id', 'integer'), loose('id')]) {
      await expectDeletes(t, db, db.raw(`${opening}delete from sales where ?`, [marker]), [
        ['', null],
        ['id=1', 1],
      ]);
    }
  }
  const id = value('id', { type: 'integer', required: false });
  for (const where of [
    ':a or :b',
    '1=1 and :a',
    'true and (:a or not :b)',
    '(:id is null or id = :id)',
    'id in (select id from (select id from sales where :a) as s)',
  ]) {
    const bindings = Object.fromEntries(
      Object.entries({ a: loose('id'), b: loose('amount'), id }).filter(([key]) => where.includes(`:${key}`)),
    );
    await expectDeletes(t, db, db.raw(`delete from sales where ${where}`, bindings), [
      ['', null],
      ['id=1', 1],
    ]);
    await expectDeletes(t, db, db('sales').whereRaw(where, bindings).del(), [
      ['', null],
      ['id=1', 1],
    ]);
  }
  await expectDeletes(t, db, db.raw('delete from ?? where store_id = 1 and ?', ['sales', loose('id')]), [
    ['', 3],
  ]);
});

test.on('postgres')('a write in a CTE is guarded, and is never paged', async (t, db) => {
  for (const marker of [p('id', 'integer'), loose('id')]) {
    const queries = [
      db.with('gone', db.raw('delete from sales where ? returning id', [marker])).from('gone'),
      db.with('gone', db('sales').where(marker).del().returning('id')).from('gone'),
      db.raw('with gone as (delete from sales where ? returning id) select * from gone', [marker]),
    ];
    for (const query of queries) {
      await expectDeletes(t, db, query, [
        ['', null],
        ['id=1', 1],
      ]);
      await t.throwsAsync(template(query).page('id=1'), {
        name: 'TemplateError',
        message: /changes no rows/,
      });
    }
  }
});

test.on('postgres', 'mysql')('a lock, a comment or a string is no write', async (t, db) => {
  const report = template(
    db.raw("select id, 'delete from' as note /* update */ from sales where ? for update", [p('id')]),
  );
  t.is((await report.page('')).meta.total_record_count, 9);
});

test('an empty group within a relation is no condition', (t, db) => {
  const stores = many(db('stores').whereRaw('stores.id = sales.store_id'), { region: 'string' });
  const empty = [{ and: [] }, { region_not_in: [] }, { or: [{ region: 'x' }, { and: [] }] }];
  return expectDeletes(
    t,
    db,
    db('sales')
      .where(fields({ id: 'integer', stores }))
      .del(),
    [
      ...empty.map((some) => [{ stores: { some } }, null]),
      [{ stores: { none: { and: [] } } }, null],
      [{ stores: { every: { or: [] } } }, null],
      [{ not: { stores: { none: { and: [] } } } }, null],
      [{ or: [{ id: 1 }, { stores: { some: { and: [] } } }] }, null],
      [{ id: 1, stores: { some: { and: [] } } }, 1],
      [{ stores: { some: { region: 'East' } } }, 1],
    ],
  );
});

test('an optional tree that looks always true still spares the NULLs', (t, db) =>
  rolledBack(db, async (transaction) => {
    const open = fields({ region: { type: 'string', required: false } });
    const report = template(db('stores').where('id', '>', 4).where(open).del());
    t.is(await report.run({ filter: 'region = East | region != East' }, { transaction }), 1);
  }));

test('a clause that Knex would leave out of a write is applied or refused', async (t, db, { name }) => {
  const food = () => db('sales').where(p('kind', 'string'));
  const limited = [food().modify(limit('n')).update({ amount: 0 }), food().modify(limit('n')).del()];
  const lost = [food().offset(1).update({ amount: 0 }), food().groupBy('kind').del()];
  if (name !== 'mysql')
    lost.push(
      ...limited,
      food().limit(1).update({ amount: 0 }),
      food().join('stores', 'stores.id', 'store_id').update({ amount: 0 }),
    );
  for (const query of lost)
    t.throws(() => template(query), { name: 'TemplateError', message: /leaves the \w+ clause out/ });
  if (name !== 'mysql') return;
  for (const n of [0, 2])
    await rolledBack(db, async (transaction) =>
      t.is(await template(limited[0]).run({ kind: 'food', n }, { transaction }), n),
    );
});
