import { readFileSync } from 'node:fs';
import {
  choice,
  fields,
  flag,
  limit,
  many,
  one,
  optional,
  period,
  placeholder,
  search,
  template,
  value,
} from 'knex-grinder';
import { z } from 'zod';
import { depots, expectProblem, found } from '../support/data/depots.js';
import { isMysqlItself, onDatabases, snake, knex } from '../support/databases.js';

const test = onDatabases(depots);

const lineAt = ({ location }) => {
  const [file, line] = location.split(':');
  return readFileSync(`test/${file === 'package.js' ? 'support/preparing' : 'checks'}/${file}`, 'utf8').split(
    '\n',
  )[line - 1];
};

const parcelsOf = (db) => db('parcels').whereRaw('parcels.depot_id = depots.id');
const joined = (db) => db('parcels').join('depots', 'depots.id', 'parcels.depot_id');

test('a sound template has no problems, whatever it uses', async (t, db) => {
  const by = choice('by', { status: 'status', month: period('sent_on', 'month') }, { many: true });
  const filters = fields({
    id: z.coerce.number().refine(() => false),
    name: 'string',
    status: ['paid', 'open'],
    amount: { type: 'integer', required: true, predicates: ['gte', 'lte'] },
    sent_on: 'date',
    is_lost: 'boolean',
    tenant: {},
    depot: one(db('depots').whereRaw('depots.id = parcels.depot_id'), { name: 'string' }),
  });
  const predicates = { near: (column, point) => db.raw('?? = ?', [column, JSON.parse(point).x]) };
  for (const report of [
    template(
      db('parcels')
        .where(filters)
        .where(search(['name', 'note']))
        .orderBy(filters),
      { key: 'id' },
    ),
    template(
      db('parcels').select(by).sum('amount as total').groupBy(by).having(placeholder('total_gt')).orderBy(by),
      { key: ['status', 'month'] },
    ),
    template(
      db('parcels')
        .whereBetween('sent_on', [value('from'), value('until')])
        .modify(limit('top')),
    ),
    template(db('parcels').where(placeholder('amount_near')), { predicates }),
    template(
      db.raw('select id from parcels where sent_on > :since and id in (:ids) and name = :name limit :top;', {
        since: value('since', 'string'),
        ids: value('ids', 'integer'),
        name: value('name', z.string().email()),
        top: value('top'),
      }),
    ).with({ since: '2024-01-01' }),
    template(joined(db).select('*').where(placeholder('region')).orderBy(placeholder('amount'))),
    template(joined(db).select('parcels.*'), { key: 'id' }),
  ])
    t.deepEqual(
      (await report.check()).filter(({ param }) => param !== 'since'),
      [],
    );
});

test('a misspelt column is reported once, with its line and the right name', async (t, db) => {
  const misspelt = fields({ name: 'string', amuont: 'integer' });
  const report = template(db('parcels').where(misspelt).orderBy(misspelt), { key: 'id' });
  const problem = await expectProblem(t, report, 'query_fails amuont', /amuont.*Did you mean amount\?$/);
  t.is(problem.severity, 'error');
  t.regex(lineAt(problem), /const misspelt = fields/);
  t.notRegex(problem.message, /explain|prepare|select /i);
  await t.throwsAsync(report.run('amuont=1'), { any: true });
});

test('each mistake is found beside the others', async (t, db) => {
  const report = template(
    db('depots')
      .where(fields({ nmae: 'string', region: 'string', parcels: many(parcelsOf(db), { stauts: 'string' }) }))
      .where(search(['name', 'regoin']))
      .orderBy(fields({ name: 'string', size: 'integer' })),
    { key: 'number' },
  );
  const problems = await report.check();
  t.deepEqual(
    problems.map(({ param }) => param),
    ['nmae', 'parcels_stauts', 'search', 'order', null],
  );
  t.regex(problems[1].message, /Did you mean status/);
  t.regex(problems[3].message, /order=size/);
  t.regex(problems[4].message, /key/);
});

