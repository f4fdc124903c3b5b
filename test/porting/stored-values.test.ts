// Columns that hold something else than what a request sends: the number of an enum, or the bytes of a UUID.
import test from 'ava';
import { fields, many, placeholder, template, value } from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import { allPages, expectIds, ids, misplaced, refuses, sequence } from '../support/assertions.js';
import { seedComments } from '../support/data/comments.js';
import { offline, onDatabases, rolledBack } from '../support/databases.js';

const UUIDS = [
  '0190a1b2-c3d4-7e5f-8a9b-0c1d2e3f4a5b',
  '8f14e45f-ceea-467f-a0e6-ffffffff0001',
  '00000000-0027-5c00-8000-000000000000',
];

async function seedDevices(db, { name }) {
  await db.schema.createTable('devices', (table) => {
    table.integer('id').primary();
    table.integer('user_id');
    table.specificType('kind', 'char(2)');
    table.json('specs');
    for (const column of ['plain', 'ordered']) table.uuid(column, { useBinaryUuid: true });
  });
  const stored = (uuid, isOrdered) => (uuid && name !== 'postgres' ? db.fn.uuidToBin(uuid, isOrdered) : uuid);
  const rows = [UUIDS[0], UUIDS[1], UUIDS[2], UUIDS[1], null].map((uuid, i) => ({
    id: i + 1,
    user_id: [7, 7, 8, 9, 9][i],
    kind: ['p', 't', 'p', 'x', null][i],
    specs: JSON.stringify({ level: i % 2, levels: [0, i] }),
    plain: stored(uuid, false),
    ordered: stored(uuid, true),
  }));
  await db('devices').insert(rows);
}

const onEach = onDatabases(seedComments, seedDevices);

const STATUS = { choices: { draft: 0, live: 1, 'taken down': 2, spam: 3 } };
const statuses = (db, options) =>
  template(
    db('comments')
      .select('id')
      .where(fields({ status: { ...STATUS, nullAs: 'none' } })),
    options,
  );

onEach('every predicate and syntax takes the names of choices', async (t, db) => {
  const report = statuses(db);
  const cases = [
    ['status=draft', [2, 7]],
    ['status=LIVE&status=none', [1, 3, 5, 6]],
    ['status_not_eq=live', [2, 4, 7]],
    ['status_in=taken down', [4]],
    ['status_not_in=draft,taken down', [1, 3, 5]],
    ['status_not_eq_all[]=draft&status_not_eq_all[]=live', [4]],
    ['status_gte=live', [1, 3, 4, 5]],
    ['status_between=draft..live', [1, 2, 3, 5, 7]],
    ['status_blank=true', [6]],
    [{ or: [{ status: { lt: 'live' } }, { not: { status: ['draft', 'live'] } }] }, [2, 4, 7]],
    [{ filter: 'status != "taken down" and status != draft' }, [1, 3, 5]],
  ];
  await expectIds(t, report, cases);
  await expectIds(
    t,
    report,
    cases.map(([params, expected]) => [report.toQueryString(params), expected]),
  );
  t.is(report.toQueryString('status=Live'), 'status=live');
  for (const params of ['status=1', { status: 0 }, 'status=toString'])
    refuses(t, report, params, /one of draft, live, taken down, spam/);
  refuses(t, report, 'status_like=li', /uses a predicate that status does not take/);
});

onEach('with(), defaults, value() and writes take the names too', async (t, db) => {
  t.deepEqual(await ids(statuses(db).with({ status: 'draft' })), [2, 7]);
  t.deepEqual(await ids(statuses(db, { defaults: { status_gt: 'live' } })), [4]);
  misplaced(t, () => statuses(db).with({ status: 1 }), /one of draft/);
  const state = value('state', STATUS);
  for (const query of [
    db('comments').select('id').where('status', state),
    db.raw('select id from comments where status in (?)', [state]),
    db('comments')
      .select('id')
      .where(placeholder('state', { ...STATUS, column: 'status' })),
  ])
    t.deepEqual(
      (await template(query).page('state=taken down')).results.map(({ id }) => id),
      [4],
    );
  const custom = statuses(db, {
    predicates: { above: (column, least) => db.raw('?? > ?', [column, least]) },
  });
  t.deepEqual(await ids(custom, 'status_above=live'), [4]);
  await rolledBack(db, async (transaction) => {
    await template(db('comments').where('id', 1).update({ status: state })).run('state=spam', {
      transaction,
    });
    t.deepEqual(await transaction('comments').where('status', 3).pluck('id'), [1]);
  });
});

onEach('facets have the names, also at 0 and past their size', async (t, db) => {
  const report = statuses(db);
  const counts = (facet) => facet.map(({ value, count }) => `${value} ${count}`);
  t.deepEqual(counts((await report.facets('', ['status'])).status), [
    'live 3',
    'draft 2',
    'taken down 1',
    'none 1',
  ]);
  const { status } = await report.facets('status=spam', ['status'], { size: 1, zeros: true });
  t.deepEqual(counts(status), ['live 3', 'draft 2', 'taken down 1', 'spam 0']);
  const open = fields({
    archived: { choices: { shown: false, hidden: true } },
    status: { choices: { draft: 0, new: 0, live: 1 } },
    body: 'string',
  });
  const both = await template(db('comments').where(open)).facets('body_like=l', ['archived', 'status'], {
    zeros: true,
  });
  t.deepEqual(counts(both.archived), ['shown 2', 'hidden 2']);
  t.deepEqual(counts(both.status), ['draft 2', 'live 1', '2 1']);
});

