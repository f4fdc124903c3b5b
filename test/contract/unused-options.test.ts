import { choice, fields, many, one, period, placeholder, search, template, value } from 'knex-grinder';
import { expectIds, ids, misplaced, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { shop } from '../support/data/shop.js';

const test = onDatabases(shop, async (db, { name }) => {
  await db.raw(
    `create table visits (id int, seen_at ${name === 'mysql' ? 'datetime' : 'timestamp'}, stamp bigint, balance decimal(8, 2))`,
  );
  await db.raw(
    "insert into visits values (1, '2024-03-11 03:30:00', 1710127800, -23.1), (2, '2024-04-11 12:00:00', 0, -20)",
  );
});

test('an option that would have no effect is a TemplateError', (t, db) => {
  const sales = () => db('sales');
  const summed = { type: 'integer', aggregates: ['sum'] };
  const ofStore = db('stores').whereRaw('stores.id = sales.store_id');
  const mistakes = [
    [() => sales().where(placeholder('from', { column: 'id', predicates: ['gte'] })), /compares with eq/],
    [() => sales().where(placeholder('amount_gt', summed)), /option aggregates/],
    [() => sales().where(placeholder('kind', { type: 'string', accents: 'ignore' })), /option accents/],
    [() => sales().where(placeholder('kind_like', { nullAs: 'none' })), /option nullAs/],
    [() => sales().orderBy(placeholder('kind', { keepNulls: true })), /option keepNulls/],
    [() => sales().select(placeholder('kind', { type: 'string', list: 'json' })), /option list/],
    [() => sales().where('id', value('id', { column: 'amount' })), /option column/],
    [() => sales().where('id', value('id', { predicates: ['eq'] })), /option predicates/],
    [() => sales().whereRaw('id in (?)', [value('id', { nullAs: 'none' })]), /option nullAs/],

    [
      () => sales().where(fields({ store: many(ofStore.clone().orderBy(placeholder('id')), {}) })),
      /order has no effect/,
    ],
    [() => sales().orderBy(fields({ id: { type: 'integer', required: true } })), /requires "id"/],
    [() => sales().orderBy(placeholder('id', { column: db.raw('id desc') })), /ends with desc/],
    [() => sales().select(period('sold_on', 'day', { required: true })), /option required/],
    [() => fields({ id: { type: 'integer', accents: 'ignore' } }), /needs the type 'string'/],
    [() => fields({ id: { type: 'integer', storage: 'seconds' } }), /needs the type date or datetime/],
    [() => fields({ at: { type: 'date', path: 'at', storage: 'seconds' } }), /cannot have a storage/],
    [() => fields({ tags: { ...summed, list: 'json' } }), /no aggregates/],
    [() => fields({ id: { required: 'true' } }), /true or false for required/],
    [() => fields({ id: { predicates: 'eq' } }), /a list for predicates/],
    [() => choice('by', ['id'], { many: 'yes' }), /true or false for many/],
    [() => search(['kind'], { required: 1 }), /true or false for required/],
    ...['lines.*.sku', '**.sku', '$[0]', 'a->b'].map((path) => [
      () => fields({ sku: { type: 'string', path } }),
      /needs a path/,
    ]),
  ];
  for (const [make, message] of mistakes) misplaced(t, () => template(make()), message);
});

test('one spec may serve a condition and a sort', async (t, db) => {
  const spec = { type: 'string', nullAs: 'none', keepNulls: true, predicates: ['eq'] };
  const report = template(
    db('stores').select('id').where(placeholder('region', spec)).orderBy(placeholder('region', spec)),
  );
  t.deepEqual(await ids(report, 'region=none'), [6]);
});

test('keepNulls holds under NOT for a custom predicate', async (t, db) => {
  const predicates = { is: (column, text, client) => client.raw('?? = ?', [column, text]) };
  const query = db('stores')
    .select('id')
    .where(fields({ region: { type: 'string', keepNulls: true } }));
  t.deepEqual(await ids(template(query, { predicates }), { not: { region_is: 'North' } }), [3, 4, 5, 6]);
});

test('a parameter with no binding is refused, wherever it stands', async (t, db, { name }) => {
  const id = placeholder('id', 'integer');
  const unbound = [
    db.raw('select id from sales where kind = :kind or :id', { id }),
    db.raw('select id from sales where kind=:kind or :id', { id, kind: undefined }),
    db.raw('select id from sales where kind = ? or :id', { id }),
    db('sales').whereRaw('kind = ?').orWhere(id),
    db('sales').whereRaw('kind = (:kind)', { other: 1 }).orWhere(id),
    db('sales').whereRaw('kind = $1').orWhere(id),
    ...(name === 'sqlite' ? [db('sales').whereRaw('kind = @kind').orWhere(id)] : []),
  ];
  for (const query of unbound) misplaced(t, () => template(query), /no binding for/);
  t.deepEqual(
    await ids(
      template(db('sales').select('id').whereRaw("kind <> ':kind' /* :a */ and :id", { id })),
      'id=2',
    ),
    [2],
  );
});

test('a period takes the type and the storage that its column is declared with', async (t, db, { name }) => {
  const zoned = (query) => template(query, { timeZone: 'America/New_York' }).run('seen_at=2024-03');
  const day = (...field) => ({ day: period('seen_at', 'day', ...field) });
  const seen = fields({ seen_at: 'datetime' });
  const inner = () => db('visits').where(placeholder('seen_at', 'datetime'));
  for (const query of [
    db('visits').select(day()).where(seen),
    db.from(inner().as('v')).select(day()),
    db.with('v', inner()).from('v').select(day()),
  ])
    t.like(await zoned(query), [{ day: '2024-03-10' }]);
  t.like(await zoned(db('visits').select(day('date')).where(seen)), [{ day: '2024-03-11' }]);
  if (name !== 'sqlite') return;
  const stamp = fields({ seen_at: { type: 'datetime', column: 'stamp', storage: 'seconds' } });
  t.like(
    await zoned(
      db('visits')
        .select({ day: period('stamp', 'day') })
        .where(stamp),
    ),
    [{ day: '2024-03-10' }],
  );
});

test('an amount may have any minus sign, or brackets', async (t, db) => {
  const report = template(
    db('visits')
      .select('id')
      .where(fields({ balance: 'number', id: 'integer' })),
  );
  await expectIds(t, report, [
    ...[...'-‐‑‒–—―−﹣－'].map((minus) => [{ balance: `${minus}20` }, [2]]),
    [{ balance: '(23.10)' }, [1]],
    [{ balance_lt: '( 20 )' }, [1]],
    [{ balance_between: '(24)..–21' }, [1]],
    [{ balance_in: '(23.10)\n–20' }, [1, 2]],
  ]);
  for (const params of [
    { id_in: '(1)' },
    { id_in: '(1,2)' },
    { id: '(101,102,103)' },
    { id: '–101,102,103' },
  ])
    refuses(t, report, params, /ambiguous/);
  for (const balance of ['(-20)', '-(20)', '(20', '10–20', '()'])
    refuses(t, report, { balance }, /must be a number/);
});

test('one() with an ORDER BY is its first row', async (t, db) => {
  const ofStore = () => db('sales').whereRaw('sales.store_id = stores.id');
  for (const latest of [
    ofStore().orderBy('sold_on', 'desc'),
    ofStore().orderByRaw('sold_on desc').limit(3),
  ]) {
    const open = fields({ last: one(latest, { kind: 'string', amount: 'integer' }) });
    const report = template(db('stores').select('id').where('id', '<', 6).where(open).orderBy(open));
    await expectIds(t, report, [
      ['last_kind=toys', [2]],
      ['last_kind_not_eq=food', [2, 3, 5]],
    ]);
    t.deepEqual(await sequence(report, 'last_amount_gt=50&order=-last_amount'), [5, 3, 1]);
  }
  const byAlias = one(ofStore().select('sold_on as day').orderBy('day'), { kind: 'string' });
  misplaced(t, () => template(db('stores').where(fields({ byAlias }))), /sorts by an alias/);
});

test('a relation to its own table needs an alias', async (t, db) => {
  const withChildren = (relate, rows) =>
    template(
      db('stores')
        .select('id')
        .where(fields({ child: relate(rows, { name: 'string' }) })),
    );
  const hidden = [
    db('stores').whereRaw('stores.parent_id = stores.id'),
    db('stores').whereRaw('?? = ??', ['parent_id', 'id']),
    db('stores').where('stores.parent_id', db.ref('stores.id')),
    db('stores').whereColumn('parent_id', 'stores.id'),
    db('stores').where('stores.parent_id', 'stores.id'),
    (query) => query.from('stores').where((group) => group.whereRaw('parent_id = stores.id')),
    db('sales').join('stores', 'stores.id', 'sales.store_id'),
  ];
  for (const relate of [many, one])
    for (const rows of hidden) misplaced(t, () => withChildren(relate, rows), /stores as related/);
  t.deepEqual(
    await ids(withChildren(many, db('stores as c').whereRaw('c.parent_id = stores.id')), 'child_name=Mill'),
    [3],
  );
  t.is((await ids(withChildren(one, db('stores').where('id', 1)), 'child_name=Harbour')).length, 6);
});
