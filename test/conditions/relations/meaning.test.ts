import { fields, fieldsOf, many, one, optional, placeholder as p, template } from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import {
  allPages,
  expectIds,
  firsts,
  ids,
  misplaced,
  refuses,
  rowsOf,
  sequence,
  toJson,
} from '../../support/assertions.js';
import { onDatabases, rolledBack } from '../../support/databases.js';
import { music, openMusic, relationsOf } from '../../support/data/music.js';

const test = onDatabases(music);

test('every syntax reaches a relation', (t, db) => {
  const spellings = [
    'albums_tracks_name_cont=tw',
    'albums.tracks.name_cont=tw',
    'albums.tracks_name[cont]=tw',
    'albums[tracks][name][cont]=tw',
    'filter=albums.tracks.name ~ tw',
    'albums[some]=tracks.name ~ tw',
    'c[0][a][]=albums_tracks_name&c[0][p]=cont&c[0][v][]=tw',
    'name_or_albums_tracks_name_cont=tw',
    { albums: { title_or_tracks_name_cont: 'tw' } },
    { albums: { tracks: { some: { or: [{ name_cont: 'tw' }] } } } },
  ];
  return expectIds(
    t,
    openMusic(db, 'artists'),
    spellings.map((params) => [params, [1, 2]]),
  );
});

test('siblings are about one child, and a negation about all of them', (t, db) =>
  expectIds(t, openMusic(db, 'albums'), [
    ['tracks_name=One&tracks_seconds=300', [2]],
    ['tracks_seconds=100&filter=tracks.name = Two | tracks.seconds > 900', []],
    ['tracks_name_eq_all=One&tracks_name_eq_all=Two', [1]],
    ['tracks_name_not_eq=One', [3, 4, 6]],
    ['tracks_name_not_eq_any=One&tracks_name_not_eq_any=Two', [2, 3, 4, 5, 6]],
    ['not[tracks_name]=One', [3, 4, 6]],
    ['tracks_name_null=1', [3, 4, 6]],
    ['tracks_name_null=1&tracks_seconds=200', [3]],
    ['tracks_name_null=0', [1, 2, 3, 5]],
    ['tracks_present=1', [1, 2, 3, 5]],
    ['tracks[blank]=1', [4, 6]],
    ['tracks[every][seconds_gte]=100', [1, 2, 4, 6]],
    ['tracks[some][name_not_eq]=One', [1, 3]],
    ['tracks[none][name]=', [1, 2, 3, 4, 5, 6]],
    ['filter=#tracks > 1 %26 *tracks.seconds < 400', [3]],
    ['tracks[count][lt]=1', [4, 6]],
  ]));

test('a field of one is a column that is NULL with no row', async (t, db) => {
  await expectIds(t, openMusic(db, 'albums'), [
    ['artist_name_not_eq=Iron', [3, 6]],
    ['not[artist_name]=Iron', [3, 6]],
    ['artist_name_null=1', [4, 5]],
    ['artist_blank=1', [5]],
    ['artist_albums_title=Best', [1, 2]],
    ['artist_albums_title_not_eq=Best', [3, 4, 5, 6]],
    ['artist_albums_count_lt=2', [4]],
  ]);
  const { artist } = relationsOf(db);
  await expectIds(
    t,
    template(
      db('albums')
        .select('id')
        .whereNot((q) => q.where(fields({ artist }))),
    ),
    [['artist_name=Iron', [3, 6]]],
  );
  const keeping = one(db('artists').whereRaw('artists.id = artist_id'), {
    name: { type: 'string', keepNulls: true },
  });
  await expectIds(
    t,
    template(
      db('albums')
        .select('id')
        .where(fields({ artist: keeping })),
    ),
    [['artist_name_not_eq=Iron', [3, 4, 5, 6]]],
  );
});

test('a subquery may have an alias, a join, an OR, placeholders and, for one, a LIMIT', async (t, db) => {
  const songs = db('tracks as t')
    .join('albums as a', 'a.id', 't.album_id')
    .where(p('year_gte', 'integer'))
    .whereRaw('a.artist_id = artists.id or 1 = 0')
    .select('a.title as from_album');
  const latest = db('albums')
    .whereRaw('artist_id = artists.id')
    .whereNotNull('year')
    .orderBy('year', 'desc')
    .first();
  const open = fields({
    songs: many(songs, {
      id: 'integer',
      name: 'string',
      from_album: 'string',
      year: { type: 'integer', column: 'a.year' },
    }),
    latest: one(latest, { title: 'string', tracks: relationsOf(db).tracks }),
  });
  await expectIds(t, template(db('artists').select('id').where(open).orderBy(open)), [
    ['songs_id=4', [2]],
    ['songs_from_album=Best&songs_year=2000', [1]],
    ['songs_name=Two&year_gte=1995', []],
    ['latest_title=Live', []],
    ['latest_title=Best&order=latest_title', [1]],
    ['latest_tracks_seconds=100', []],
    ['latest_tracks_seconds=300', [1]],
  ]);
  const listed = many(
    db('albums').whereRaw('artist_id = artists.id'),
    await fieldsOf(db, 'albums', ['year']),
  );
  await expectIds(
    t,
    template(
      db('artists')
        .select('id')
        .where(fields({ albums: listed })),
    ),
    [['albums_year_gt=2005', [2]]],
  );
});

