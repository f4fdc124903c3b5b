// Features are combined at random, and two laws are checked against real rows.
import fc from 'fast-check';
import {
  allOf,
  anyOf,
  choice,
  fields,
  many,
  one,
  optional,
  placeholder,
  search,
  template,
} from 'knex-grinder';
import { ascending, collect, firsts, orRefused, RUNS, SEED } from '../support/assertions.js';
import { onDatabases, rolledBack } from '../support/databases.js';
import { sales, shop } from '../support/data/shop.js';

const test = onDatabases(shop);

const loose = (type) => ({ type, required: false });

/** Where the condition on the tenant stands. */
const TENANT_PLACES = {
  plain: (query, tenant) => query.where(tenant),
  raw: (query, tenant) => query.whereRaw('amount > 0 and ?', [tenant]),
  group: (query, tenant) => query.where((group) => group.where(tenant)),
  optional: (query, tenant) => query.modify(optional((inner) => inner.where(tenant))),
  oneOption: (query, tenant, db) =>
    query.where(choice('own', { a: tenant, b: db.raw('amount > 90') }, { required: false })),
  manyOptions: (query, tenant, db) =>
    query.where(choice('own', { a: tenant, b: db.raw('amount > 90') }, { many: true, required: false })),
  eachOption: (query, tenant, db) =>
    query.where(choice('own', { a: tenant, b: allOf(tenant, db.raw('amount > 90')) }, { required: true })),
  optionAndBeside: (query, tenant, db) =>
    query.where(tenant).where(choice('own', { a: tenant, b: db.raw('1 = 1') }, { required: false })),
};

function queryOf(db, { place, asField, required }) {
  const ofStore = () => db('stores').whereRaw('stores.id = sales.store_id');
  const spec = { type: 'integer', required };
  const open = fields({
    id: loose('integer'),
    kind: loose('string'),
    store: one(ofStore(), { manager: 'string' }),
    children: many(db('stores').whereRaw('stores.parent_id = sales.store_id'), { staff: 'integer' }),
  });
  const tenant = asField ? fields({ store_id: spec }) : placeholder('store_id', spec);
  return TENANT_PLACES[place](db('sales'), tenant, db)
    .where(open)
    .where(anyOf(placeholder('amount_gt', loose('integer')), search(['kind'], { required: false })));
}

const leaves = fc.constantFrom(
  { id_gt: 2 },
  { id_lte: 2 },
  { id_in: [] },
  { id_not_in: [] },
  { kind: 'food' },
  { and: [] },
  { or: [] },
  { store_manager: 'Ada' },
  { store_manager_not_eq: 'Ada' },
  { store_manager_null: true },
  { children_staff_gt: 5 },
  { children_count: 0 },
  { children: { some: { and: [] } } },
  { children: { every: { staff_lt: 5 } } },
  { children: { none: { or: [] } } },
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 2 },
    leaves,
    fc.record({ or: fc.array(tie('tree'), { maxLength: 3 }) }),
    fc.record({ and: fc.array(tie('tree'), { maxLength: 2 }) }),
    fc.record({ not: tie('tree') }),
  ),
}));
const cases = fc.record({
  place: fc.constantFrom(...Object.keys(TENANT_PLACES)),
  asField: fc.boolean(),
  required: fc.boolean(),
  tenant: fc.constantFrom([1], [3], [1, 4], []),
  options: fc.record({
    prepare: fc.boolean(),
    defaults: fc.constantFrom({}, { kind: 'food' }, { store_id: 2 }, { amount_gt: 60 }),
  }),
  request: fc.record(
    { filter: tree, amount_gt: fc.constant(150), search: fc.constant('to') },
    { requiredKeys: [] },
  ),
  option: fc.constantFrom(undefined, 'a', 'b', []),
});

/** The methods that send a query, and that a template which writes must refuse. */
const READS = [
  ...['page', 'count', 'series'].map(
    (method) => (report, params, options) => report[method](params, options),
  ),
  (report, params, options) => collect(report.stream(params, options)),
  (report, params, options) => report.totals(params, { id: 'sum' }, options),
  (report, params, options) => report.facets(params, ['kind'], options),
  (report, params, options) => report.compare(params, 'sold_on', options),
];

async function expectSameRows(t, report, params, selected) {
  const ids = ascending(selected);
  t.deepEqual(firsts((await report.page(params)).results), ids);
  t.deepEqual(firsts(await collect(report.stream(params))), ids);
  t.is(await report.count(params), ids.length);
  t.is((await report.totals(params, { id: 'count' })).id, ids.length);
}

test('no request escapes with(), and no write changes a row that it would not select', async (t, db) => {
  const answered = { selects: 0, writes: 0 };
  const property = fc.asyncProperty(cases, async (one) => {
    const params = { ...one.request, ...(/Option|^optionAnd/.test(one.place) && { own: one.option }) };
    const reportOf = (finish, more) =>
      template(finish(queryOf(db, one)), { ...one.options, ...more }).with({ store_id: one.tenant });
    const ask = (finish, transaction) => orRefused(() => reportOf(finish).run(params, { transaction }));
    const rows = await ask((query) => query.select('id'));
    const selected = firsts(rows ?? []);
    const allowed = sales.filter(({ store_id }) => one.tenant.includes(store_id)).map(({ id }) => id);
    t.deepEqual(
      selected.filter((id) => !allowed.includes(id)),
      [],
    );
    answered.selects += Number(selected.length > 0);
    if (rows)
      await expectSameRows(
        t,
        reportOf((query) => query.select('id', 'kind'), { key: 'id' }),
        params,
        selected,
      );

    for (const write of [(query) => query.update({ amount: -1 }), (query) => query.del()]) {
      await rolledBack(db, async (transaction) => {
        for (const read of READS)
          t.is(await orRefused(() => read(reportOf(write), params, { transaction })), undefined);
        const count = await ask(write, transaction);
        const spared = await transaction('sales').where('amount', '>', 0).pluck('id');
        const changed = sales.map(({ id }) => id).filter((id) => !spared.includes(id));
        t.deepEqual(changed, count === undefined ? [] : ascending(selected));
        answered.writes += Number(changed.length > 0);
      });
    }
  });
  await fc.assert(property, { ...SEED, numRuns: RUNS * 2 });
  t.true(answered.selects > 30 && answered.writes > 30, JSON.stringify(answered));
});