test('a mistake in a relation is reported under the relation, and not under each field', async (t, db) => {
  const specs = { name: 'string', amount: { type: 'integer', aggregates: ['sum'] } };
  for (const query of [
    db('parcels').whereRaw('parcels.depot = depots.id'),
    db('parcel').whereRaw('parcel.id = depots.id'),
  ]) {
    const related = fields({ parcels: many(query, specs) });
    t.deepEqual(await found(template(db('depots').where(related).orderBy(related))), ['query_fails parcels']);
  }
});

test('an unknown suffix gets the predicate that was meant', async (t, db) => {
  for (const [name, advice] of [
    ['amount_ge', /Write amount_gte/],
    ['name_lik', /Write name_like/],
  ])
    await expectProblem(t, template(db('parcels').where(placeholder(name))), `query_fails ${name}`, advice);
});

test("an aggregate's alias in WHERE is sent to HAVING", async (t, db) => {
  const totals = db('parcels').select('status').sum('amount as total').groupBy('status');
  const report = template(totals.where(placeholder('total_gt')).where(placeholder('total_lt')));
  const [problem] = await report.check();
  t.like(problem, { code: 'query_fails', param: 'total_gt' });
  t.regex(problem.message, /having\(\)/);
  t.deepEqual(await found(report), ['query_fails total_gt']);
});

test('a choice that is not in GROUP BY is found where the database refuses it', async (t, db, engine) => {
  for (const [required, defaults] of [[false], [true], [false, { by: 'name' }]]) {
    const by = choice('by', { status: 'status', name: 'name' }, { required });
    const report = template(db('parcels').select(by).sum('amount as total'), { defaults });
    const isRefused = await report.run('by=status').then(
      () => false,
      () => true,
    );
    if (engine.name === 'postgres' || (await isMysqlItself(db, engine))) t.true(isRefused);
    if (isRefused) await expectProblem(t, report, 'query_fails by', /Put the choice by into groupBy/);
    else t.deepEqual(await found(report), []);
  }
});

