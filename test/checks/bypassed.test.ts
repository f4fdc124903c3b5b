import { allOf, anyOf, choice, fields, flag, optional, placeholder, template, value } from 'knex-grinder';
import { depots, expectProblem, found } from '../support/data/depots.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(depots);

const tenant = placeholder('tenant', 'integer');
const me = value('tenant', 'integer');
const open = (q) => q.where('status', 'paid').orWhere('status', 'open');

test("the warning comes exactly where another tenant's rows do", async (t, db) => {
  const parcels = () => db('parcels').select('tenant');
  const queries = [
    parcels().where(tenant).modify(open),
    parcels().where(tenant).where(open),
    parcels().modify(open).where(tenant).orWhere('id', 2),
    parcels().whereRaw("status = 'open' or status = 'paid'").where(tenant),
    parcels().whereRaw("(status = 'open' or status = 'paid')").where(tenant),
    parcels().where((q) => q.where(tenant).modify(open)),
    parcels()
      .where(tenant)
      .where((q) => q.where(tenant).modify(open)),
    parcels().where(tenant).where('status', 'paid').orWhere(tenant).where('status', 'open'),
    parcels()
      .where(allOf(tenant, db.raw('id > 0')))
      .modify(open),
    parcels().where(tenant).orWhere(placeholder('id')),
    parcels().where(false).orWhere(tenant),
    parcels().where('tenant', me).modify(open),
    parcels()
      .where(fields({ tenant: 'integer', name: 'string' }))
      .modify(open),
    parcels()
      .where(tenant)
      .modify(optional((q) => q.where(placeholder('id')).whereRaw('id = 1 or id = 2'))),
    parcels().whereIn('id', db('parcels').select('id').where(tenant)).modify(open),
    parcels().join('depots', (j) => j.on('depots.id', 'depot_id').on(tenant).orOnVal('status', 'open')),
    db.with('own', parcels().where(tenant).modify(open)).from('own'),
    parcels().where(tenant).union(parcels().where(tenant).modify(open)),
    db.raw("select tenant from parcels where ? and status = 'paid' or status = 'open'", [tenant]),
    db.raw("select tenant from parcels where tenant = ? and status = 'paid' or status = 'open'", [me]),
    db.raw("select tenant from parcels where tenant = ? and (status = 'paid' or status = 'open')", [me]),
    db.raw('select tenant from parcels where (:me is null or tenant = :me)', { me }),
    db.raw('select tenant from parcels where tenant = ? and case when id = 1 or id = 2 then 1 end = 1', [me]),
  ];
  for (const query of queries) {
    const report = template(query, { unknown: 'ignore' }).with({ tenant: 1 });
    const { results } = await report.page({ id: 2 });
    const leaks = results.some((row) => Number(row.tenant) !== 1);
    t.deepEqual(await found(report), leaks ? ['bypassed tenant'] : [], report.toSQL({ id: 2 }).sql);
  }
});

test('it is for what is required or fixed, and for fields', async (t, db) => {
  const past = (condition) => template(db('parcels').where(condition).modify(open));
  t.deepEqual(await found(past(tenant)), []);
  const required = placeholder('tenant', { type: 'integer', required: true });
  const problem = await expectProblem(t, past(required), 'bypassed tenant', /required.*brackets/);
  t.is(problem.severity, 'warning');
  t.deepEqual(await found(past(fields({ tenant: { type: 'integer', required: true } }))), [
    'bypassed tenant',
  ]);
  t.deepEqual(await found(past(fields({ name: 'string' }))), ['bypassed filter']);
  t.deepEqual(await found(past(allOf(fields({ name: 'string' }), required))), ['bypassed tenant']);
});

test('an OR that is plainly meant gets no warning', async (t, db) => {
  const since = value('since', 'date');
  for (const report of [
    template(db('parcels').where(anyOf(tenant, db.raw("status = 'open'")))).with({ tenant: 1 }),
    template(db.raw('select * from parcels where (sent_on > ? or sent_on is null)', [since])),
    template(db.raw('select * from parcels where sent_on > ? or tenant = ?', [since, me])),
    template(db('parcels').where(tenant).orWhere(placeholder('id', 'integer')).del()),
  ])
    t.deepEqual(await found(report), []);
});

test("a flag's OR counts unless the flag is fixed as false", async (t, db) => {
  const orOpen = flag('withOpen', (q) => q.orWhere('status', 'open'));
  const report = template(db('parcels').where(tenant).modify(orOpen));
  await expectProblem(t, report.with({ tenant: 1 }), 'bypassed tenant', /flag\('withOpen'\)/);
  t.deepEqual(await found(report.with({ tenant: 1, withOpen: true })), ['bypassed tenant']);
  t.deepEqual(await found(report.with({ tenant: 1, withOpen: false })), []);
});

test('a choice that can switch a fixed condition off is reported, and not thrown', async (t, db) => {
  const scope = choice('scope', { mine: tenant, all: db.raw('1 = 1') });
  const report = template(db('parcels').where(scope)).with({ tenant: 1 });
  await expectProblem(t, report, 'bypassed tenant', /lets a request switch off tenant/);
});
