import fc from 'fast-check';
import { fields, optional, template } from 'knex-grinder';
import { RUNS, SEED, toJson } from '../support/assertions.js';
import { takings, TIME_FIELDS } from '../support/data/takings.js';
import { onDatabases, queriesOf } from '../support/databases.js';

const test = onDatabases(takings);

const SPECS = { ...TIME_FIELDS, buyer: 'integer', amount: 'number' };
const NAMES = Object.keys(SPECS);
const open = () => fields(SPECS);

const QUERIES = {
  plain: (db) => db('takings').where(open()),
  limited: (db) => db('takings').where(open()).orderBy('id').limit(5),
  grouped: (db) => db('takings').select(NAMES).count('* as n').where(open()).groupBy(NAMES),
  cte: (db) => db.with('t', db('takings').where(open())).from('t'),
  union: (db) =>
    db('takings').select(NAMES).where(open()).unionAll(db('takings').select(NAMES).where(open())),
  raw: (db) => db.raw('with t as (select * from takings) select * from t where ? order by amount', [open()]),
};

const cases = fc.record({
  query: fc.constantFrom(...Object.keys(QUERIES)),
  names: fc.shuffledSubarray(NAMES, { minLength: 2 }),
  params: fc.constantFrom(
    {},
    { shop: 'mill', amount_gt: 0 },
    { day: '2024', buyer: [1, 9] },
    { amount_gt: 500 },
  ),
  options: fc.record({ size: fc.constantFrom(1, 2, 100), zeros: fc.boolean() }),
  prepare: fc.boolean(),
});

test('facets that are asked for together are those that are asked for one by one', async (t, db) => {
  const property = fc.asyncProperty(cases, async ({ query, names, params, options, prepare }) => {
    const report = template(QUERIES[query](db), { prepare });
    const alone = {};
    for (const name of names) Object.assign(alone, await report.facets(params, [name], options));
    const together = await report.facets(params, names, options);
    if (toJson(together) !== toJson(alone)) throw new Error(`${toJson(together)}\nis not\n${toJson(alone)}`);
  });
  await t.notThrowsAsync(fc.assert(property, { ...SEED, numRuns: Math.ceil(RUNS / 2) }));
});

test.on('sqlite', 'postgres')(
  'the facets that a request does not filter by share one query',
  async (t, db) => {
    const report = template(QUERIES.plain(db));
    const sentFor = async (params) =>
      (await queriesOf(db, () => report.facets(params, ['shop', 'buyer', 'day']))).length;
    t.deepEqual([await sentFor('amount_gt=1'), await sentFor('amount_gt=1&shop=mill')], [1, 2]);
    t.deepEqual([await sentFor(''), await sentFor('amount=1')], [3, 3], 'each may have an index');
  },
);

test('two fields of one column do not count a row twice', async (t, db) => {
  const twice = fields({ shop: 'string', store: { type: 'string', column: 'shop' }, id: 'integer' });
  const report = template(db('takings').where(twice));
  const { shop } = await report.facets('id_gt=0', ['shop']);
  t.deepEqual(await report.facets('id_gt=0', ['shop', 'store']), { shop, store: shop });
});

test("a facet's optional join does not change the others", async (t, db) => {
  const others = optional((query) =>
    query
      .join('takings as other', 'other.buyer', 'takings.buyer')
      .where(fields({ also: { type: 'string', column: 'other.shop' } })),
  );
  const own = fields({
    shop: { type: 'string', column: 'takings.shop' },
    id: { type: 'integer', column: 'takings.id' },
  });
  const { also, shop } = await template(db('takings').where(own).modify(others)).facets(
    'id_gt=0',
    ['also', 'shop', 'id'],
    { size: 1 },
  );
  t.deepEqual([also, shop], [[{ value: 'mill', count: 13 }], [{ value: 'mill', count: 5 }]]);
});