onEach('choices hold in relations, aggregates, JSON and lists', async (t, db) => {
  const LEVEL = { low: 0, high: 1, top: 4 };
  const devices = many(db('devices').whereRaw('user_id = users.id'), {
    kind: { choices: { phone: 'p', tablet: 't' } },
    level: { column: 'specs', path: 'level', choices: LEVEL, aggregates: ['max', 'sum'] },
    levels: { column: 'specs', path: 'levels', list: 'json', choices: LEVEL },
  });
  const report = template(db('users').select('id').where(fields({ devices })));
  await expectIds(t, report, [
    ['devices_kind=tablet', [7]],
    ['devices_kind_not_eq=phone', [9]],
    ['devices_kind_eq_all[]=phone&devices_kind_eq_all[]=tablet', [7]],
    ['devices_level=high', [7, 9]],
    ['devices_level_max=low', [8]],
    ['devices_level_sum=1', [7, 9]],
    ['devices_levels=top', [9]],
  ]);
  refuses(t, report, 'devices_kind_gt=phone', /does not take/);
  t.like(await report.facets('', ['devices_kind'], { size: 2 }), {
    devices_kind: [
      { value: 'phone', count: 2 },
      { value: 'tablet', count: 1 },
    ],
  });
});

test('descriptions, schemas and other targets use the names', (t) => {
  const report = statuses(offline());
  t.like(report.describe(), [{ type: 'string', choices: ['draft', 'live', 'taken down', 'spam'] }]);
  for (const schema of [report.jsonSchema(), report.openApi()])
    t.regex(JSON.stringify(schema), /"enum":\["draft","live","taken down","spam"\]/);
  const body = elasticsearch.template({ query: { bool: { filter: [fields({ status: STATUS })] } } });
  t.deepEqual(body.grind('status=live').query.bool.filter, [{ term: { status: 1 } }]);
});

test('choices may be an enum, and bad ones are a TemplateError', (t) => {
  const compiledEnum = { 0: 'Draft', 1: 'Live', Draft: 0, Live: 1 };
  const report = template(offline()('posts').where(placeholder('status', { choices: compiledEnum })));
  t.deepEqual(report.describe()[0].choices, ['Draft', 'Live']);
  for (const choices of [{}, ['draft'], 'draft', { '': 1 }])
    misplaced(t, () => placeholder('status', { choices }), /needs an object of names/);
  for (const choices of [{ a: 1, b: 'b' }, { a: null }, { a: NaN }])
    misplaced(t, () => fields({ status: { choices } }), /all text, all numbers or all booleans/);
  misplaced(t, () => value('status', { ...STATUS, type: 'string' }), /need the type 'integer'/);
});

for (const [column, storage] of [
  ['plain', 'binary'],
  ['ordered', 'binary-ordered'],
]) {
  const uid = { type: 'uuid', storage };

  onEach(`a UUID is found in the storage ${storage}`, async (t, db) => {
    const open = fields({ uid: { ...uid, column } });
    const report = template(db('devices').select('id').where(open).orderBy(open), { key: 'id' });
    await expectIds(t, report, [
      [{ uid: UUIDS[0].toUpperCase() }, [1]],
      [`uid_in=${UUIDS[1]},${UUIDS[2]}`, [2, 3, 4]],
      [{ uid_not_eq: UUIDS[1] }, [1, 3]],
      ['uid_null=true', [5]],
    ]);
    t.deepEqual(await ids(report.with({ uid: UUIDS[2] })), [3]);
    const paged = await allPages(report, { order: 'uid' }, 1);
    t.deepEqual(
      paged.map(({ id }) => id),
      await sequence(report, 'order=uid'),
    );
    const raw = template(
      db('devices')
        .select('id')
        .whereRaw('?? in (?)', [column, value('uid', uid)]),
    );
    t.deepEqual(await ids(raw, { uid: [UUIDS[0], UUIDS[2]] }), [1, 3]);
    await rolledBack(db, async (transaction) => {
      const edit = template(
        db('devices')
          .where('id', 5)
          .update({ [column]: value('uid', uid) }),
      );
      await edit.run({ uid: UUIDS[0] }, { transaction });
      t.is(await report.count({ uid: UUIDS[0] }, { transaction }), 2);
    });
  });

  onEach(`a facet gives the storage ${storage} back as text`, async (t, db) => {
    const report = template(
      db('devices').where(fields({ [column]: uid, id: 'integer', user_id: 'integer' })),
    );
    for (const names of [[column], [column, 'user_id']]) {
      t.deepEqual((await report.facets('id_not_eq=3', names))[column], [
        { value: UUIDS[1], count: 2 },
        { value: UUIDS[0], count: 1 },
        { value: null, count: 1 },
      ]);
    }
    const devices = many(db('devices').whereRaw('user_id = users.id'), { uid: { ...uid, column } });
    const ofChildren = await template(db('users').where(fields({ devices }))).facets('', ['devices_uid'], {
      size: 1,
    });
    t.deepEqual(ofChildren.devices_uid, [{ value: UUIDS[1], count: 2 }]);
  });
}

test('a binary storage needs the type uuid', (t) => {
  for (const type of [undefined, 'string', { '~standard': { validate: (value) => ({ value }) } }])
    misplaced(t, () => value('id', { type, storage: 'binary' }), /needs the type uuid/);
});
