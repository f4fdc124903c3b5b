import { fields, template } from 'knex-grinder';

export const rows = (columns, ...values) =>
  values.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));

export const stores = rows(
  ['id', 'name', 'region', 'manager', 'staff', 'parent_id', 'open'],
  [1, 'Harbour', 'North', 'Ada', 10, null, true],
  [2, 'Hill', 'North', null, 4, 1, false],
  [3, 'Market', 'South', 'Bo', 7, 1, true],
  [4, 'Mill', 'South', 'Ada', null, 3, null],
  [5, 'Station', 'East', '', 12, 4, true],
  [6, 'Quay', null, 'Cy', 0, null, false],
);

// Totals: store 1 has 600 in three sales, 2 has 50, 3 has 1,500 in two, 4 has 90 in two, and 5 has 1,000.
export const sales = rows(
  ['id', 'store_id', 'amount', 'kind', 'sold_on'],
  [1, 1, 100, 'food', '2024-01-10'],
  [2, 1, 200, 'toys', '2024-02-10'],
  [3, 1, 300, 'food', '2024-03-10'],
  [4, 2, 50, 'toys', '2024-01-20'],
  [5, 3, 700, 'food', '2024-02-20'],
  [6, 3, 800, 'tools', '2024-03-20'],
  [7, 4, 40, 'food', '2023-12-31'],
  [8, 4, 50, 'food', '2024-01-01'],
  [9, 5, 1000, 'tools', '2024-02-29'],
);

export async function shop(db) {
  await db.schema.createTable('stores', (table) => {
    table.integer('id').primary();
    for (const name of ['name', 'region', 'manager']) table.string(name, 40);
    for (const name of ['staff', 'parent_id']) table.integer(name);
    table.boolean('open');
  });
  await db.schema.createTable('sales', (table) => {
    table.integer('id').primary();
    for (const name of ['store_id', 'amount']) table.integer(name);
    table.string('kind', 40);
    table.date('sold_on');
  });
  await db('stores').insert(stores);
  await db('sales').insert(sales);
}

export const ALL = [1, 2, 3, 4, 5, 6];

export const STORE_FIELDS = {
  id: 'integer',
  name: 'string',
  region: 'string',
  manager: 'string',
  staff: 'integer',
  open: 'boolean',
};

export const storeIds = (db) => db('stores').select('stores.id');
export const totals = (db) => db('sales').select('store_id').sum('amount as total').groupBy('store_id');

/** Any predicate or sort over the stores. */
export function openStores(db, options, spec = STORE_FIELDS) {
  const open = fields(spec);
  return template(db('stores').select('id').where(open).orderBy(open).orderBy('id'), options);
}