test('a key that two tables have is reported at the template, also if only the page fails', async (t, db) => {
  for (const columns of [['amount', 'region'], ['parcels.id']]) {
    const ambiguous = template(joined(db).select(columns), { key: 'id' });
    const works = await ambiguous.page('').then(
      () => true,
      () => false,
    );
    if (works) t.deepEqual(await found(ambiguous), []);
    else
      t.regex(
        lineAt(await expectProblem(t, ambiguous, 'query_fails null', /key: 'parcels.id'/)),
        /= .*template\(/,
      );
  }
});

test('a mistake in the query itself is one problem', async (t, db) => {
  const filters = fields({ name: 'string', amount: 'integer' });
  await expectProblem(t, template(db('parcel').where(filters)), 'query_fails null', /query itself.*parcel/);
  await expectProblem(
    t,
    template(db('parcels').select('nmae').where(filters)),
    'query_fails null',
    /mean name/,
  );
});

test('a required, fixed or default parameter takes the blame, and hides no other mistake', async (t, db) => {
  const query = (options) =>
    db('parcels')
      .where(placeholder('tennant', options))
      .where(fields({ nmae: 'string', id: 'integer' }));
  for (const report of [
    template(query({ required: true })),
    template(query({})).with({ tennant: 1 }),
    template(query({}), { defaults: { tennant: 1 } }),
  ])
    t.deepEqual(await found(report), ['query_fails tennant', 'query_fails nmae']);
  const sorted = db('parcels')
    .where(placeholder('nmae'))
    .orderBy(fields({ size: 'integer', id: 'integer' }));
  t.deepEqual(await found(template(sorted, { defaults: { order: 'size' } })), [
    'query_fails nmae',
    'query_fails order',
  ]);
  const show = choice('show', { size: 'size', name: 'name' });
  const shown = template(db('parcels').select('id', show).where(placeholder('nmae')), {
    defaults: { show: 'size' },
  });
  t.deepEqual(await found(shown), ['query_fails show', 'query_fails nmae']);
});

test('each option, each value of a flag and what stands in them is tried', async (t, db) => {
  const report = template(
    db('parcels')
      .where(
        choice('scope', { big: db.raw('amount > 9'), old: db.raw('age > 9'), named: placeholder('nmae') }),
      )
      .modify(flag('on', (q) => q.whereNull('gone_on').where(placeholder('amount'))))
      .modify(
        flag(
          'off',
          (q) => q.where(placeholder('stauts')),
          (q) => q.whereNull('lost_on'),
        ),
      ),
  );
  t.deepEqual(
    (await found(report)).sort(),
    ['nmae', 'off', 'on', 'scope', 'stauts'].map((name) => `query_fails ${name}`),
  );
});

test('a parameter in two places is reported at the one that is wrong', async (t, db) => {
  const right = placeholder('amount_gt', 'integer');
  const wrong = placeholder('amount_gt', 'integer');
  const report = template(
    db('parcels')
      .where(right)
      .whereIn('depot_id', db('depots').select('id').where(placeholder('id')))
      .select('id')
      .union(db('depots').select('id').where(wrong)),
  );
  t.regex(lineAt(await expectProblem(t, report, 'query_fails amount_gt', /amount/)), /const wrong/);
});

test('a join that one parameter adds makes the column of another ambiguous', async (t, db) => {
  const join = (q) => q.join('depots', 'depots.id', 'parcels.depot_id');
  for (const joining of [flag('region', join), optional((q) => join(q).where(placeholder('region')))]) {
    const report = template(
      db('parcels')
        .select('amount')
        .modify(joining)
        .where(fields({ amount: 'integer', name: 'string' })),
    );
    await expectProblem(t, report, 'query_fails name', /with name and region.*column: 'parcels.name'/);
    await t.throwsAsync(report.run('region=1&name=Lamp'), { any: true });
  }
});

test('raw SQL and writes are checked too', async (t, db) => {
  const filters = fields({ id: 'integer', nmae: 'string' });
  for (const query of [
    db.raw('select id from parcels where tenant = ? and ?', [value('tenant', 'integer'), filters]),
    db('parcels')
      .where(filters)
      .update({ amount: value('amount', 'integer') }),
    db.raw('delete from parcels where ?', [filters]),
  ])
    t.deepEqual(await found(template(query)), ['query_fails nmae']);
  t.deepEqual(await found(template(db('parcels').where(placeholder('idd')).del())), ['query_fails idd']);
});

test('a custom predicate with a mistake is reported once', async (t, db) => {
  const predicates = { sounds: (column, text) => db.raw('no_such_function(??) = ?', [column, text]) };
  const report = template(db('parcels').where(fields({ name: 'string', note: 'string' })), { predicates });
  await expectProblem(t, report, 'query_fails name', /name_sounds.*no_such_function/);
});

test.on('sqlite', 'mysql')('a full-text search with no index is found', async (t, db) => {
  const box = search(['name'], { fullText: { table: 'parcels_fts' } });
  await expectProblem(
    t,
    template(db('parcels').where(box).orderBy(box)),
    'query_fails search',
    /parcels_fts|FULLTEXT/,
  );
});

test.on('postgres', 'mysql')(
  'names go through wrapIdentifier and withSchema',
  async (t, _db, { config, schema }) => {
    if (config.client.name) return t.pass();
    const db = knex({ ...config, wrapIdentifier: snake, postProcessResponse: (rows) => ({ rows }) });
    t.teardown(() => db.destroy());
    const filters = fields({ sentOn: 'date', depotId: 'date', isGone: 'boolean' });
    t.deepEqual(await found(template(db('parcels').withSchema(schema).where(filters)), { indexes: true }), [
      'query_fails isGone',
      'wrong_type depotId',
      'no_index sentOn',
    ]);
  },
);
