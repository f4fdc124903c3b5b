import { search } from 'knex-grinder';

export const POSTS = [
  [1, 1, 'Brass lamp', 'with wick and glass'],
  [2, 1, 'Lamp lamp', 'lamp shade lamp'],
  [3, 2, 'Oak desk', null],
  [4, 2, 'Desk lamp', 'green glass shade'],
  [5, 3, 'Wool rug', 'clamp included'],
  [6, 3, 'Door', 'oak frame for the hall'],
  [7, 3, 'Sofa', 'green wool'],
  [8, 1, 'Mirror', 'shade green'],
  [9, 2, 'TV stand', 'desk-top size'],
  [10, null, null, null],
].map(([id, author_id, title, body]) => ({
  id,
  author_id,
  title,
  body,
  note: id === 5 ? 'secret lamp' : '',
}));

/** The index on some columns of a table. On SQLite it has the `others` too. */
export async function createIndex(db, { name }, table, columns, others = []) {
  const vector = columns.map((column) => `coalesce(${column}, '')`).join(" || ' ' || ");
  const statements = {
    sqlite: [
      `create virtual table ${table}_fts using fts5(${[...columns, ...others]}, content=${table}, content_rowid=id)`,
      `insert into ${table}_fts (${table}_fts) values ('rebuild')`,
    ],
    postgres: [`create index ${table}_words on ${table} using gin (to_tsvector('simple', ${vector}))`],
    mysql: [`create fulltext index ${table}_words on ${table} (${columns})`],
  };
  for (const statement of statements[name]) await db.raw(statement);
}

export async function seedPosts(db, engine) {
  await db.raw('create table authors (id integer primary key, name varchar(20))');
  await db('authors').insert(['Ash', 'Birch', 'Cedar', 'Lamp'].map((name, i) => ({ id: i + 1, name })));
  await db.raw(
    'create table posts (id integer primary key, author_id integer, title varchar(40), body text, note varchar(20))',
  );
  await db('posts').insert(POSTS);
  await createIndex(db, engine, 'posts', ['title', 'body'], ['note']);
}

export const postsBox = ({ fullText = {}, columns = ['title', 'body'], ...options } = {}) =>
  search(columns, { fullText: { table: 'posts_fts', ...fullText }, ...options });
