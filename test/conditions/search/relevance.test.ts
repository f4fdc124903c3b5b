import { anyOf, fields, optional, placeholder, search, template } from 'knex-grinder';
import { allPages, collect, firsts, misplaced, sequence } from '../../support/assertions.js';
import { createIndex, postsBox, seedPosts } from '../../support/data/posts.js';
import { onDatabases } from '../../support/databases.js';

/** All have six words, so only the number of `tea`s tells them apart. A third of them have none. */
const NOTES = Array.from({ length: 30 }, (_, i) => {
  const teas = i % 3 === 0 ? 0 : (i % 5) + 1;
  const words = [...Array(teas).fill('tea'), ...Array(5 - teas).fill('cup'), i % 2 ? 'hot' : 'iced'];
  return { id: i + 1, shelf: i % 4, teas, words: words.join(' ') };
});
const best = (notes, tieBreak = (a, b) => a.id - b.id) =>
  notes
    .filter(({ teas }) => teas > 0)
    .toSorted((a, b) => b.teas - a.teas || tieBreak(a, b))
    .map(({ id }) => id);

async function seedNotes(db, engine, table = 'notes') {
  await db.raw(`create table ${table} (id integer primary key, shelf integer, teas integer, words text)`);
  await db(table).insert(NOTES);
  await createIndex(db, engine, table, ['words']);
}

const test = onDatabases(seedPosts, seedNotes);

const box = search(['words'], { fullText: { table: 'notes_fts' } });
const open = fields({ shelf: 'integer' });
const notes = (db, options) =>
  template(db('notes').select('id').where(box).where(open).orderBy(box).orderBy(open), {
    key: 'id',
    ...options,
  });

test('the best rows come first, beside other sorts', async (t, db) => {
  const report = notes(db, { keys: { direction: 'dir' } });
  const ask = (params) => sequence(report, { search: 'tea', ...params });
  for (const order of ['relevance', '-relevance', 'relevance_desc'])
    t.deepEqual(await ask({ order }), best(NOTES));
  t.deepEqual(await ask({ order: 'relevance', dir: 'asc' }), best(NOTES));
  t.deepEqual(await ask({ order: 'relevance_asc' }), best(NOTES, (a, b) => b.id - a.id).reverse());
  t.deepEqual(
    await ask({ order: 'relevance,-shelf' }),
    best(NOTES, (a, b) => b.shelf - a.shelf || a.id - b.id),
  );
  t.deepEqual(
    await ask({ order: 'shelf,relevance' }),
    [0, 1, 2, 3].flatMap((n) => best(NOTES.filter(({ shelf }) => shelf === n))),
  );
  t.deepEqual(
    await ask({ order: 'relevance', search: 'tea -hot' }),
    best(NOTES.filter(({ id }) => id % 2 === 1)),
  );
  t.deepEqual(
    await ask({}),
    best(NOTES).toSorted((a, b) => a - b),
  );
});

test('as a default, it drops out if there is no word to score by', async (t, db) => {
  const report = notes(db, { defaults: { order: 'relevance,-shelf' } });
  const byShelf = (some) => some.toSorted((a, b) => b.shelf - a.shelf).map(({ id }) => id);
  t.deepEqual(firsts(await allPages(report, {}, 7)), byShelf(NOTES));
  t.deepEqual(await sequence(report, 'search=-tea'), byShelf(NOTES.filter(({ teas }) => teas === 0)));
  t.deepEqual(await sequence(report, 'search=%26'), []);
  t.deepEqual(
    await sequence(report.with({ search: 'tea' }), 'shelf=1'),
    best(NOTES.filter(({ shelf }) => shelf === 1)),
  );
  const narrowed = await sequence(report.with({ search: 'hot' }, { narrow: true }), 'search=tea&shelf=1');
  t.deepEqual(narrowed, best(NOTES.filter(({ shelf }) => shelf === 1)));
});

test('pages, cursors and exports have the rows of run()', async (t, db) => {
  const params = { search: 'tea', order: 'relevance' };
  const queries = [
    db('notes').select('id').where(box).orderBy(box),
    db('notes').select('id').where(box).orderBy([box, 'id']).limit(100),
    db('notes as n')
      .leftJoin('authors', 'authors.id', 'shelf')
      .select('n.id')
      .where(box)
      .orderByRaw('?', [box]),
    db('notes')
      .join('authors', 'authors.id', '>', 'shelf')
      .select('notes.id')
      .count('* as n')
      .where(box)
      .groupBy('notes.id')
      .orderBy(box),
    db('notes').select('id').rank('place', 'id').where(box).orderBy(box),
    db.raw('select id from notes where :box order by :box', { box }),
  ];
  for (const query of queries) {
    for (const key of ['id', undefined]) {
      const report = template(query, { key });
      t.deepEqual(firsts(await allPages(report, params, 6)), best(NOTES), String(query));
      t.is(await report.count(params), 20);
    }
  }
  const report = notes(db);
  const { meta } = await report.page({ ...params, per_page: 4, page: 3 });
  const earlier = await report.page({ ...params, per_page: 4, before: meta.previous_cursor });
  t.deepEqual(firsts(earlier.results), best(NOTES).slice(4, 8));
  t.deepEqual((await report.page({ ...params, offset: 2000 })).results, []);
  for (const singleQuery of [false, true])
    t.deepEqual(firsts(await collect(report.stream(params, { singleQuery }))), best(NOTES));
  t.deepEqual(
    (await report.facets(params, ['shelf'])).shelf.map(({ count }) => count),
    [6, 5, 5, 4],
  );
});

