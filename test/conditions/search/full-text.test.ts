import fc from 'fast-check';
import { anyOf, choice, fields, many, not, ParamError, placeholder, search, template } from 'knex-grinder';
import { template as searchBody } from 'knex-grinder/elasticsearch';
import { lucene, template as textTemplate } from 'knex-grinder/text';
import {
  expectIds,
  ids,
  misplaced,
  plain,
  refuses,
  rowsOf,
  RUNS,
  SEED,
  toJson,
} from '../../support/assertions.js';
import { createIndex, POSTS, postsBox, seedPosts } from '../../support/data/posts.js';
import { isMysqlItself, offline, onDatabases, rolledBack, snake } from '../../support/databases.js';

const test = onDatabases(seedPosts);

const ALL = POSTS.map(({ id }) => id);
const except = (...some) => ALL.filter((id) => !some.includes(id));
const posts = (db, options, more) => template(db('posts').select('id').where(postsBox(options)), more);
const finds = (t, report, cases) =>
  expectIds(
    t,
    report,
    cases.map(([text, expected]) => [{ search: text }, expected]),
  );

test('terms, phrases and exclusions are whole words', (t, db) =>
  finds(t, posts(db), [
    ['lamp', [1, 2, 4]],
    ['GLASS Lamp', [1, 4]],
    ['lam', []],
    ['lamp unheard', []],
    ['"green glass"', [4]],
    ['"glass green"', []],
    ['"wick and glass"', [1]],
    ['lamp -shade', [1]],
    ['shade -"green glass" -mirror', [2]],
    [`${'lamp '.repeat(20)} glass ${'-oak '.repeat(20)} -brass`, [4]],
    ['-lamp', except(1, 2, 4)],
    ['-lamp -green', except(1, 2, 4, 7, 8)],
    ['desk-top', [9]],
    ['secret', []],
    ['', ALL],
  ]));

test('the modes any and phrase', async (t, db) => {
  await finds(t, posts(db, { mode: 'any' }), [
    ['brass wool unheard', [1, 5, 7]],
    ['-sofa brass wool', [1, 5]],
    [`${'brass '.repeat(20)} sofa`, [1, 7]],
    ['"green glass" door & zz', [4, 6]],
    ['-lamp', except(1, 2, 4)],
  ]);
  await finds(t, posts(db, { mode: 'phrase' }), [
    ['green glass', [4]],
    ['"green" -glass', [4]],
    ['glass green', []],
  ]);
});

test('prefix', async (t, db, { name }) => {
  await finds(t, posts(db, { fullText: { prefix: true } }), [
    ['gre', [4, 7, 8]],
    ['gr', [4, 7, 8]],
    ['green', [4, 7, 8]],
    ['reen', []],
    ['gre sha', [4, 8]],
    ['gre -sha', [7]],
    ['-gre', except(4, 7, 8)],
    ['desk-to', [9]],
    ['"green glass"', [4]],
    ['"gre glass"', []],
    ['"green gla"', name === 'mysql' ? [] : [4]],
    ['stand tv', [9]],
  ]);
});

test("the engines' own syntax is only text", (t, db) =>
  finds(t, posts(db), [
    ['desk & (lamp', [4]],
    ['desk | lamp', [4]],
    ['desk !lamp', [4]],
    ['+desk ~lamp @ > <', [4]],
    ['^desk lamp)', [4]],
    ['<desk> /lamp', [4]],
    ['desk NEAR(lamp', []],
    ['lam*', []],
    ['lam:*', []],
    ['note:secret', []],
    ['{note}:secret', []],
    [String.raw`desk\ lamp'`, [4]],
    ['brass" OR "wool', []],
  ]));

test('a term that the index does not hold hides no rows', async (t, db, { name }) => {
  const english = posts(db, { fullText: { language: 'english' } });
  await finds(t, english, [
    ['lamp & — 🙂', [1, 2, 4]],
    ['lamp -&', [1, 2, 4]],
    ['& -lamp', except(1, 2, 4)],
    ['&', []],
    ['-&', []],
    ['""', []],
    ['frame the', [6]],
    ['tv stand', [9]],
  ]);
  const isDropped = name !== 'sqlite';
  await finds(t, english, [
    ['the oak', isDropped ? [3, 6] : [6]],
    ['oak "for the" a', isDropped ? [3, 6] : []],
    ['oak -the', isDropped ? [3, 6] : [3]],
    ['the -lamp', isDropped ? except(1, 2, 4) : [6]],
    ['the', isDropped ? [] : [6]],
    ['-the', isDropped ? [] : except(6)],
    ['desk tv', name === 'mysql' ? [3, 4, 9] : [9]],
    ['tv -lamp', name === 'mysql' ? except(1, 2, 4) : [9]],
    ['tv', name === 'mysql' ? [] : [9]],
    ['-tv', name === 'mysql' ? [] : except(9)],
    [`lamp ${'x'.repeat(90)}`, name === 'mysql' ? [1, 2, 4] : []],
  ]);
});

