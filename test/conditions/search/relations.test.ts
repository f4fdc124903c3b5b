import { fields, many, not, one, search, template } from 'knex-grinder';
import { template as searchBody } from 'knex-grinder/elasticsearch';
import { expectIds, misplaced, refuses } from '../../support/assertions.js';
import { onDatabases, rolledBack } from '../../support/databases.js';

const TABLES = {
  books: [
    'id integer, title varchar(20), shelf_id integer',
    [1, 'Rivers', 1],
    [2, 'Maps of Peru', 2],
    [3, 'Wells', null],
    [4, null, 1],
  ],
  shelves: ['id integer, label varchar(20)', [1, 'Attic'], [2, null]],
  tags: [
    'id integer, book_id integer, name varchar(20), note varchar(20), aliases text',
    [1, 1, 'maps', null, '["charts"]'],
    [2, 1, 'water', 'café', '[]'],
    [77, 3, 'water', 'deep', null],
    [4, 4, null, null, null],
  ],
  votes: ['tag_id integer, remark varchar(20)', [77, 'useful']],
};

const test = onDatabases(async (db) => {
  for (const [table, [columns, ...rows]] of Object.entries(TABLES)) {
    await db.raw(`create table ${table} (${columns})`);
    for (const row of rows) await db.raw(`insert into ${table} values (${row.map(() => '?')})`, row);
  }
});

const tagsOf = (db, specs = { name: 'string' }) => many(db('tags').whereRaw('book_id = books.id'), specs);
const books = (db, box, options) => template(db('books').select('id').where(box), options);
const finds = (t, report, cases) =>
  expectIds(
    t,
    report,
    cases.map(([text, ids]) => [{ search: text }, ids]),
  );

test('each term is in some column or some child, and an excluded one in none', async (t, db) => {
  for (const columns of [
    ['title', tagsOf(db)],
    [tagsOf(db), 'title'],
  ]) {
    await finds(t, books(db, search(columns)), [
      ['maps', [1, 2]],
      ['maps water', [1]],
      ['river WAT', [1]],
      ['"maps water"', []],
      ['-water', [2, 4]],
      ['water -maps', [3]],
      ['', [1, 2, 3, 4]],
    ]);
  }
  await finds(t, books(db, search([tagsOf(db)])), [
    ['maps water', [1]],
    ['-maps', [2, 3, 4]],
  ]);
  await finds(t, books(db, search(['title', tagsOf(db)], { mode: 'any' })), [['peru water -river', [2, 3]]]);
  await finds(t, books(db, not(search([tagsOf(db)]))), [['maps water', [2, 3, 4]]]);
});

test('the text fields of one(), of inner relations and of lists', async (t, db) => {
  const shelf = one(db('shelves').whereRaw('shelves.id = shelf_id'), { label: 'string' });
  const tags = tagsOf(db, {
    id: 'integer',
    tag: { column: 'name' },
    note: { type: 'string', accents: 'ignore' },
    aliases: { type: 'string', list: 'json' },
    votes: many(db('votes').whereRaw('tag_id = tags.id'), { remark: 'string' }),
  });
  await finds(t, books(db, search([shelf, tags])), [
    ['attic', [1, 4]],
    ['-attic', [2, 3]],
    ['attic cafe charts maps', [1]],
    ['useful deep', [3]],
    ['water -useful', [1]],
    ['77', []],
  ]);
});

test("a request's conditions on the same relation do not change the search", async (t, db) => {
  const tags = tagsOf(db);
  const report = template(
    db('books')
      .select('id')
      .where(search([tags]))
      .where(fields({ tags })),
    { key: 'id' },
  );
  const params = { search: 'maps', tags: { where: { name: 'water' } }, tags_count: 1 };
  await expectIds(t, report, [
    [params, [1]],
    ['search=maps&tags_name=water', [1]],
  ]);
  t.is((await report.page('search=water')).meta.total_record_count, 2);
  t.deepEqual((await report.facets('search=maps', ['tags_name'])).tags_name, [
    { value: 'maps', count: 1 },
    { value: 'water', count: 1 },
  ]);
  t.is(report.describe().filter(({ kind }) => kind === 'search').length, 1);
});

test('raw SQL and writes', async (t, db) => {
  const box = search(['title', tagsOf(db)]);
  t.is(await template(db.raw('select id from books where ?', [box])).count('search=maps'), 2);
  await rolledBack(db, async (transaction) => {
    const before = await transaction('books').pluck('id');
    await template(db('books').where(box).del()).run('search=maps water', { transaction });
    t.is((await transaction('books').pluck('id')).length, before.length - 1);
  });
});

test.on('sqlite')('subqueries count against the limits, and a relation needs text', (t, db) => {
  refuses(t, books(db, search([tagsOf(db)]), { limits: { relations: 2 } }), 'search=a b -c', /limit of 2/);
  misplaced(t, () => books(db, search([tagsOf(db, { id: 'integer' })])), /has no text to search/);
  misplaced(t, () => searchBody({ query: search([tagsOf(db)]) }), /is for Knex only/);
});
