import { choice, fields, limit, period, placeholder as p, template, value } from 'knex-grinder';
import {
  allPages,
  expectIds,
  firsts,
  misplaced,
  plain,
  refuses,
  rowsOf,
  sequence,
} from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { ALL, shop, storeIds } from '../../support/data/shop.js';

const test = onDatabases(shop);

const lines = (rows) =>
  rows.map((row) =>
    Object.entries(row)
      .map(([name, cell]) => `${name}=${Number.isNaN(Number(cell)) ? cell : Number(cell)}`)
      .join(' '),
  );

function pivot(db, options = {}) {
  const by = choice(
    'by',
    {
      type: 'kind',
      store_id: 'store_id',
      year: period('sold_on', 'year'),
      amount: db.raw('case when amount > ? then 1 else 0 end', [250]),
    },
    { many: true },
  );
  const show = choice(
    'show',
    { revenue: db.raw('sum(sales.amount)'), sales: db.raw('count(*)') },
    { many: true },
  );
  const query = db('sales')
    .groupBy(by)
    .select(show)
    .select(by)
    .where(fields({ kind: 'string', revenue: 'number' }))
    .orderBy(by)
    .orderBy(show);
  return template(query, {
    key: ['type', 'store_id', 'year', 'amount'],
    defaults: { show: 'revenue' },
    ...options,
  });
}

test('a request chooses groups and measures, in its own order', async (t, db) => {
  const cases = [
    [{}, ['revenue=3240']],
    [{ by: 'type' }, ['revenue=1190 type=food', 'revenue=1800 type=tools', 'revenue=250 type=toys']],
    [
      { by: 'year,type', show: 'sales,revenue', kind: 'food' },
      ['sales=1 revenue=40 year=2023-01-01 type=food', 'sales=4 revenue=1150 year=2024-01-01 type=food'],
    ],
    [
      { by: ['type', 'amount'], show: 'sales', revenue_gt: 500 },
      ['sales=2 type=food amount=1', 'sales=2 type=tools amount=1'],
    ],
    [
      { by: 'store_id', show: 'sales', order: '-sales,-store_id', revenue_lt: 1000 },
      ['sales=3 store_id=1', 'sales=2 store_id=4', 'sales=1 store_id=2'],
    ],
    [{ by: 'type', show: [] }, ['type=food', 'type=tools', 'type=toys']],
  ];
  const report = pivot(db);
  for (const [params, expected] of cases) {
    t.deepEqual(lines(await report.grind(params)), expected);
    t.deepEqual(lines(await allPages(report, params, 1)), expected);
    t.deepEqual(lines(await report.run(report.toQueryString(params))), expected);
    t.is(await report.count(params), expected.length);
  }
});

test('what is not chosen is a 400 for a request, and is passed over for the server', async (t, db) => {
  refuses(t, pivot(db), 'by=name', /by must be one of type, store_id, year, amount/);
  refuses(t, pivot(db), 'by=year&order=type', /cannot sort by type unless by includes type/);
  refuses(t, pivot(db), 'show=[]', /no column to select/);
  t.deepEqual(
    firsts(await pivot(db, { defaults: { show: 'sales', order: '-revenue' } }).run('by=type')),
    [5, 2, 2],
  );
  const by = choice('by', ['kind', 'sales.store_id']);
  const inner = db('sales').count('* as n').select(by).groupBy(by);
  const outer = template(
    db.from(inner.as('t')).where(p('kind')).orderBy('store_id', 'desc').orderBy(p('kind')),
    { key: ['kind', 'store_id'] },
  );
  t.deepEqual(firsts(await allPages(outer, { by: 'store_id' }, 2)), [1, 2, 2, 1, 3]);
  refuses(t, outer, 'by=store_id&kind=food', /kind cannot be used unless by includes kind/);
  refuses(t, outer, 'by=kind,store_id', /by must be one of/);
});

test('a flag for each column works by the same means', async (t, db) => {
  const [kind, store] = [p('kind', 'boolean'), p('store_id', 'boolean')];
  const query = db('sales')
    .count('* as n')
    .select(kind, store, p('revenue', { type: 'boolean', column: db.raw('sum(amount)') }))
    .groupBy([kind, store])
    .having(p('revenue_gt'))
    .orderBy(fields({ kind: 'string', revenue: 'number' }));
  const report = template(query, { key: ['kind', 'store_id'] });
  t.deepEqual(lines(await allPages(report, { kind: 1, revenue_gt: 300, order: '-revenue' }, 1)), [
    'n=2 kind=tools',
    'n=5 kind=food',
  ]);
  refuses(t, report, 'store_id=1&order=kind', /unless kind is given/);
});

