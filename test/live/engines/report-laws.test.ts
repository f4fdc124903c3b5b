// The same random requests on a search engine and on SQLite: whole pages, streams, totals and facets.
import fc from 'fast-check';
import * as sql from 'knex-grinder';
import { fields } from 'knex-grinder/elasticsearch';
import { SEED } from '../../support/assertions.js';
import { knex } from '../../support/databases.js';
import { toJson, treesOf } from '../../support/trees.js';
import { idsOf, pagesBackward, pagesForward, rowsIn, streamed, times } from './paging.js';
import { KEYWORD, withIndex } from './servers.js';

const RUNS = Number(process.env.GRINDER_RUNS ?? 60);

const CITIES = ['York', 'New York', 'york', 'Água', 'a-eu', '', 'Oslo'];
const COLOURS = ['red', 'dark red', 'blue'];
const orNull = (i, every, value) => (i % every === 0 ? null : value);

const PRODUCTS = times(60, (i) => ({
  id: i + 1,
  tenant: ['a', 'a-eu', 'a', 'b'][i % 4],
  city: orNull(i + 1, 9, CITIES[i % CITIES.length]),
  stock: orNull(i + 1, 5, ((i * 7) % 11) - 3),
  price: orNull(i + 1, 7, 0.25 + ((i * 3) % 8) / 2),
  live: orNull(i + 1, 6, i % 3 === 0),
  status: i % 3,
  at: orNull(i + 1, 8, new Date(Date.UTC(2024, 2, 8, (i % 17) * 5)).toISOString()),
  variants: times(i % 4, (n) => ({
    colour: orNull(i + n + 1, 6, COLOURS[(i + n * i) % 3]),
    size: orNull(i + n + 1, 5, (i + n * 2) % 4),
  })),
}));

const SPEC = {
  tenant: 'string',
  city: 'string',
  stock: 'integer',
  price: 'number',
  live: 'boolean',
  status: { choices: { draft: 0, open: 1, closed: 2, lost: 3 } },
  at: 'datetime',
};
const OWN_FIELDS = Object.keys(SPEC);
const VARIANTS = { colour: 'string', size: 'integer' };

const MAPPINGS = {
  'the default mapping': { variants: { type: 'nested' } },
  'an explicit mapping': {
    id: { type: 'integer' },
    tenant: KEYWORD,
    city: { ...KEYWORD, index: false },
    stock: { type: 'byte' },
    price: { type: 'half_float' },
    status: { type: 'short' },
    at: { type: 'date', format: "uuuu-MM-dd'T'HH:mm:ss.SSSX" },
    variants: { type: 'nested', properties: { colour: KEYWORD, size: { type: 'integer' } } },
  },
};

async function onSqlite(t) {
  const db = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
  t.teardown(() => db.destroy());
  await db.raw(`create table products (id integer primary key, tenant text, city text, stock integer, price real,
    live boolean, status integer, at text)`);
  await db.raw('create table variants (product_id integer, colour text, size integer)');
  await db('products').insert(PRODUCTS.map(({ variants, ...product }) => product));
  await db('variants').insert(
    PRODUCTS.flatMap(({ id, variants }) => variants.map((one) => ({ product_id: id, ...one }))),
  );
  const variants = sql.many(db('variants').whereRaw('product_id = products.id'), VARIANTS);
  const filters = sql.fields({ ...SPEC, variants });
  return sql.template(db('products').where(filters).orderBy(filters), { key: 'id' });
}

const filters = fields({
  ...SPEC,
  variants_colour: { column: 'variants.colour' },
  variants_size: { column: 'variants.size' },
});

const leaf = (field, operators, value) =>
  fc.record({ field: fc.constant(field), operator: fc.constantFrom(...operators), value });
const ORDERED = ['eq', 'not_eq', 'gt', 'gte', 'lt', 'lte'];
const [cities, colours] = [fc.constantFrom(...CITIES.filter(Boolean)), fc.constantFrom(...COLOURS)];

const leaves = fc.oneof(
  leaf('city', ['eq', 'not_eq', 'gt', 'lte', 'ieq'], cities),
  leaf('city', ['in', 'not_in'], fc.array(cities, { maxLength: 3 })),
  leaf('city', ['like', 'not_like', 'start', 'not_end'], fc.constantFrom('YORK', 'w y', 'ág', '-', 'o')),
  leaf('stock', ORDERED, fc.constantFrom(-3, 0, 2, 7, 300, -3e9)),
  leaf('price', ORDERED, fc.constantFrom(0.25, 1.75, 2, 1e6)),
  leaf('live', ['eq', 'not_eq', 'true', 'not_false'], fc.boolean()),
  leaf('status', ['eq', 'not_eq'], fc.constantFrom('draft', 'open', 'lost')),
  leaf('at', ORDERED, fc.constantFrom('2024-03-09', '2024-03-08T10:00Z', '2024-03', '0001-01-01')),
  ...['city', 'stock', 'at', 'variants_colour'].map((field) =>
    leaf(field, ['null', 'present'], fc.boolean()),
  ),
  leaf('variants_colour', ['eq', 'not_eq', 'like', 'not_like'], colours),
  leaf('variants_colour', ['in', 'not_in', 'eq_all'], fc.array(colours, { minLength: 1, maxLength: 2 })),
  leaf('variants_size', ORDERED, fc.nat(3)),
  leaf('variants_size', ['between'], fc.constant([1, 2])),
);

