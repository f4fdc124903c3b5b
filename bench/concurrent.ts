// The page endpoint on PostgreSQL, with many requests at once. Each library has a pool of the same size.
import assert from 'node:assert/strict';
import { and, asc, count, desc, eq, gt, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { Kysely, PostgresDialect } from 'kysely';
import type { PostgresPool } from 'kysely';
import { createRequire } from 'node:module';
import { onEachDatabase, POOL_SIZE, SCHEMA } from './support/databases.js';
import { pageByHand, pageOf, pageRequest, PER_PAGE, seedMusic, valuesOf } from './support/endpoint.js';
import { figure, median, printTable } from './support/measure.js';

type Endpoint = (request: string) => Promise<unknown>;

const AT_ONCE = 32;
const REQUESTS = 1_000;
const ROUNDS = 5;

interface Tables {
  artists: { id: number; name: string };
  albums: { id: number; artist_id: number; title: string };
  tracks: { id: number; album_id: number; name: string; seconds: number };
}

function byKysely(pool: PostgresPool): Endpoint {
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  return async (request) => {
    const { artist, seconds } = valuesOf(request);
    const query = db
      .selectFrom('tracks')
      .innerJoin('albums', 'albums.id', 'album_id')
      .innerJoin('artists', 'artists.id', 'artist_id')
      .where('artist_id', '=', artist)
      .where('seconds', '>', seconds);
    const page = query.select(['tracks.id', 'tracks.name', 'title', 'artists.name as artist']);
    const [rows, { total }] = await Promise.all([
      page.orderBy('seconds', 'desc').orderBy('tracks.id').limit(PER_PAGE).execute(),
      query.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow(),
    ]);
    return [rows, Number(total)];
  };
}

const artists = pgTable('artists', { id: integer(), name: text() });
const albums = pgTable('albums', { id: integer(), artist_id: integer(), title: text() });
const tracks = pgTable('tracks', { id: integer(), album_id: integer(), name: text(), seconds: integer() });

/** Drizzle can prepare a query whose shape is fixed, as this one's is. */
function byDrizzle(pool: PostgresPool, prepare: boolean): Endpoint {
  const db = drizzle({ client: pool as never });
  const where = and(
    eq(albums.artist_id, sql.placeholder('artist')),
    gt(tracks.seconds, sql.placeholder('seconds')),
  );
  const [onAlbum, onArtist] = [eq(albums.id, tracks.album_id), eq(artists.id, albums.artist_id)];
  const page = () =>
    db
      .select({ id: tracks.id, name: tracks.name, title: albums.title, artist: artists.name })
      .from(tracks)
      .innerJoin(albums, onAlbum)
      .innerJoin(artists, onArtist)
      .where(where)
      .orderBy(desc(tracks.seconds), asc(tracks.id))
      .limit(PER_PAGE);
  const total = () =>
    db
      .select({ total: count() })
      .from(tracks)
      .innerJoin(albums, onAlbum)
      .innerJoin(artists, onArtist)
      .where(where);
  const kept = prepare ? ([page().prepare('page'), total().prepare('total')] as const) : undefined;
  return async (request) => {
    const values = valuesOf(request);
    const [first, second] = kept ?? [page(), total()];
    const [rows, [counted]] = await Promise.all([first.execute(values), second.execute(values)]);
    return [rows, counted!.total];
  };
}

async function load(endpoint: Endpoint): Promise<{ perSecond: number; slowest: number }> {
  const times: number[] = [];
  let next = 0;
  const caller = async () => {
    while (next < REQUESTS) {
      const start = performance.now();
      await endpoint(pageRequest(next++));
      times.push(performance.now() - start);
    }
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: AT_ONCE }, caller));
  const perSecond = (REQUESTS * 1000) / (performance.now() - start);
  return { perSecond, slowest: times.sort((a, b) => a - b)[Math.floor(REQUESTS * 0.99)]! };
}

export async function concurrent(): Promise<void> {
  await onEachDatabase(async (db, name) => {
    if (name !== 'PostgreSQL') return;
    await seedMusic(db);
    const { Pool } = createRequire(import.meta.url)('pg') as { Pool: new (config: object) => PostgresPool };
    const pool = new Pool({
      connectionString: process.env.GRINDER_PG_URL,
      max: POOL_SIZE,
      options: `-c search_path=${SCHEMA}`,
    });
    const ours = (prepare: boolean): Endpoint => {
      const report = pageOf(db, prepare);
      return (request) =>
        report.page(request).then(({ results, meta }) => [results, meta.total_record_count]);
    };
    const endpoints: [string, Endpoint][] = [
      ['Knex by hand', (request) => pageByHand(db, request)],
      ['`page()`', ours(false)],
      ['`page()` with `prepare`', ours(true)],
      ['Kysely', byKysely(pool)],
      ['Drizzle', byDrizzle(pool, false)],
      ['Drizzle, prepared for this one shape', byDrizzle(pool, true)],
    ];
    const runs = endpoints.map((): Awaited<ReturnType<typeof load>>[] => []);
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [i, [, endpoint]] of endpoints.entries()) {
        assert.deepEqual(await endpoint(pageRequest(round)), await pageByHand(db, pageRequest(round)));
        const run = await load(endpoint);
        if (round > 0) runs[i]!.push(run);
      }
    }
    await pool.end();
    const rates = runs.map((all) => median(all.map(({ perSecond }) => perSecond)));
    printTable(
      `${AT_ONCE} requests at once`,
      ['Way', 'Requests a second', '99th percentile'],
      endpoints.map(([way], i) => [
        way,
        `${figure(rates[i]!)} (${(rates[i]! / rates[0]!).toFixed(2)}×)`,
        `${figure(median(runs[i]!.map(({ slowest }) => slowest)))} ms`,
      ]),
    );
  });
}
