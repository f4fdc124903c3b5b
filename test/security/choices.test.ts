import { allOf, choice, fields, placeholder, search, template, value } from 'knex-grinder';
import { expectIds, ids, misplaced, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { shop } from '../support/data/shop.js';

const test = onDatabases(shop);

const sales = (db) => db('sales').select('id');
const store = (more = {}) => placeholder('store_id', { type: 'integer', ...more });
const scopeOf = (db, mine, settings = {}) => choice('scope', { mine, big: db.raw('amount > 250') }, settings);

test('a choice cannot switch off a fixed or required condition', (t, db) => {
  const switchable = [
    store(),
    fields({ store_id: 'integer' }),
    (query) => query.where(store()),
    db.raw('amount > 0 and ?', [store()]),
    db.raw('id in ?', [sales(db).where(store())]),
    choice('inner', { own: store() }),
  ];
  for (const mine of switchable) {
    const report = template(sales(db).where(scopeOf(db, mine))).with({ store_id: 1 });
    for (const params of ['scope=big', '']) {
      misplaced(t, () => report.grind(params), /switch off store_id, which is fixed/);
      misplaced(t, () => report.toSQL(params), /switch off store_id/);
    }
  }
  const source = choice('source', { mine: sales(db).where(store()), all: sales(db) });
  misplaced(
    t,
    () =>
      template(db.raw('select * from ? s', [source]))
        .with({ store_id: 1 })
        .grind('source=all'),
    /switch off/,
  );
  misplaced(
    t,
    () =>
      template(sales(db).where(scopeOf(db, search(['kind']))))
        .with({ search: 'toy' })
        .grind(),
    /switch off/,
  );
  for (const mine of [store({ required: true }), fields({ store_id: { type: 'integer', required: true } })])
    misplaced(
      t,
      () => template(sales(db).where(scopeOf(db, mine))).grind('store_id=1&scope=big'),
      /which is required/,
    );
});

test('a fixed value that holds for every request is accepted', async (t, db) => {
  const beside = template(sales(db).where(store()).where(scopeOf(db, store())));
  t.deepEqual(await ids(beside.with({ store_id: 1 }), 'scope=big'), [3]);

  const fixed = template(sales(db).where(scopeOf(db, store())));
  t.deepEqual(await ids(fixed.with({ store_id: 1 }).with({ scope: 'mine' }), ''), [1, 2, 3]);

  const inEach = choice(
    'scope',
    { all: store(), big: allOf(store(), db.raw('amount > 250')) },
    { required: true },
  );
  t.deepEqual(await ids(template(sales(db).where(inEach)).with({ store_id: 1 }), 'scope=big'), [3]);

  const mine = db.raw('store_id = ?', [value('me', 'integer')]);
  await expectIds(t, template(sales(db).where(scopeOf(db, mine))).with({ me: 2 }), [
    ['scope=mine', [4]],
    ['scope=big', [3, 5, 6, 9]],
  ]);
});

test('with() takes no empty list of conditions', async (t, db) => {
  const scoped = template(sales(db).where(scopeOf(db, db.raw('store_id = 1'), { many: true })));
  for (const scope of [[], '[]', new Set()])
    misplaced(t, () => scoped.with({ scope }), /empty list of conditions/);
  const by = choice('by', ['kind'], { many: true });
  t.deepEqual(
    await ids(template(db('sales').count('* as n').select(by).groupBy(by)).with({ by: [] }), ''),
    [9],
  );
});

test('a chosen sort keeps its direction, with a key and without', async (t, db) => {
  for (const options of [{}, { key: 'id' }]) {
    const sorted = (sql, ...choices) =>
      template(sales(db).where('id', '<', 5).orderByRaw(sql, choices), options);
    const by = choice('by', {
      newest: db.raw('id desc'),
      kind: db.raw('kind desc, amount'),
      plain: 'amount',
    });
    const way = choice('way', { asc: db.raw('asc'), desc: db.raw('desc') });
    const expected = [
      ['by=newest', [4, 3, 2, 1]],
      ['by=kind', [4, 2, 1, 3]],
      ['by=plain', [4, 1, 2, 3]],
    ];
    await expectIds(t, sorted('?', by), expected, sequence);
    await expectIds(t, template(sales(db).where('id', '<', 5).orderBy(by), options), expected, sequence);
    t.deepEqual(await sequence(sorted('amount ?', way), 'way=desc'), [3, 2, 1, 4]);
    t.deepEqual(
      await sequence(sorted('? ?', choice('by', ['amount', 'id']), way), 'by=amount&way=desc'),
      [3, 2, 1, 4],
    );
    misplaced(t, () => sorted('? desc', by), /not a valid sort/);
    misplaced(t, () => template(db('sales').select(by)), /ends with desc/);
  }
});
