import { fields, fieldsOf, many, placeholder as p, search, template } from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import * as text from 'knex-grinder/text';
import { allPages, expectIds, firsts, misplaced, refuses, rowsOf } from '../../support/assertions.js';
import { offline, onDatabases, rolledBack } from '../../support/databases.js';

const DOCS = [
  {
    size: { width: 40 },
    tags: ['a', 'b'],
    scores: [1, 9],
    ok: true,
    name: 'Zoë 😀',
    day: '2024-02-29',
    at: '2024-03-10T23:30:00-05:00',
    opens: '09:00',
  },
  {
    size: { width: 500.5 },
    tags: ['b', 7, null],
    scores: [5],
    ok: false,
    name: 'zoe',
    day: '2024-03-01T10:00:00Z',
    at: '2024-03-10 12:00:00',
    opens: '14:00:30',
  },
  {
    size: { width: 5 },
    tags: [],
    scores: ['5'],
    ok: 'true',
    name: 7,
    day: '2023-02-29',
    at: 'now',
    opens: '25:00',
    lines: [{ sku: 'x' }],
  },
  {
    size: { width: 'wide' },
    tags: 'a',
    scores: { a: 5 },
    ok: 1,
    name: null,
    day: 20240229,
    at: '2024-03-10T12:00:00.5Z',
  },
  null,
  [1],
];
const NAMES = ['Luís', 'LUIS', 'Łódź', 'Ødegård', 'Йод', null];

const test = onDatabases(async (db, { name }) => {
  await db.raw(
    `create table things (id int primary key, value ${name === 'postgres' ? 'jsonb' : 'json'}, name varchar(20), opens time, rank_n int)`,
  );
  const opens = ['09:00:00', '14:00', '14:00:01', null, '00:00:00', '23:59:59'];
  await db('things').insert(
    DOCS.map((doc, i) => ({
      id: i + 1,
      value: doc && JSON.stringify(doc),
      name: NAMES[i],
      opens: opens[i],
      rank_n: i < 4 ? i : null,
    })),
  );
});

const at = (path, type, more) => ({ column: 'value', path, type, ...more });
const IN_JSON = {
  width: at('size.width', 'number'),
  ok: at('ok', 'boolean'),
  label: at('name', 'string'),
  day: at('day', 'date'),
  at: at('at', 'datetime'),
  opens: at('opens', 'time'),
  sku: at('lines[0].sku', 'string'),
  tags: at('tags', 'string', { list: 'json' }),
  scores: at('scores', 'integer', { list: 'json' }),
};

function things(db, spec, options = {}) {
  const open = fields(spec);
  return template(db('things').select('id').where(open).orderBy(open), { key: 'id', ...options });
}

test('a path is a value of its type, or NULL', async (t, db) => {
  await expectIds(t, things(db, IN_JSON), [
    ['width_gt=30', [1, 2]],
    ['width_in=5,500.5', [2, 3]],
    ['width_null=1', [4, 5, 6]],
    ['ok=true', [1]],
    ['ok_not_null=1', [1, 2]],
    ['label=zoe', [2]],
    ['label=Zoë 😀', [1]],
    ['label_start=ZO', [1, 2]],
    ['label_blank=1', [3, 4, 5, 6]],
    ['day_lte=2024-03-01', [1, 2]],
    ['day_not_null=1', [1, 2]],
    ['at=2024-03-11', [1]],
    ['at_gt=2024-03-10T12:00Z', [1, 4]],
    ['opens_gte=9 am', [1, 2]],
    ['opens=09:00', [1]],
    ['sku=x', [3]],
  ]);
  for (const [order, expected] of [
    ['width_nulls_last', [3, 1, 2, 4, 5, 6]],
    ['-at_nulls_last', [1, 4, 2, 3, 5, 6]],
    ['-scores_count', [1, 2, 3, 4, 5, 6]],
  ]) {
    t.deepEqual(firsts(await allPages(things(db, IN_JSON), { order }, 1)), expected);
  }
});

test('a list is a many of its items', async (t, db) => {
  const report = things(db, IN_JSON);
  await expectIds(t, report, [
    ['tags=a', [1]],
    ['tags_in=a&tags_in=b', [1, 2]],
    ['tags_eq_all=a&tags_eq_all=b', [1]],
    ['tags_not_eq=a', [2, 3, 4, 5, 6]],
    ['not[tags]=a', [2, 3, 4, 5, 6]],
    ['tags=7', []],
    ['tags_cont=A', [1]],
    ['tags_count_gt=2', [2]],
    ['tags[count]=0', [3, 4, 5, 6]],
    ['tags_present=1', [1, 2]],
    ['scores=5', [2]],
    ['scores_gt=2&scores_lt=8', [2]],
    ['scores[start]=2&scores[end]=8', [2]],
    ['scores[every][gt]=2', [2, 4, 5, 6]],
  ]);
  t.deepEqual(report.toSQL(report.toQueryString('scores[none][gt]=2')), report.toSQL('scores[none][gt]=2'));
  await expectIds(t, template(db('things').select('id').where(p('tag_eq_all', IN_JSON.tags))), [
    ['tag_eq_all=b', [1, 2]],
  ]);
  const later = many(db('things as later').whereRaw('later.id > things.id'), {
    tags: IN_JSON.tags,
    width: IN_JSON.width,
  });
  await expectIds(t, things(db, { later }), [
    ['later_tags=b', [1]],
    ['later_width_lt=9&later_tags_count=0', [1, 2]],
  ]);
});