// SQLite and the engines put NULL at different ends, unless the request says where.
const sorts = fc
  .uniqueArray(fc.tuple(fc.constantFrom(...OWN_FIELDS), fc.boolean(), fc.boolean()), {
    maxLength: 2,
    selector: ([name]) => name,
  })
  .map((all) =>
    all
      .map(([name, isUp, isFirst]) => `${name}_${isUp ? 'asc' : 'desc'}_nulls_${isFirst ? 'first' : 'last'}`)
      .join(),
  );

const REQUESTS = fc
  .sample(
    fc.record({
      tree: fc.option(treesOf(leaves), { freq: 3 }),
      plain: fc.array(leaves, { maxLength: 2 }),
      order: sorts,
      per_page: fc.integer({ min: 6, max: 20 }),
      page: fc.integer({ min: 1, max: 3 }),
      tenant: fc.boolean(),
      size: fc.integer({ min: 2, max: 9 }),
      zeros: fc.boolean(),
    }),
    { ...SEED, numRuns: RUNS },
  )
  .map(({ tree, plain, order, per_page, ...others }) => ({
    params: {
      filter: { and: [...plain, ...(tree ? [tree] : [])].map(toJson).concat({ tenant_not_eq: 'x' }) },
      order,
      per_page,
    },
    ...others,
  }));

const FACETS = [...OWN_FIELDS, 'variants_colour', 'variants_size'];
const TOTALS = { stock: 'sum', price: 'avg', city: 'max', status: 'min', live: 'count' };

const comparable = ({ results, meta }) => ({
  ids: idsOf(results),
  ...meta,
  next_cursor: meta.next_cursor !== null,
  previous_cursor: meta.previous_cursor !== null,
});

const BODIES = {
  'the default mapping': { query: filters, sort: [filters] },
  'an explicit mapping': { query: { match_all: {} }, post_filter: filters, sort: [filters] },
};

for (const [title, properties] of Object.entries(MAPPINGS)) {
  withIndex(`on ${title}, every method gives what SQLite gives`, async (t, index) => {
    const { make, sent } = await index(properties, PRODUCTS);
    const reports = [make(BODIES[title]), await onSqlite(t)];
    let telling = 0;
    for (const { params, tenant, page, size, zeros } of REQUESTS) {
      const [engine, sqlite] = reports.map((one) =>
        tenant ? one.with({ tenant: 'a' }, { narrow: true }) : one,
      );
      const same = async (ask) => {
        const answer = await ask(engine);
        t.deepEqual(answer, await ask(sqlite), JSON.stringify({ params, tenant, size }));
        return answer;
      };
      const pages = await pagesForward(engine, params);
      t.deepEqual(
        pages.map(comparable),
        (await pagesForward(sqlite, params)).map(comparable),
        JSON.stringify(params),
      );
      t.deepEqual((await pagesBackward(engine, params, pages.at(-1))).map(comparable), pages.map(comparable));
      const rows = rowsIn(pages);
      t.deepEqual(await streamed(engine, params), rows);
      t.is(await engine.count(params), rows.length);
      await same((one) => one.page({ ...params, page }, { count: { max: 15 } }).then(comparable));
      await same((one) => one.totals(params, TOTALS));
      const trips = sent.length;
      const facets = await same((one) => one.facets(params, FACETS, { size, zeros }));
      t.is(sent.length, trips + 1);
      if (tenant) t.true(facets.tenant.every(({ value }) => value === 'a'));
      telling += Number(pages.length > 1);
    }
    t.true(telling > RUNS / 4, 'too few requests tell anything');
  });

  withIndex(`on ${title}, a facet's value finds as many rows as its count`, async (t, index) => {
    const report = (await index(properties, PRODUCTS)).make(BODIES[title]).with({ tenant: 'a' });
    for (const params of [
      {},
      { variants_size_gte: 1, stock_gt: 0 },
      { variants_colour: 'red', city: 'York', live: true },
    ])
      for (const [name, facets] of Object.entries(await report.facets(params, FACETS.slice(1)))) {
        const others = Object.entries(params).filter(([key]) => !key.startsWith(name));
        for (const { value, count } of facets.filter((one) => one.value !== '')) {
          const own = value === null ? { [`${name}_null`]: true } : { [name]: value };
          t.is(
            await report.count({ ...Object.fromEntries(others), ...own }),
            count,
            JSON.stringify([params, own]),
          );
        }
      }
  });
}