test.on('mysql')('a short word or a stop word counts if the index holds it', async (t, db, engine) => {
  await db.raw('create table signs (id integer primary key, words text)');
  await db('signs').insert(
    ['the oak', 'an oak', '東京都の天気', '京都の天気'].map((words, i) => ({ id: i + 1, words })),
  );
  const signs = template(
    db('signs')
      .select('id')
      .where(search(['words'], { fullText: true })),
  );
  const hasNgrams = await isMysqlItself(db, engine);
  const connection = await db.client.acquireConnection();
  for (const sql of [
    'set innodb_ft_enable_stopword = 0',
    `create fulltext index words on signs (words) ${hasNgrams ? 'with parser ngram' : ''}`,
    'set innodb_ft_enable_stopword = default',
  ])
    await db.raw(sql).connection(connection);
  await db.client.releaseConnection(connection);
  await finds(t, signs, [
    ['oak the', [1]],
    ['the', [1]],
    ['oak -the', [2]],
  ]);
  if (hasNgrams)
    await finds(t, signs, [
      ['an oak', [2]],
      ['東京 の天気', [3]],
      ['京都 -東京都', [4]],
      ['-東京', [1, 2, 4]],
      ['東京'.repeat(200), []],
    ]);
});

test.on('postgres')('a language stems words, and a vector takes the place of the columns', async (t, db) => {
  await finds(t, posts(db, { fullText: { language: 'english' } }), [['lamps shading', [2, 4]]]);
  await db.raw("create table stored as select id, to_tsvector('english', title) as words from posts");
  for (const vector of ['words', db.raw('strip(words)')]) {
    const box = postsBox({ fullText: { language: 'pg_catalog.english', vector } });
    await finds(t, template(db('stored').select('id').where(box)), [
      ['desks', [3, 4]],
      ['-desks', except(3, 4)],
    ]);
  }
});

const WORDS = ['lamp', 'glass', 'shade', 'green', 'desk', 'oak', 'wool', 'unheard', 'gre', 'sha'];

test('random searches find the rows that have the words', async (t, db) => {
  const term = fc.record({
    word: fc.constantFrom(...WORDS),
    isExcluded: fc.constantFrom(false, false, true),
  });
  const searches = fc.tuple(
    fc.array(term, { minLength: 1, maxLength: 4 }),
    fc.constantFrom('terms', 'any'),
    fc.boolean(),
  );
  for (const [terms, mode, prefix] of fc.sample(searches, { ...SEED, numRuns: RUNS })) {
    const expected = POSTS.filter(({ title, body }) => {
      const words = `${title} ${body}`.toLowerCase().split(/\W/);
      const has = ({ word }) => words.some((own) => (prefix ? own.startsWith(word) : own === word));
      const wanted = terms.filter(({ isExcluded }) => !isExcluded);
      const isWanted = mode === 'any' && wanted.length > 0 ? wanted.some(has) : wanted.every(has);
      return isWanted && !terms.some((one) => one.isExcluded && has(one));
    });
    const text = terms.map(({ word, isExcluded }) => (isExcluded ? '-' : '') + word).join(' ');
    await finds(t, posts(db, { mode, fullText: { prefix } }), [[text, expected.map(({ id }) => id)]]);
  }
});

test('no text is a database error', async (t, db) => {
  const signs = fc.constantFrom(...String.raw`"'\-+*@()<>~&|!:^{}[],.%_?$“”’`, ' ', ' ', '\n', '\t');
  const words = fc.constantFrom(
    'lamp',
    'tv',
    'the',
    '3',
    'AND',
    'OR',
    'NOT',
    'NEAR',
    '<->',
    ':*',
    'é',
    '東京',
    '𝒜',
    '\u0301',
    '\ud800',
  );
  const piece = fc.oneof(signs, signs, words, words, fc.string({ unit: 'binary', maxLength: 3 }));
  const long = [
    'lamp '.repeat(400),
    `"${'lamp '.repeat(300)}"`,
    'lamp-'.repeat(400),
    '-a '.repeat(500),
    'desk-to lamp-a -oak-x tv '.repeat(50),
    'x'.repeat(2000),
    'Ⱥ'.repeat(1000),
    '東'.repeat(2000),
    '('.repeat(999) + 'a',
  ];
  const texts = fc.sample(fc.array(piece, { minLength: 1, maxLength: 12, size: 'max' }), {
    ...SEED,
    numRuns: RUNS * 2,
  });
  const reports = ['terms', 'any', 'phrase'].flatMap((mode) =>
    [false, true].map((prefix) => {
      const box = postsBox({ mode, fullText: { prefix, language: prefix ? 'simple' : 'english' } });
      return template(db('posts').where(box).orderBy(box), { defaults: { order: 'relevance' } });
    }),
  );
  const answer = (report, text) =>
    report.run({ search: text }).then(Array.isArray, (error) => error instanceof ParamError || error.message);
  for (const [i, pieces] of texts.entries())
    t.is(await answer(reports[i % reports.length], pieces.join('')), true, JSON.stringify(pieces.join('')));
  for (const text of long)
    for (const report of reports) t.true(Array.isArray(await report.run({ search: text })));
});