test('a time of day', async (t, db) => {
  const report = template(
    db('things')
      .select('id')
      .where(await fieldsOf(db, 'things', ['opens'])),
  );
  await expectIds(t, report, [
    ['opens=2:00 pm', [2]],
    ['opens_gt=2pm', [3, 6]],
    ['opens_between=12 am,9:00', [1, 5]],
    ['opens_gt=14:00:00.5', [3, 6]],
  ]);
  for (const bad of ['soon', '24:00', '14', '13 pm', '2024-01-01'])
    refuses(t, report, { opens: bad }, /time of day/);
});

test('accents are ignored on both sides, and ieq takes the whole text', async (t, db) => {
  const blind = things(db, { name: { type: 'string', accents: 'ignore' } });
  await expectIds(t, blind, [
    ['name_cont=luis', [1, 2]],
    ['name_ieq=LUÍS', [1, 2]],
    ['name_start=lodz', [3]],
    ['name_not_end=gard', [1, 2, 3, 5]],
    ['name_cont=иод', []],
    [{ name_cont_any: [...Array.from({ length: 20 }, (_, i) => `x${i}`), 'odeg'] }, [4]],
    [{ name_cont: 'o'.repeat(200) }, []],
  ]);
  refuses(t, blind, { name_cont: 'o'.repeat(201) }, /200 characters/);
  await expectIds(
    t,
    template(
      db('things')
        .select('id')
        .where(search(['name'], { accents: 'ignore' })),
    ),
    [['search=ÓDZ', [3]]],
  );
  await expectIds(t, things(db, { name: 'string' }), [
    ['name_ieq=luis', [2]],
    ['name_ieq=LUÍS', [1]],
    ['name_ieq=luí', []],
    ['name_ieq=l%25', []],
    ['name_not_ieq=йОД', [1, 2, 3, 4]],
  ]);
});

test('ieq gives way to a name that a query could have had', async (t, db) => {
  const source = () => db.from(db('things').select('id', 'rank_n as rank_ieq').as('t')).select('id');
  await expectIds(t, template(source().where(p('rank_ieq', 'integer'))), [['rank_ieq=1', [2]]]);
  await expectIds(t, template(source().where(fields({ rank_ieq: 'integer' }))), [['rank_ieq=1', [2]]]);
  await expectIds(t, template(source(), { unknown: 'apply' }), [[{ rank_ieq: 1 }, [2]]]);
  await expectIds(t, template(db('things').select('id').where(p('name_ieq'))), [['name_ieq=luis', [2]]]);
});

test('a word can mean NULL', async (t, db) => {
  const report = things(db, { rank_n: { type: 'integer', nullAs: 'none' } });
  await expectIds(t, report, [
    ['rank_n=none', [5, 6]],
    ['rank_n_in=1,none', [2, 5, 6]],
    ['rank_n_not_in=1,none', [1, 3, 4]],
    ['rank_n_not_eq=none', [1, 2, 3, 4]],
  ]);
  refuses(t, report, 'rank_n_gt=none', /whole number/);
  t.is(report.toQueryString('rank_n_in=1,none'), 'rank_n_in=1&rank_n_in=none');
});

test.on('postgres')('arrays and money, with their indexes', (t, db) =>
  rolledBack(db, async (transaction) => {
    await transaction.raw(`create type hue as enum ('red', 'blue');
      create table posts (id int, tags varchar[], ids int[], hues hue[], price money, doc jsonb);
      insert into posts values (1, '{a,b}', '{1,2}', '{red}', '5', '{"tags":["a"]}'), (2, '{b}', '{3}', '{}', '70000', null), (3, null, null, null, null, null);
      create index by_tags on posts using gin (tags); create index by_doc on posts using gin (doc); set local enable_seqscan = off`);
    const labels = fields({ labels: { ...IN_JSON.tags, column: 'doc' } });
    const report = template(
      transaction('posts')
        .select('id')
        .where(await fieldsOf(transaction, 'posts', ['tags', 'ids', 'hues', 'price']))
        .where(labels),
    );
    await expectIds(t, report, [
      ['tags=b', [1, 2]],
      ['tags_not_eq=a', [2, 3]],
      ['ids_gt=2', [2]],
      ['ids_in=3,99999999999', [2]],
      ['hues=red', [1]],
      ['tags_count=0', [3]],
      ['price_in=70000,80000', [2]],
    ]);
    for (const name of ['tags', 'labels']) {
      for (const params of [
        { [name]: 'a' },
        { [`${name}_in`]: ['a', 'c'] },
        { [`${name}_eq_all`]: ['a', 'b'] },
      ]) {
        t.regex(
          JSON.stringify(rowsOf(await transaction.raw('explain ?', [report.grind(params)]))),
          /Index Scan on by_/,
        );
      }
    }
  }),
);

test.on('sqlite')('other engines take what they can express, and refuse the rest', (t) => {
  const body = elasticsearch.template({
    query: fields({ width: IN_JSON.width, tags: { type: 'string', list: 'json' } }),
  });
  t.deepEqual(body.grind('width=3').query, { term: { 'value.size.width': 3 } });
  t.deepEqual(body.grind('tags=a').query, { term: { tags: 'a' } });
  misplaced(t, () => elasticsearch.template({ query: search(['a'], { accents: 'ignore' }) }), /accents/);
  misplaced(t, () => text.template(text.esql`FROM t ${text.where(fields({ tags: IN_JSON.tags }))}`), /list/);
  misplaced(t, () => template(offline('oracledb')('t').where(fields({ width: IN_JSON.width }))), /path/);
  misplaced(
    t,
    () => template(offline('sqlite3')('t').where(fields({ a: { type: 'string', list: 'array' } }))),
    /array/,
  );
  for (const path of ["a'b", 'a..b', '$.a', 'a?', ''])
    misplaced(t, () => fields({ a: at(path, 'string') }), /path/);
  misplaced(t, () => fields({ a: { path: 'b' } }), /type/);
});