test("only declared fields are reachable, and a child's column is never the outer table's", async (t, db) => {
  const report = openMusic(db, 'albums');
  for (const params of [
    'tracks_id=1',
    'tracks[some][title]=Live',
    'tracks[title]=Live',
    'tracks[some][count_gt]=1',
    'artist[some][name]=x',
    'tracks=1',
    'order=tracks_name',
  ]) {
    refuses(t, report, params, /tracks|artist/);
  }
  refuses(t, openMusic(db, 'albums', { unknown: 'apply' }), 'tracks[id]=1', /tracks/);
  const stray = many(db('tracks').whereRaw('album_id = albums.id'), { title: 'string' });
  await t.throwsAsync(template(db('albums').where(fields({ tracks: stray }))).run('tracks_title=Live'), {
    any: true,
    message: /title/,
  });
});

test('a declared name wins over a path', (t, db) => {
  const open = fields({ artist_name: { type: 'string', column: 'title' }, artist: relationsOf(db).artist });
  return expectIds(t, template(db('albums').select('id').where(open)), [
    ['artist_name=Live', [1, 3]],
    ['artist.name=Iron', [1, 2]],
    ['artist[name]=Iron', [1, 2]],
  ]);
});

test('sorts and cursors', async (t, db) => {
  const report = openMusic(db, 'albums');
  const cases = [
    ['artist_name_nulls_last,-tracks_count', [1, 2, 3, 6, 5, 4]],
    ['-tracks.seconds_sum_nulls_last', [1, 2, 3, 5, 4, 6]],
  ];
  for (const [order, expected] of cases) {
    t.deepEqual(await sequence(report, { order }), expected);
    t.deepEqual(firsts(await allPages(report, { order }, 1)), expected);
  }
});

test('with(), defaults, required, optional, links and descriptions', async (t, db) => {
  await expectIds(t, openMusic(db, 'albums').with({ 'tracks.name': 'One' }), [
    ['tracks_seconds_lt=200', [1, 5]],
  ]);
  refuses(
    t,
    openMusic(db, 'albums').with({ 'tracks.name': 'One' }),
    'tracks[name]=Two',
    /fixed by the server/,
  );
  await expectIds(t, openMusic(db, 'albums', { defaults: { tracks_present: true } }), [
    ['', [1, 2, 3, 5]],
    ['tracks_blank=1', [4, 6]],
  ]);
  const needed = many(db('tracks').whereRaw('album_id = albums.id'), {
    name: { type: 'string', required: true },
  });
  refuses(
    t,
    template(db('albums').modify(optional((q) => q.where(fields({ tracks: needed }))))),
    '',
    /tracks_name is required/,
  );

  const report = openMusic(db, 'artists');
  const params = {
    'albums.year_gte': 1990,
    albums: { every: { tracks: { none: { name: 'Two', seconds_lt: 300 } }, title_present: true } },
    order: '-albums.count',
  };
  t.deepEqual(report.toSQL(report.toQueryString(params)), report.toSQL(params));
  t.deepEqual(await ids(report, params), [1]);
  t.is(report.toQueryString('albums[title][cont]=x'), 'albums_title_like=x');
  t.deepEqual(report.explain('albums[some][year]=1').filled, ['albums_year']);
  t.like(
    report.describe().find(({ name }) => name === 'albums_tracks'),
    { relation: 'many', path: 'albums.tracks' },
  );
  t.is(report.toSQL('').sql, db('artists').select('id').orderBy('id').toSQL().sql);
});

test('the subqueries of one request are bounded', async (t, db) => {
  const each = (count) => ({ albums_year_eq_all: Array.from({ length: count }, () => 1990) });
  t.deepEqual(await ids(openMusic(db, 'artists'), each(50)), [1]);
  refuses(t, openMusic(db, 'artists'), each(51), /limits\.relations/);
});

test('a write takes a relation, and no quantifier that is always true', (t, db) =>
  rolledBack(db, async (transaction) => {
    const report = template(
      db('albums')
        .where(fields({ tracks: relationsOf(db).tracks }))
        .del(),
    );
    for (const params of [
      { tracks: { none: { or: [] } } },
      { tracks: { every: { and: [] } } },
      { or: [{ tracks_blank: 1 }, { tracks_present: 1 }] },
    ])
      refuses(t, report, params, /a write needs a condition/);
    t.is(await report.run('tracks_blank=1', { transaction }), 2);
  }));

test("the foreign key's index serves", async (t, db, { name }) => {
  await rolledBack(db, async (transaction) => {
    await transaction.batchInsert(
      'tracks',
      Array.from({ length: 3_000 }, (_, i) => ({ id: 100 + i, album_id: 100 + i, name: 'One' })),
      400,
    );
    if (name === 'postgres') await transaction.raw('analyze tracks');
    for (const params of ['id=1&tracks_name=One', 'id=1&tracks[none][name]=One', 'id=1&tracks_count_gt=1']) {
      const explain = `explain ${{ sqlite: 'query plan', mysql: 'format=traditional' }[name] ?? ''}`;
      const { sql, bindings } = openMusic(db, 'albums').toSQL(params);
      t.regex(
        toJson(rowsOf(await transaction.raw(`${explain} ${sql}`, bindings))).replace(
          /"possible_keys":"[^"]*"/g,
          '',
        ),
        /by_album/,
        params,
      );
    }
  });
});

test.on('sqlite')('what cannot be a relation is a mistake', (t, db) => {
  const within = (relation) => () => template(db('albums').where(fields({ relation })));
  misplaced(t, within(many(db('tracks').groupBy('name'), {})), /groups/);
  misplaced(t, within(many(db('tracks').limit(3), {})), /limits/);
  misplaced(t, within(one(db.raw('select 1'), {})), /query builder/);
  misplaced(t, () => many(db('tracks'), { name: 'text' }), /unknown type/);
  misplaced(t, () => db('albums').where(many(db('tracks'), {})), /fields\(\)/);
  misplaced(
    t,
    () => elasticsearch.template({ query: fields({ tracks: relationsOf(db).tracks }) }),
    /Knex only/,
  );
});