test('a choice of columns keeps the key, and a choice of conditions is ANDed', async (t, db) => {
  const columns = choice('columns', ['id', 'name'], { many: true, required: true });
  t.deepEqual(
    plain(
      (await allPages(template(db('stores').select(columns), { key: 'id' }), { columns: 'name' }, 4)).at(-1),
    ),
    { name: 'Quay' },
  );
  const scope = choice(
    'scope',
    {
      open: 'open',
      big: db.raw('staff > 9 or staff = 7'),
      run: (q) => q.whereNotNull('parent_id'),
      selling: db('sales').whereRaw('store_id = stores.id').where(p('kind')),
    },
    { many: true },
  );
  const cases = [
    ['', ALL],
    ['scope=big', [1, 3, 5]],
    ['scope=open,run', [3, 5]],
    ['scope=selling,big&kind=toys', [1]],
  ];
  await expectIds(t, template(storeIds(db).where(scope)), cases);
  await expectIds(t, template(storeIds(db).whereRaw('id > 0 and ?', [scope])), cases);
});

test('raw SQL and an aggregate take the one chosen expression', async (t, db) => {
  const of = choice('of', { amount: 'amount', doubled: db.raw('amount + amount') });
  const by = choice('by', ['kind', 'store_id']);
  const sql =
    'select :by as name, sum(:of) as total from sales group by :by having sum(:of) > 2500 order by :by';
  t.deepEqual(lines(rowsOf(await template(db.raw(sql, { of, by })).run('of=doubled&by=kind'))), [
    'name=tools total=3600',
  ]);
  refuses(t, template(db.raw(sql, { of, by })), 'by=kind', /of is required/);
  const summed = template(db('sales').count('* as n').sum({ total: of }).max(of, { as: 'most' }));
  t.deepEqual(lines([...(await summed.run('of=doubled')), ...(await summed.run(''))]), [
    'n=9 total=6480 most=2000',
    'n=9',
  ]);
  misplaced(t, () => template(db('sales').sum(choice('of', ['amount'], { many: true }))), /one expression/);
  misplaced(t, () => choice('by', {}), /needs options/);
});

test('a limit stands at any depth', async (t, db) => {
  const top = (options) => db('sales').orderBy('amount', 'desc').modify(limit('top', options));
  const nested = template(
    db
      .select('id')
      .from(top({ max: 4 }).as('t'))
      .orderBy('id'),
  );
  await expectIds(t, nested, [
    ['top=2', [6, 9]],
    ['', [3, 5, 6, 9]],
    ['top=0', []],
  ]);
  for (const bad of ['5', '-1', '1.5', 'all'])
    refuses(t, nested, { top: bad }, /top must be a whole number from 0 to 4/);
  const outer = template(top().select('id', 'amount'), { key: 'id', defaults: { top: 3 } });
  await expectIds(
    t,
    outer,
    [
      ['', [9, 6, 5]],
      ['top=1', [9]],
    ],
    sequence,
  );
  t.deepEqual(firsts(await allPages(outer, { top: 5 }, 2)), [9, 6, 5, 3, 2]);
  t.deepEqual(
    [await outer.count('top=5'), await outer.totals('top=2', { amount: 'sum' })],
    [5, { amount: 1800 }],
  );
  t.is((await template(top()).run('')).length, 9);
  misplaced(t, () => db('sales').limit(value('n')), /modify\(limit\(name\)\)/);
  misplaced(t, () => db('sales').limit(limit('n')), /modify\(limit\(name\)\)/);
  misplaced(t, () => template(top().limit(3)), /LIMIT already/);
});

test.on('sqlite')('each is described and explained', (t, db) => {
  const report = pivot(db);
  t.like(
    report.describe().find(({ name }) => name === 'show'),
    { kind: 'choice', many: true, choices: ['revenue', 'sales'], default: 'revenue' },
  );
  t.deepEqual(report.explain('by=year').filled.sort(), ['by', 'show']);
  const top = limit('top', { max: 9 });
  t.like(template(db('sales').modify(top)).checkedBy(top).describe()[0], {
    name: 'top',
    kind: 'limit',
    type: 'integer',
    max: 9,
  });
});
