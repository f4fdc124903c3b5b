const COMMENTS = [
  [1, null, 7, false, 1, 5, '2025-01-10', 'first'],
  [2, 1, 8, false, 0, 3, '2025-01-20', 'reply'],
  [3, null, 7, true, 1, 9, '2025-02-05', 'old news'],
  [4, 3, 9, true, 2, null, '2025-02-15', 'old reply'],
  [5, null, 8, false, 1, 3, '2025-04-01', 'second'],
  [6, 5, null, false, null, 8, '2025-04-02', 'a guest'],
  [7, 5, 7, false, 0, 1, '2025-06-30', 'last reply'],
].map(([id, parent_id, author_id, archived, status, score, day, body]) => ({
  id,
  parent_id,
  author_id,
  archived,
  status,
  score,
  day,
  body,
}));

const LIKES = [
  [1, 7],
  [1, 8],
  [2, 8],
  [3, 9],
  [5, 7],
  [5, 8],
  [5, 9],
];

export async function seedComments(db) {
  await db.raw('create table users (id integer primary key, name varchar(20))');
  await db('users').insert(['Cedar', 'Ash', 'Birch'].map((name, i) => ({ id: i + 7, name })));
  await db.raw(`create table comments (id integer primary key, parent_id integer, author_id integer,
    archived boolean, status smallint, score integer, day date, body varchar(40))`);
  await db('comments').insert(COMMENTS);
  await db.raw('create table likes (comment_id integer, user_id integer)');
  await db('likes').insert(LIKES.map(([comment_id, user_id]) => ({ comment_id, user_id })));
}
