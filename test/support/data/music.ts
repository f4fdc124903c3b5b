// Artists, their albums and the albums' tracks, with childless parents, orphans and NULLs.
import { fields, many, one, template } from 'knex-grinder';
import { rows } from './shop.js';

export const artists = rows(['id', 'name'], [1, 'Iron'], [2, 'Moss'], [3, null], [4, 'Reed'], [5, '']);
export const albums = rows(
  ['id', 'artist_id', 'title', 'year'],
  [1, 1, 'Live', 1990],
  [2, 1, 'Best', 2000],
  [3, 2, 'Live', null],
  [4, 3, null, 2000],
  [5, null, 'Lost', 1990],
  [6, 2, '', 2010],
);
export const tracks = rows(
  ['id', 'album_id', 'name', 'seconds'],
  [1, 1, 'One', 100],
  [2, 1, 'Two', 300],
  [3, 2, 'One', 300],
  [4, 3, null, 200],
  [5, 3, 'Two', null],
  [6, 5, 'One', 50],
  [7, null, 'Two', 100],
);

export async function music(db) {
  await db.raw('create table artists (id int primary key, name varchar(20))');
  await db.raw('create table albums (id int primary key, artist_id int, title varchar(20), year int)');
  await db.raw('create table tracks (id int primary key, album_id int, name varchar(20), seconds int)');
  await db.raw('create index by_artist on albums (artist_id)');
  await db.raw('create index by_album on tracks (album_id)');
  for (const [table, all] of Object.entries({ artists, albums, tracks })) await db(table).insert(all);
}

export function relationsOf(db) {
  const tracks = many(db('tracks').whereRaw('tracks.album_id = albums.id'), {
    name: 'string',
    seconds: { type: 'integer', aggregates: ['sum', 'max'] },
  });
  const albums = many(db('albums').whereRaw('albums.artist_id = artists.id'), {
    title: 'string',
    year: 'integer',
    tracks,
  });
  const artist = one(db('artists').whereRaw('artists.id = albums.artist_id'), {
    id: 'integer',
    name: 'string',
    albums,
  });
  return { tracks, albums, artist };
}

export function openMusic(db, table, options = {}) {
  const { tracks, albums, artist } = relationsOf(db);
  const open = fields(
    table === 'artists'
      ? { id: 'integer', name: 'string', albums }
      : { id: 'integer', title: 'string', year: 'integer', artist, tracks },
  );
  return template(db(table).select('id').where(open).orderBy(open), { key: 'id', ...options });
}