test('aliases, joins, subqueries, CTEs and raw SQL', async (t, db) => {
  const aliased = postsBox({ columns: ['p.title', 'body'] });
  const joinAuthors = (query) => query.join('authors', 'authors.id', 'author_id');
  const queries = [
    db('posts as p').select('id').where(postsBox()),
    joinAuthors(db('posts as p')).select('p.id').where(aliased),
    joinAuthors(db('posts')).select('posts.id').where(postsBox()),
    db('authors').join('posts as p', 'authors.id', 'author_id').select('p.id').where(postsBox()),
    db('authors')
      .join('posts as p', (on) => on.on('authors.id', 'author_id').on(aliased))
      .select('p.id'),
    db('posts as p')
      .join('posts as twin', 'twin.id', 'p.id')
      .select('p.id')
      .where(postsBox({ columns: ['p.title', 'p.body'] })),
    db('posts')
      .select('id', 'title as heading')
      .where(postsBox({ columns: ['heading', 'body'] })),
    db('posts').select('id').whereIn('id', db('posts').select('id').where(postsBox())),
    db.with('found', db('posts').where(postsBox())).from('found').select('id'),
    db.raw('select p.id from posts p join authors a on a.id = author_id where ?', [aliased]),
  ];
  for (const query of queries) {
    const report = template(query);
    const { results, meta } = await report.page('search=lamp -brass');
    t.deepEqual(
      [results.map(({ id }) => id).toSorted(), meta.total_record_count],
      [[2, 4], 2],
      String(query),
    );
  }
});

test('an outer join, NOT and OR', async (t, db) => {
  const authors = db('authors').leftJoin('posts', 'authors.id', 'author_id').distinct('authors.id');
  await finds(t, template(authors.where(postsBox())), [
    ['lamp', [1, 2]],
    ['-lamp -shade', [2, 3, 4]],
  ]);
  const others = template(db('posts').select('id').where(not(postsBox())));
  await finds(t, others, [
    ['lamp -shade', except(1)],
    ['-lamp', [1, 2, 4]],
    ['&', ALL],
  ]);
  const either = template(
    db('posts')
      .select('id')
      .where(anyOf(postsBox(), placeholder('id', 'integer'))),
  );
  await expectIds(t, either, [['search=wool&id=1', [1, 5, 7]]]);
});

test('names are wrapped, also within the query of the index', async (t, db, engine) => {
  await db.raw('create table news_items (id integer primary key, head_line text)');
  await db('news_items').insert([
    { id: 1, head_line: 'storm' },
    { id: 2, head_line: 'calm' },
  ]);
  await createIndex(db, engine, 'news_items', ['head_line']);
  const camel = db.withUserParams({});
  camel.client.config = { ...db.client.config, wrapIdentifier: snake };
  const box = search(['headLine'], { fullText: { table: 'newsItemsFts' } });
  await expectIds(t, template(camel('newsItems').select('id').where(box).orderBy(box)), [
    ['search=calm&order=relevance', [2]],
  ]);
});

test('with(), required, counts, totals and facets', async (t, db) => {
  const open = fields({ author_id: 'integer', title: 'string', id: 'integer' });
  const report = template(
    db('posts')
      .select('id', 'author_id', 'title')
      .where(postsBox({ required: true }))
      .where(open),
    { key: 'id' },
  );
  refuses(t, report, '', /search is required/);
  t.is(await report.count('search=lamp'), 3);
  t.deepEqual(plain(await report.totals('search=lamp', { id: 'sum' })), { id: 7 });
  const facets = await report.facets('search=lamp -brass&author_id=2', ['author_id', 'title', 'id']);
  t.deepEqual(facets.author_id, [
    { value: 1, count: 1 },
    { value: 2, count: 1 },
  ]);
  t.deepEqual(facets.title, [{ value: 'Desk lamp', count: 1 }]);
  await expectIds(t, report.with({ search: 'glass' }), [['', [1, 4]]]);
  await expectIds(t, report.with({ search: 'glass' }, { narrow: true }), [
    ['search=shade', [4]],
    ['search=-shade', [1]],
  ]);
  refuses(t, report, { search: 'a '.repeat(501) }, /limit of 500/);
  t.like(report.describe()[0], { name: 'search', kind: 'search', type: 'string', required: true });
});