test('a cursor keeps its place when new rows change the scores', async (t, db, engine) => {
  await seedNotes(db, engine, 'growing');
  const own = search(['words'], { fullText: { table: 'growing_fts' } });
  const report = template(db('growing').select('id').where(own).orderBy(own), { key: 'id', perPage: 6 }).with(
    { search: 'tea', order: 'relevance' },
  );
  const { meta } = await report.page();
  await db('growing').insert(Array.from({ length: 100 }, (_, i) => ({ id: 100 + i, words: 'milk' })));
  if (engine.name === 'sqlite') await db.raw("insert into growing_fts (growing_fts) values ('rebuild')");
  t.deepEqual(firsts((await report.page({ after: meta.next_cursor })).results), best(NOTES).slice(6, 12));
});

test('a group has the score of its best row', async (t, db) => {
  const query = db('notes').select('shelf').where('id', '<', 10).where(box).groupBy('shelf').orderBy(box);
  const report = template(query, { key: 'shelf' });
  t.deepEqual(firsts(await allPages(report, { search: 'tea', order: 'relevance' }, 3)), [0, 2, 3, 1]);
});

test('rows that only another condition finds come last', async (t, db) => {
  const posts = postsBox();
  const query = db('authors')
    .leftJoin('posts', 'authors.id', 'author_id')
    .select('authors.id')
    .where(anyOf(posts, placeholder('name')))
    .orderBy(posts);
  t.deepEqual(await sequence(template(query), 'search=sofa&name=Lamp&order=relevance'), [3, 4]);
});

test('a window, a subquery and optional() can sort by it', async (t, db) => {
  const params = { search: 'tea', order: 'relevance' };
  const place = db.raw('row_number() over (order by ?, id) as place', [box]);
  const top = db('notes').select('id').where(box).orderBy(box).orderBy('id').limit(3);
  t.deepEqual(
    await sequence(template(db('notes').select('id', place).where(box).orderBy('place')), params),
    best(NOTES),
  );
  t.deepEqual(
    await sequence(template(db.from(top.as('best')).orderBy('id')), params),
    best(NOTES).slice(0, 3),
  );
  const inOptional = db('notes')
    .select('id')
    .modify(optional((q) => q.where(box).orderBy(box)));
  t.deepEqual(await sequence(template(inOptional, { key: 'id' }), params), best(NOTES));
  t.is(await template(inOptional, { key: 'id' }).count('order=relevance'), 30);
});

test('a declared sort keeps the name, and two boxes share it', async (t, db) => {
  const own = fields({ relevance: { column: 'teas' } });
  const report = template(db('notes').select('id').where(box).orderBy(box).orderBy(own), { key: 'id' });
  t.deepEqual(
    await sequence(report, 'search=tea&order=relevance'),
    best(NOTES, (a, b) => b.id - a.id).reverse(),
  );
  const first = search(['words'], { name: 'first', fullText: { table: 'notes_fts' } });
  const both = template(db('notes').select('id').where(first).where(box).orderBy(first).orderBy(box), {
    key: 'id',
  });
  t.deepEqual(await sequence(both, 'search=tea&order=relevance'), best(NOTES));
});

test.on('sqlite')('scores are looked up by an index, also for groups', async (t, db) => {
  for (const query of [db('notes'), db('notes').select('shelf').groupBy('shelf')]) {
    const { sql, bindings } = template(query.where(box).orderBy(box)).toSQL('search=tea&order=relevance');
    t.regex(
      JSON.stringify(await db.raw(`explain query plan ${sql}`, bindings)),
      /SEARCH grinder_scores USING AUTOMATIC/,
    );
  }
});

test.on('sqlite')('it is described, and refused where rows have no score', (t, db) => {
  const report = notes(db, { defaults: { order: 'relevance' } });
  t.like(report.describe().at(-1), { kind: 'sort', choices: ['relevance', 'shelf'], default: ['relevance'] });
  t.regex(JSON.stringify(report.jsonSchema()), /relevance/);
  t.is(report.toQueryString({ order: '-relevance', search: 'tea' }), 'search=tea&order=relevance_desc');
  const plain = search(['words']);
  const sorted =
    (query, by = box) =>
    () =>
      template(query.orderBy(by));
  misplaced(t, sorted(db('notes').where(plain), plain), /needs the option fullText to be a sort/);
  misplaced(t, sorted(db('notes')), /searches no rows/);
  misplaced(t, sorted(db('notes').distinct('shelf').where(box)), /cannot sort a DISTINCT query/);
  misplaced(t, sorted(db('notes').where(box).union(db('notes'))), /a union/);
  misplaced(
    t,
    sorted(
      db('notes')
        .where(box)
        .modify(optional((q) => q.where(open).groupBy('id'))),
    ),
    /GROUP BY is optional/,
  );
});
