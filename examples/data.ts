// Made-up stores, sales, reviews and votes. The generator is seeded, so every run has the same rows.
import knex from 'knex';
import type { Knex } from 'knex';

export const REGIONS = ['North', 'South', 'East', 'West'] as const;
export const CATEGORIES = ['Food', 'Garden', 'Books', 'Toys', 'Tools'] as const;

/** The table `sales` has those of 2025, so its last day serves as today. */
export const now = () => new Date('2025-12-31T12:00Z');

const PLACES = ['Harbour', 'Mill', 'Castle', 'Abbey', 'Orchard', 'Bridge', 'Station', 'Meadow'];
const STREETS = ['Road', 'Square', 'Lane', 'Park'];
const THINGS = ['lamp', 'kettle', 'spade', 'puzzle', 'atlas', 'hammer', 'basket', 'candle'];
const VERDICTS = ['broke at once', 'feels cheap', 'does its job', 'is good value', 'is a delight'];
const REMARKS = [
  'The staff were friendly.',
  'The queue was long.',
  'Delivery was quick.',
  'Delivery was late.',
];
const SCHEMA = 'grinder_example';

function generator(seed: number): () => number {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** The reviews never change, so their FTS5 table needs no triggers. */
async function createReviews(db: Knex, rows: readonly object[]): Promise<void> {
  await db.schema.createTable('reviews', (table) => {
    table.increments('id');
    table.integer('store_id').notNullable();
    table.integer('stars').notNullable();
    table.string('title').notNullable();
    table.text('body').notNullable();
  });
  await db('reviews').insert(rows);
  if (db.client.dialect === 'postgresql') {
    const words = "to_tsvector('english', coalesce(title, '') || ' ' || coalesce(body, ''))";
    await db.raw(`create index on reviews using gin (${words})`);
  } else {
    await db.raw(
      "create virtual table reviews_fts using fts5(title, body, content = reviews, tokenize = 'porter')",
    );
    await db.raw("insert into reviews_fts (reviews_fts) values ('rebuild')");
  }
}

async function fill(db: Knex): Promise<void> {
  for (const name of ['stores', 'sales', 'sales_2024', 'reviews']) await db.schema.dropTableIfExists(name);
  await db.schema.createTable('stores', (table) => {
    table.integer('id').primary();
    table.string('name').notNullable();
    table.string('region').notNullable();
  });
  for (const name of ['sales', 'sales_2024']) {
    await db.schema.createTable(name, (table) => {
      table.integer('id').primary();
      table.integer('store_id').notNullable().index();
      table.string('category').notNullable();
      table.integer('amount').notNullable();
      table.date('sold_on').notNullable().index();
    });
  }

  const random = generator(2025);
  const pick = <Item>(items: readonly Item[], skew = 1) =>
    items[Math.floor(random() ** skew * items.length)]!;
  const names = STREETS.flatMap((street) => PLACES.map((place) => `${place} ${street}`));
  const stores = names.map((name, i) => ({ id: i + 1, name, region: pick(REGIONS) }));
  const salesOf = (year: number, length: number) =>
    Array.from({ length }, (_, i) => ({
      id: i + 1,
      store_id: pick(stores, 1.4).id,
      category: pick(CATEGORIES, 1.3),
      amount: 5 + Math.floor(random() ** 3 * 600),
      sold_on: new Date(Date.UTC(year, 0, 1 + Math.floor(random() * 365))).toISOString().slice(0, 10),
    }));
  await db('stores').insert(stores);
  await db.batchInsert('sales', salesOf(2025, 5_000), 400);
  await db.batchInsert('sales_2024', salesOf(2024, 4_000), 400);
  const reviews = Array.from({ length: 300 }, () => {
    const verdict = pick(VERDICTS, 0.6);
    return {
      store_id: pick(stores).id,
      stars: VERDICTS.indexOf(verdict) + 1,
      title: `The ${pick(THINGS)} ${verdict}`,
      body: `I came for the ${pick(THINGS)}. ${pick(REMARKS)}`,
    };
  });
  await createReviews(db, reviews);
  await db.schema.createTable('votes', (table) => {
    table.integer('review_id').notNullable();
    table.integer('user_id').notNullable();
    table.primary(['review_id', 'user_id']);
  });
  const votes = reviews.flatMap((_, i) =>
    [1, 2, 3].filter(() => random() < 0.2).map((user_id) => ({ review_id: i + 1, user_id })),
  );
  await db('votes').insert(votes);
}

/** Embedded SQLite; or, given a URL, PostgreSQL, where the tables go into a schema of their own. */
export async function openDatabase(postgresUrl?: string, schema = SCHEMA): Promise<Knex> {
  const db = postgresUrl
    ? knex({ client: 'pg', connection: postgresUrl, searchPath: [schema] })
    : knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
  if (postgresUrl) await db.schema.createSchemaIfNotExists(schema);
  if (!(await db.schema.hasTable('votes'))) await db.transaction(fill);
  return db;
}