test('a write changes only the rows that are found', async (t, db) => {
  const mark = template(db('posts').where(postsBox()).update({ author_id: 99 }));
  refuses(t, mark, '', /search is required/);
  await rolledBack(db, async (transaction) => {
    for (const text of ['&', '-&', 'lamp -shade']) await mark.run({ search: text }, { transaction });
    t.deepEqual(await transaction('posts').where('author_id', 99).pluck('id'), [1]);
  });
});

test('the index is used', async (t, db, { name }) => {
  for (const prefix of [false, true]) {
    const box = postsBox({ fullText: { prefix } });
    const report = template(db('posts').where(box).orderBy(box));
    const { sql, bindings } = report.toSQL('search=lamp tv -"green glass"&order=relevance');
    await rolledBack(db, async (transaction) => {
      if (name === 'postgres') await transaction.raw('set local enable_seqscan = off');
      const explain = {
        sqlite: 'explain query plan',
        postgres: 'explain',
        mysql: 'explain format=traditional',
      };
      const plan = toJson(rowsOf(await transaction.raw(`${explain[name]} ${sql}`, bindings)));
      const expected = {
        sqlite: /SEARCH posts USING INTEGER PRIMARY KEY.*posts_fts VIRTUAL TABLE INDEX 0:M/,
        postgres: /Index Scan on posts_words/,
        mysql: /"type":"fulltext"/,
      };
      t.regex(plan, expected[name]);
    });
  }
});

test.on('sqlite')('a box that no index can serve is refused', (t, db) => {
  const on = (query, options) => () => template(query.where(postsBox(options)));
  const tags = many(db('tags').whereRaw('post_id = posts.id'), { name: 'string' });
  misplaced(
    t,
    () => template(db('posts').where(search(['title'], { fullText: true }))),
    /needs the name of its FTS5 table/,
  );
  misplaced(
    t,
    on(db('posts').join('authors', 'a', 'b'), { fullText: { table: 'words' } }),
    /does not say which table/,
  );
  misplaced(t, on(db('posts').join('posts as twin', 'a', 'b')), /does not say which table/);
  misplaced(t, on(db('posts').withSchema('archive')), /'schema.posts_fts'/);
  misplaced(t, on(db('archive.posts')), /'schema.posts_fts'/);
  for (const other of [db, offline('mysql2')]) {
    misplaced(t, on(other.from(other('posts').limit(5).as('some'))), /put the box into the subquery/);
    misplaced(t, on(other('posts'), { columns: [other.raw('lower(title)')] }), /has an expression/);
    misplaced(
      t,
      on(other('posts').join('authors', 'a', 'b'), { columns: ['posts.title', 'authors.name'] }),
      /several tables/,
    );
  }
  misplaced(t, () => template(db('posts').groupBy('title').having(postsBox())), /Put it into the WHERE/);
  misplaced(t, () => postsBox({ columns: ['title', tags] }), /relation together with fullText/);
  misplaced(t, () => postsBox({ accents: 'ignore' }), /accents together with fullText/);
  misplaced(t, () => postsBox({ fullText: { language: "english'); --" } }), /fullText.language/);
  misplaced(t, () => postsBox({ fullText: { prefix: 'yes' } }), /true or false for prefix/);
  misplaced(t, () => postsBox({ fullText: { tabel: 'x' } }), /unknown option of fullText "tabel"/);
  misplaced(t, () => search(['title'], { fullText: 'english' }), /true or an object/);
  const switchable = template(
    db('posts')
      .where(choice('scope', { found: postsBox(), all: db.raw('1 = 1') }))
      .orderBy(postsBox()),
  );
  misplaced(t, () => switchable.with({ search: 'lamp' }).grind('scope=all'), /switch off search/);
});

test.on('sqlite')('an attached database has its own index', async (t, db) => {
  const box = postsBox({ fullText: { table: 'main.posts_fts' } });
  for (const query of [db('main.posts'), db('posts').withSchema('main')])
    t.deepEqual(await ids(template(query.select('id').where(box)), 'search=wool'), [5, 7]);
});

test.on('sqlite')('other databases and targets', (t) => {
  const box = search(['title'], { fullText: true });
  for (const dialect of ['mssql', 'oracle', 'cockroachdb', 'redshift', 'standard'])
    misplaced(t, () => template(offline()('posts').where(box), { dialect }), /needs SQLite, PostgreSQL/);
  misplaced(t, () => textTemplate(lucene`${box}`), /option fullText, which Lucene cannot express/);
  const body = (query) => searchBody({ query }).grind('search=oak -desk');
  t.deepEqual(body(box), body(search(['title'])));
  t.regex(JSON.stringify(body(search(['title'], { fullText: { prefix: true } }))), /bool_prefix/);
});
