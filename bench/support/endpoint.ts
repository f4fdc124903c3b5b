// Two endpoints over a join of three tables, as templates and by hand.
import type { Knex } from 'knex';
import { fields, placeholder, template } from 'knex-grinder';
import { analyze } from './databases.js';

export const PER_PAGE = 20;

/** 40 artists, each with 10 albums of 10 tracks. */
export async function seedMusic(db: Knex): Promise<void> {
  await db.raw('create table artists (id integer primary key, name varchar(40))');
  await db.raw('create table albums (id integer primary key, artist_id integer, title varchar(40))');
  await db.raw(
    'create table tracks (id integer primary key, album_id integer, name varchar(40), seconds integer)',
  );
  await db.raw('create index by_artist on albums (artist_id)');
  await db.raw('create index by_album on tracks (album_id)');
  const fill = (table: string, length: number, row: (id: number) => object) =>
    db.batchInsert(
      table,
      Array.from({ length }, (_, i) => ({ id: i + 1, ...row(i + 1) })),
      400,
    );
  await fill('artists', 40, (id) => ({ name: `artist ${id}` }));
  await fill('albums', 400, (id) => ({ artist_id: 1 + (id % 40), title: `album ${id}` }));
  await fill('tracks', 4_000, (id) => ({
    album_id: 1 + (id % 400),
    name: `track ${id}`,
    seconds: (id * 7_919) % 601,
  }));
  await analyze(db, ['artists', 'albums', 'tracks']);
}

const tracksOf = (db: Knex) =>
  db('tracks')
    .join('albums', 'albums.id', 'album_id')
    .join('artists', 'artists.id', 'artist_id')
    .select('tracks.id', 'tracks.name', 'title', 'artists.name as artist');

export const pageRequest = (n: number) => `artist_id=${1 + (n % 40)}&seconds_gt=${n % 300}&order=-seconds`;

export function valuesOf(request: string) {
  const params = new URLSearchParams(request);
  return { artist: Number(params.get('artist_id')), seconds: Number(params.get('seconds_gt')) };
}

export async function pageByHand(db: Knex, request: string) {
  const { artist, seconds } = valuesOf(request);
  const query = tracksOf(db).where('artist_id', artist).where('seconds', '>', seconds);
  const [rows, [count]] = await Promise.all([
    query.clone().orderBy('seconds', 'desc').orderBy('tracks.id').limit(PER_PAGE),
    query.clearSelect().count('* as total'),
  ]);
  return [rows, Number(count!.total)];
}

export function pageOf(db: Knex, prepare: boolean) {
  const open = fields({ artist_id: 'integer', seconds: 'integer' });
  return template(tracksOf(db).where(open).orderBy(open), { key: 'tracks.id', perPage: PER_PAGE, prepare });
}

export const lookupByHand = (db: Knex, request: string) =>
  tracksOf(db).where('tracks.id', Number(new URLSearchParams(request).get('id')));

export const lookupOf = (db: Knex, prepare: boolean) =>
  template(tracksOf(db).where(placeholder('id', { type: 'integer', column: 'tracks.id' })), { prepare });
