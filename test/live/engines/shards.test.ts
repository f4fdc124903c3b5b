// One table, sharded by tenant over two PostgreSQL databases with partitions and postgres_fdw.
import ava from 'ava';
import { fields, search, template } from 'knex-grinder';
import { allPages, firsts } from '../../support/assertions.js';
import { knex, onDatabases } from '../../support/databases.js';

const SHARDS = [1, 2].map((tenant) => ({ tenant, name: `grinder_shard_${process.pid}_${tenant}` }));
const COLUMNS =
  '(tenant int not null, id int not null, name text, price numeric(10, 2), day date, at timestamptz, code uuid, paid boolean)';
const ROWS = `select ?::int, n, 'Item é' || n % 50, n % 97 / 4.0, date '2024-01-01' + n % 365,
  timestamptz '2024-01-01Z' + n * interval '1 hour', md5(n::text)::uuid, n % 2 = 0 from generate_series(1, 5000) n`;

const url = process.env.GRINDER_PG_URL && new URL(process.env.GRINDER_PG_URL);

async function withKnex(database, body) {
  const db = knex({ client: 'pg', connection: new URL(database ?? '', url).href });
  try {
    return await body(db);
  } finally {
    await db.destroy();
  }
}

async function shard(db, { name: engine, schema }) {
  if (engine !== 'postgres') return;
  await db.raw('create extension if not exists postgres_fdw schema ??', [schema]);
  await db.raw(`create table orders ${COLUMNS} partition by list (tenant)`);
  for (const { tenant, name } of SHARDS) {
    await db.raw('create database ??', [name]);
    await withKnex(name, async (own) => {
      await own.raw(`create table orders ${COLUMNS}`);
      await own.raw(`insert into orders ${ROWS}`, [tenant]);
      await own.raw('create index on orders (at, id); analyze orders');
    });
    const options = (sql, values) => db.raw(db.raw(sql, values).toString());
    await options(
      "create server ?? foreign data wrapper postgres_fdw options (host ?, port ?, dbname ?, use_remote_estimate 'true')",
      [name, url.hostname, url.port || '5432', name],
    );
    await options('create user mapping for current_user server ?? options (user ?, password ?)', [
      name,
      ...[url.username, url.password].map(decodeURIComponent),
    ]);
    await options(
      "create foreign table ?? partition of orders for values in (?) server ?? options (schema_name 'public', table_name 'orders')",
      [`orders_${tenant}`, tenant, name],
    );
  }
}

const test = onDatabases(shard).on('postgres');

ava.after.always(async () => {
  if (!url) return;
  await withKnex(undefined, async (db) => {
    for (const { name } of SHARDS) await db.raw('drop database if exists ?? with (force)', [name]);
  });
});

function ordersOf(db) {
  const open = fields({
    tenant: 'integer',
    id: 'integer',
    name: 'string',
    price: 'number',
    day: 'date',
    at: 'datetime',
    code: 'uuid',
    paid: 'boolean',
  });
  const query = db('orders')
    .select('id')
    .where(open)
    .where(search(['name']))
    .orderBy(open);
  return template(query, { key: ['id', 'tenant'], now: () => new Date('2024-06-15') });
}

const scansIn = (node) => [
  ...(node['Node Type'] === 'Foreign Scan' ? [node] : []),
  ...(node.Plans ?? []).flatMap(scansIn),
];

/** The scans of shards in the plans of all that `body` sends. */
async function scansOf(db, body) {
  const sent = [];
  const note = (query) => sent.push(query);
  db.on('query', note);
  await body();
  db.off('query', note);
  const plans = sent.map(({ sql, bindings }) =>
    db.raw(`explain (verbose, format json) ${sql.replace(/\$\d+/g, '?')}`, bindings),
  );
  return (await Promise.all(plans)).flatMap(({ rows }) => scansIn(rows[0]['QUERY PLAN'][0].Plan));
}

const FILTERS = {
  'id_gt=4990': 'id > 4990',
  'id_in=1,2,3': 'id in (1, 2, 3)',
  'price_gte=23.5': 'price >= 23.5',
  'price_in=1,2': 'price in (1, 2)',
  'price_not_in=1.25,2': 'price not in (1.25, 2)',
  'day=2024-02': "day between '2024-02-01' and '2024-02-29'",
  'day_in=2024-02-01,2024-03-01': "day in ('2024-02-01', '2024-03-01')",
  'at=last month': "at >= '2024-05-01Z' and at < '2024-06-01Z'",
  'code=c4ca4238a0b923820dcc509a6f75849b': "code = md5('1')::uuid",
  'paid=yes&name_null=0': 'paid',
  'name=Item é7&name=Item é8': "name in ('Item é7', 'Item é8')",
  'name_start=item': "name ilike 'item%'",
  'name_end=É7': "name like '%é7'",
  'search=item 49': "name like '%49%'",
  'filter=id < 3 | !(price < 24)': 'id < 3 or price >= 24',
};

test('typed filters, lists and spans are sent to both shards', async (t, db) => {
  for (const [params, sql] of Object.entries(FILTERS)) {
    const expected = await db('orders').whereRaw(sql).orderBy('id').pluck('id');
    const scans = await scansOf(db, async () =>
      t.deepEqual(firsts(await ordersOf(db).run(params)), expected, params),
    );
    t.deepEqual(
      scans.map((scan) => [scan.Filter, /WHERE/.test(scan['Remote SQL'])]),
      Array(2).fill([undefined, true]),
      params,
    );
  }
});

test('with() touches one shard, and a list of tenants only theirs', async (t, db) => {
  const report = ordersOf(db);
  for (const body of [
    () => report.with({ tenant: 2 }).page('price_gt=3&order=at'),
    () => report.count('tenant_in=2,9'),
  ])
    t.deepEqual([...new Set((await scansOf(db, body)).map((scan) => scan['Relation Name']))], ['orders_2']);
});

test("a cursor's condition is sent to the shards, and its pages are whole", async (t, db) => {
  const report = ordersOf(db);
  const { next_cursor: after } = (await report.page('order=at')).meta;
  const scans = await scansOf(db, () => report.page({ order: 'at', after }, { count: false }));
  t.true(scans.length >= 2);
  for (const scan of scans)
    t.deepEqual([scan.Filter, /WHERE .*\bat\b/.test(scan['Remote SQL'])], [undefined, true]);
  const expected = await db('orders').where('id', '<', 40).orderBy('price', 'desc').orderBy('id').pluck('id');
  t.deepEqual(firsts(await allPages(report, { id_lt: 40, order: '-price' }, 7)), expected);
});
