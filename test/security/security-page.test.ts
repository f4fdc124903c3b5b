// One test for each claim of docs/security.md that no other file in this folder is about.
import { choice, fields, optional, placeholder, template } from 'knex-grinder';
import { expectIds, firsts, ids, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { shop } from '../support/data/shop.js';

const test = onDatabases(shop);

const open = fields({ id: 'integer', manager: 'string', name: { type: 'string', predicates: ['eq'] } });
const stores = (db, options = {}) => template(db('stores').select('id').where(open).orderBy(open), options);

test('a request can use what the query declares, selected or not', async (t, db) => {
  const query = db('stores')
    .select('stores.id', placeholder('region'))
    .where(choice('scope', { small: db.raw('staff < 5') }))
    .modify(
      optional((inner) =>
        inner.join('sales', 'store_id', 'stores.id').where(placeholder('amount', 'integer')),
      ),
    );
  t.like(await template(query).run('region=1&scope=small&amount=50'), [{ id: 2, region: 'North' }]);
  await expectIds(t, stores(db), [
    ['manager_start=B', [3]],
    [{ not: { name: 'Mill' } }, [1, 2, 3, 5, 6]],
  ]);
  refuses(t, stores(db), 'name_start=M', /does not take/);
  t.deepEqual((await stores(db).facets('id=3', ['manager'])).manager, [{ value: 'Bo', count: 1 }]);
});

test('a request names no column, table, function or operator, and passes no object', async (t, db) => {
  for (const params of [
    'staff=4',
    'stores.id=1',
    'lower(name)=mill',
    '__proto__[a]=1',
    'constructor=1',
    'order=staff',
  ])
    refuses(t, stores(db), params, /known|unknown/);
  for (const manager of [{ '<>': 1 }, () => 1, db.raw('manager'), db('stores').select('manager')])
    refuses(t, stores(db), { manager }, /must be/);
  t.deepEqual(await ids(stores(db), { manager: "x' or 1 = 1 --" }), []);
});

test('a value of a typed field causes no database error', (t, db) =>
  expectIds(t, stores(db), [
    ['id=9223372036854775807', []],
    [{ manager_like: '\\%_!😀' }, []],
  ]));

test('what is left to the developer behaves as the page warns', async (t, db) => {
  t.deepEqual(await ids(stores(db, { unknown: 'apply' }), 'staff=4'), [2]);
  t.is((await ids(stores(db, { unknown: 'ignore' }), 'manger=Bo')).length, 6);
  const ownOr = template(
    db('stores').select('id').where('region', 'East').orWhere(placeholder('id', 'integer')),
  );
  t.deepEqual(await sequence(ownOr, 'id=1'), [1, 5]);
  t.regex(stores(db).describe()[0].location, /^security-page\.test\.ts:\d+$/);
  refuses(t, stores(db), { id: `<b>${'x'.repeat(500)}` }, /"<b>x{57}…"/);
});

test("a cursor shows its sort values, and cannot leave the query's conditions", async (t, db) => {
  const report = stores(db, { key: 'id' });
  const { next_cursor: after } = (await report.page('order=-name&per_page=1')).meta;
  t.regex(Buffer.from(after.split('.')[1], 'base64url').toString(), /Station/);
  t.deepEqual(
    firsts((await report.with({ manager: 'Ada' }).page({ order: '-name', after })).results),
    [4, 1],
  );
});
