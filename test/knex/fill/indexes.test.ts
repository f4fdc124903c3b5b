// Each database's own plan says that the index of the manual is used.
import { fields, many, template } from 'knex-grinder';
import { rowsOf } from '../../support/assertions.js';
import { onDatabases, rolledBack } from '../../support/databases.js';

const test = onDatabases(async (db, { name }) => {
  await db.raw(
    `create table events (id integer primary key, at ${name === 'mysql' ? 'datetime' : 'timestamp'}, parent_id int, email varchar(60))`,
  );
  const rowAt = (id) => ({
    id,
    at: new Date(Date.UTC(2024, 0, 1, id)).toISOString().slice(0, 19).replace('T', ' '),
    parent_id: id >> 1,
    email: `${['kim', 'ian', 'user'][id % 3]}${id}@example.test`,
  });
  await db.batchInsert(
    'events',
    Array.from({ length: 6_000 }, (_, id) => rowAt(id)),
    200,
  );
  const email = {
    sqlite: 'email collate nocase',
    postgres: 'lower(email) text_pattern_ops',
    mysql: 'email',
  }[name];
  for (const [index, columns] of [
    ['by_email', email],
    ['by_at', 'at, id'],
    ['by_parent', 'parent_id'],
  ])
    await db.raw(`create index ${index} on events (${columns})`);
  await db.raw(name === 'mysql' ? 'analyze table events' : 'analyze events');
});

/** The plan of the last query that `ask` sends. */
async function planOf(db, name, ask) {
  let last;
  const note = ({ sql, bindings }) => (last = { sql: sql.replace(/\$\d+/g, '?'), bindings });
  db.on('query', note);
  await ask().finally(() => db.off('query', note));
  const steps = rowsOf(
    await db.raw(
      `explain ${{ sqlite: 'query plan', mysql: 'format=traditional' }[name] ?? ''} ${last.sql}`,
      last.bindings,
    ),
  );
  return steps
    .map((step) =>
      name === 'mysql' ? `${step.type} ${step.key} ${step.Extra}` : (step.detail ?? step['QUERY PLAN']),
    )
    .join('\n');
}

const SCANS = /SCAN events$|Seq Scan|^ALL /m;
const SORTS = /TEMP B-TREE|Sort|filesort/;

function reportOf(db, options) {
  const children = many(db('events as child').whereRaw('child.parent_id = events.id'), { id: 'integer' });
  const open = fields({ id: 'integer', at: 'datetime', email: 'string', children });
  return template(db('events').where(open).orderBy(open), options);
}

async function expectIndex(t, db, name, params, index) {
  const plan = await planOf(db, name, () => reportOf(db, { timeZone: 'Europe/Paris' }).run(params));
  t.true(plan.includes(index) && !SCANS.test(plan), `${params}: ${plan}`);
}

test('an index serves a whole text and a prefix', async (t, db, { name }) => {
  for (const params of [
    'ieq=USER77@example.test',
    'ieq=Kim78@example.test',
    'start=User77',
    'start=ian77',
    'start=kim77',
  ])
    await expectIndex(t, db, name, `email_${params}`, 'by_email');
});

test('an index serves days, spans, lists and relations', async (t, db, { name }) => {
  for (const [params, index] of [
    ['at=2024-03-01', 'by_at'],
    ['at_between=2024-03-01T10:00Z..2024-03-02', 'by_at'],
    ['id_in=5,6,7&children_count_gt=0', 'by_parent'],
    ['id_in=5,6,7&children[where][id_gt]=3&children[count]=2', 'by_parent'],
  ])
    await expectIndex(t, db, name, params, index);
});

test('newest first reads the index backwards, on the first page and by cursor', async (t, db, { name }) => {
  const report = reportOf(db, { key: 'id', keyOrder: 'follow', perPage: 5 });
  const { meta } = await report.page('order=-at');
  for (const after of [undefined, meta.next_cursor]) {
    const plan = await planOf(db, name, () => report.page({ order: '-at', after }, { count: false }));
    t.true(plan.includes('by_at') && !SORTS.test(plan), plan);
  }
});

test('a count has no sort, and a page of groups reads the table once', async (t, db, { name }) => {
  t.notRegex(await planOf(db, name, () => reportOf(db, { key: 'id' }).count('order=email')), SORTS);
  const groups = template(db('events').select('parent_id').count('* as n').groupBy('parent_id'), {
    key: 'parent_id',
  });
  await groups.page('');
  let sent = '';
  const note = ({ sql }) => (sent += sql);
  db.on('query', note);
  await groups.page('page=2').finally(() => db.off('query', note));
  // MariaDB and MySQL count in a second query.
  t.is(sent.match(/events/g).length, name === 'mysql' ? 2 : 1);
});

test.on('mysql')('a page with no key is in the order of the primary key', async (t, db, { name }) => {
  t.notRegex(await planOf(db, name, () => reportOf(db).page('', { count: false })), SORTS);
});

test.on('postgres')('a trigram index serves a part of a text', (t, db, { name }) =>
  rolledBack(db, async (transaction) => {
    await transaction.raw('create extension if not exists pg_trgm');
    await transaction.raw('create index by_trigrams on events using gin (email gin_trgm_ops)');
    await transaction.raw('set local enable_seqscan = off');
    for (const params of ['email_cont=ER77', 'email_end=77@example.test'])
      t.regex(await planOf(transaction, name, () => reportOf(transaction).run(params)), /by_trigrams/);
  }),
);
