// Whatever a report is and whatever is asked of it, the answer is the same as if the other tenants had no rows.
import fc from 'fast-check';
import {
  allOf,
  choice,
  fields,
  limit,
  many,
  optional,
  period,
  placeholder,
  template,
  value,
} from 'knex-grinder';
import { collect, orRefused, rowsOf, RUNS, SEED, toJson } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';

const BILLS = Array.from({ length: 48 }, (_, id) => ({
  id,
  tenant: (id % 3) + 1,
  kind: ['a', 'b', 'c', null][(id >> 1) % 4],
  day: `2025-0${(id % 5) + 1}-1${id % 7}`,
  amount: 1 + ((id * 37) % 50),
}));

const test = onDatabases(async (db) => {
  for (const [table, rows] of [
    ['bills', BILLS],
    ['own_bills', BILLS.filter(({ tenant }) => tenant === 1)],
  ]) {
    await db.raw('create table ?? (id int primary key, tenant int, kind varchar(9), day date, amount int)', [
      table,
    ]);
    await db(table).insert(rows);
  }
  await db.raw('create table notes (bill int, word varchar(9))');
  await db('notes').insert(BILLS.map(({ id, tenant }) => ({ bill: id, word: `w${tenant}${id % 2}` })));
});

/** Where the tenant stands, beside a filter on the total. `groups` has the day's filter already. */
const PLACES = {
  where: ({ groups, tenant, total }) => groups.where(fields({ tenant })).having(fields({ total })),
  having: ({ groups, tenant, total }) => groups.having(fields({ tenant, total })),
  both: ({ groups, tenant, total }) => {
    const open = fields({ tenant, total });
    return groups.where(open).having(open);
  },
  placeholders: ({ groups, tenant }) =>
    groups.having(allOf(placeholder('tenant', tenant), placeholder('total_gt'))),
  rawHaving: ({ groups, total }) =>
    groups.havingRaw('tenant = ? and ?', [value('tenant', 'integer'), fields({ total })]),
  optional: ({ groups, tenant, total }) =>
    groups.modify(optional((query) => query.having(fields({ tenant, total })))),
  choice: ({ db, groups, tenant, total }) => {
    const open = fields({ tenant, total });
    return groups.having(choice('scope', { all: open, some: allOf(open, db.raw('count(*) > 1')) }));
  },
  outer: ({ db, groups, tenant, total }) => db.from(groups.as('g')).where(fields({ tenant, total })),
  outerGroups: ({ db, groups, tenant, total, by }) =>
    db.from(groups.as('g')).select(by).sum('total as total').where(fields({ tenant, total })).groupBy(by),
  innerHaving: ({ db, groups, tenant, total }) => db.from(groups.having(fields({ tenant, total })).as('g')),
  cte: ({ db, groups, tenant, total }) => db.with('g', groups).from('g').where(fields({ tenant, total })),
  rawSql: ({ db, groups, tenant, total, by }) =>
    db.raw(`select * from ? g where ? order by ${by.join()}`, [groups, fields({ tenant, total })]),
};

function reportOf(db, table, one) {
  const by = one.byMonth ? ['month', 'kind'] : ['kind'];
  const notes = many(db('notes').whereRaw('notes.bill = b.id'), { word: 'string' });
  const groups = db(`${table} as b`)
    .select('tenant', 'kind', ...(one.byMonth ? [{ month: period('day', 'month') }] : []))
    .sum('amount as total')
    .where(fields({ day: 'date', kind: 'string', notes }))
    .groupBy('tenant', ...by);
  const tenant = { type: 'integer', required: one.tenantBy === 'required' };
  const query = PLACES[one.place]({ db, groups, tenant, total: 'number', by });
  const sorted = one.place === 'rawSql' ? query : query.orderBy(by).modify(limit('top'));
  const report = template(sorted, {
    prepare: one.prepare,
    unknown: 'ignore',
    defaults: one.place === 'choice' ? { scope: 'all' } : {},
    ...(one.hasKey && { key: by }),
  });
  const fixed = {
    with: { tenant: 1 },
    withTotal: { tenant: 1, total_gt: 20 },
    tree: { or: [{ tenant: 1 }, { tenant: 9 }] },
  }[one.tenantBy];
  return fixed ? report.with(fixed) : report;
}

const METHODS = {
  run: async (report, params) => rowsOf(await report.run(params)),
  page: (report, params) => report.page({ ...params, per_page: 3 }),
  stream: (report, params) => collect(report.stream(params)),
  count: (report, params) => report.count(params),
  totals: (report, params) => report.totals(params, { total: 'sum' }),
  overall: (report, params) => report.totals(params, { total: 'overall' }),
  facets: (report, params) => report.facets(params, ['tenant', 'kind'], { zeros: true }),
  series: (report, params) => report.series(params, { fill: 0 }),
  compare: (report, params) => report.compare(params, 'day'),
};

const cases = fc.record({
  place: fc.constantFrom(...Object.keys(PLACES)),
  tenantBy: fc.constantFrom('with', 'withTotal', 'tree', 'required'),
  byMonth: fc.boolean(),
  hasKey: fc.boolean(),
  prepare: fc.boolean(),
  request: fc.record(
    {
      day: fc.constantFrom('2025-02', '2025-05', '2025-Q2'),
      total_lt: fc.constant(45),
      total_gt: fc.constant(10),
      kind_not_eq: fc.constant('b'),
      notes_word_end: fc.constant('1'),
      filter: fc.constantFrom({ or: [{ tenant_gt: 1 }, { total_gte: 0 }] }, { not: { total: 5 } }),
      top: fc.constant(2),
    },
    { requiredKeys: ['day'] },
  ),
});

test("no method shows another tenant's numbers", async (t, db) => {
  const answered = new Set();
  const property = fc.asyncProperty(cases, async (one) => {
    const params = { ...one.request, ...(one.tenantBy === 'required' && { tenant: 1 }) };
    const reports = await orRefused(() => ['bills', 'own_bills'].map((table) => reportOf(db, table, one)));
    for (const [name, ask] of reports ? Object.entries(METHODS) : []) {
      const [among, alone] = await Promise.all(reports.map((report) => orRefused(() => ask(report, params))));
      if (toJson(among) !== toJson(alone))
        throw new Error(`${name}: ${toJson(among)} is not ${toJson(alone)}`);
      if (among !== undefined) answered.add(name).add(one.place);
    }
  });
  await fc.assert(property, { ...SEED, numRuns: RUNS });
  t.deepEqual([...answered].sort(), Object.keys({ ...METHODS, ...PLACES }).sort());
});
