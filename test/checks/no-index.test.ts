import { fields, many, one, placeholder, search, template, value } from 'knex-grinder';
import { depots, found } from '../support/data/depots.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases();

const INDEXES = { indexes: true };

/** Each test makes indexes, so each has new tables. */
const onNewTables = (declare) => (title, body) =>
  declare(title, async (t, db, engine) => {
    await db.raw('drop view if exists all_parcels');
    await db.schema.dropTableIfExists('parcels').dropTableIfExists('depots');
    await depots(db);
    return body(t, db, engine);
  });
const each = onNewTables(test);

/** Runs each CREATE INDEX by itself, and checks that it removes its warning. Returns the indexes' columns. */
async function followAdvice(t, db, report, expected) {
  const problems = await report.check(INDEXES);
  t.deepEqual(
    problems.map(({ code, param }) => `${code} ${param}`),
    expected.map((param) => `no_index ${param}`),
  );
  const statements = problems.map(({ message }) => /CREATE INDEX .*/.exec(message)[0]);
  for (const [i, sql] of statements.entries()) {
    await db.raw(sql);
    t.deepEqual(await report.check(INDEXES), problems.slice(i + 1), sql);
  }
  return statements.map((sql) => /\((.*)\)$/.exec(sql)[1].replace(/["`]/g, ''));
}

each('filters, sorts and relations get an index that removes the warning', async (t, db) => {
  const filters = fields({
    id: 'integer',
    name: 'string',
    parcels: many(db('parcels').whereRaw('parcels.depot_id = depots.id'), { amount: 'integer' }),
  });
  const report = template(db('depots').where(filters).orderBy(filters).orderBy(placeholder('region')), {
    key: 'id',
  });
  t.deepEqual(await found(report), []);
  t.deepEqual(await followAdvice(t, db, report, ['name', 'parcels', 'order']), [
    'name, id',
    'depot_id',
    'region, id',
  ]);
});

each('long text, prefixes and values in raw SQL get one too', async (t, db) => {
  const query = db.raw('select * from parcels p where ? and ? and ? and (? is null or p.sent_on >= ?)', [
    placeholder('note', 'string'),
    placeholder('name_start', 'string'),
    placeholder('status_ieq', 'string'),
    ...Array(2).fill(value('day', { type: 'date', required: false })),
  ]);
  await followAdvice(t, db, template(query), ['note', 'name_start', 'status_ieq', 'day']);
});

each('an index may start with what every request fixes', async (t, db) => {
  const query = db('parcels')
    .where(placeholder('tenant', 'integer'))
    .where(fields({ amount: 'integer', sent_on: 'date' }));
  await db.raw('create index by_tenant on parcels (tenant, amount)');
  t.deepEqual(await found(template(query), INDEXES), ['no_index amount', 'no_index sent_on']);
  t.deepEqual(await followAdvice(t, db, template(query).with({ tenant: 1 }), ['sent_on']), [
    'tenant, sent_on',
  ]);
  t.deepEqual(
    await found(template(db('parcels').where('tenant', 1).where(placeholder('amount'))), INDEXES),
    [],
  );
});

each('the advice is the same with no rows and with many', async (t, db) => {
  await db.raw('create index by_tenant on parcels (tenant)');
  const report = template(db('parcels').where(fields({ tenant: 'integer', amount: 'integer' })));
  const few = await report.check(INDEXES);
  await db('parcels').del();
  t.deepEqual(await report.check(INDEXES), few);
  await db.batchInsert(
    'parcels',
    Array.from({ length: 2_000 }, (_, id) => ({ id, tenant: 1, amount: id })),
    200,
  );
  t.deepEqual(await report.check(INDEXES), few);
  t.deepEqual(await found(report, INDEXES), ['no_index amount']);
});

each('nothing is said where no index would help, or where that is not known', async (t, db) => {
  await db.raw('create view all_parcels as select * from parcels');
  const amount = placeholder('amount', 'integer');
  const depot = one(db('depots').whereRaw('depots.id = parcels.depot_id'), { region: 'string' });
  for (const query of [
    db('all_parcels').where(amount),
    db('parcels').where(placeholder('status_not_eq')).where(placeholder('is_lost', 'boolean')),
    db('parcels').where(placeholder('twice', { type: 'integer', column: db.raw('amount * 2') })),
    db('parcels')
      .where(placeholder('id', { type: 'integer', required: true }))
      .where(amount),
    db('parcels')
      .where(fields({ depot }))
      .whereNot((q) => q.where(amount)),
    db('parcels')
      .select('status')
      .sum('amount as total')
      .groupBy('status')
      .having(placeholder('total_gt'))
      .orderBy(placeholder('status')),
    db.from(db('parcels').orderBy('id').limit(5).as('first')).where(amount),
    db('depots').whereExists(db('parcels').whereRaw('parcels.id = depots.id').where(amount)),
    db('parcels').select(db.raw('sum(case when ? then 1 end) as n', [amount])),
  ])
    t.deepEqual(await found(template(query), INDEXES), [], String(query));
});

each('a column is followed into a subquery, and each table of a union', async (t, db) => {
  const names = db('parcels').select('name as title').unionAll(db('depots').select('name'));
  await followAdvice(t, db, template(db.from(names.as('names')).where(placeholder('title'))), [
    'title',
    'title',
  ]);
});

onNewTables(test.on('sqlite', 'postgres'))(
  'a partial index counts only beside its condition',
  async (t, db) => {
    await db.raw("create index parcels_amount_index on parcels (amount) where status = 'open'");
    const query = db('parcels').where(placeholder('amount'));
    t.deepEqual(await found(template(query.clone().where('status', 'open')), INDEXES), []);
    await followAdvice(t, db, template(query), ['amount']);
  },
);

test.on('postgres')('a partitioned table is served by the indexes of its partitions', async (t, db) => {
  await db.raw('create table events (tenant int, kind int, size int) partition by list (tenant)');
  await db.raw('create table events_1 partition of events for values in (1)');
  await db.raw('create index on events_1 (kind)');
  await followAdvice(t, db, template(db('events').where(fields({ kind: 'integer', size: 'integer' }))), [
    'size',
  ]);
});

onNewTables(test.on('postgres'))('a list and a full-text search get a GIN index', async (t, db) => {
  await db.raw('alter table parcels add tags text[]');
  await db.raw(
    "create index other_language on parcels using gin (to_tsvector('simple', coalesce(name, '') || ' ' || coalesce(note, '')))",
  );
  const query = db('parcels')
    .where(fields({ tags: { type: 'string', list: 'array' } }))
    .where(search(['name', 'note'], { fullText: { language: 'english' } }));
  await followAdvice(t, db, template(query), ['tags', 'search']);
  await db.transaction(async (transaction) => {
    await transaction.raw('set local enable_seqscan = off');
    const { rows } = await transaction.raw('explain ?', [template(query).grind('search=lamp')]);
    t.regex(JSON.stringify(rows), /parcels_name_note_index/);
  });
});
