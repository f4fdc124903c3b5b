// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Knex } from 'knex';
import { fields, many, one, template } from 'knex-grinder';

declare const db: Knex;

const genre = one(db('genre'), { name: 'string' });
const tracks = many(db('track'), {
  name: 'string',
  seconds: { type: 'integer', aggregates: ['sum'] },
  genre,
});
const albums = many(db('album'), { title: 'string', tracks });
const artists = fields({
  name: { type: ['a', 'b'], nullAs: 'none' },
  opens: 'time',
  tags: { type: 'string', list: 'json' },
  label: one(db('label'), { name: 'string' }),
  albums,
});
const report = template(db('artist').where(artists)).checkedBy(artists);

report.grind({
  albums_title_cont: 'x',
  'albums.tracks.genre.name_ieq': 'jazz',
  albums_tracks_seconds_sum_gt: 3,
  albums_blank: false,
});
report.grind({
  albums: { count_gt: 1, every: { or: [{ title: 'x' }, { tracks: { none: { seconds: { lt: 3 } } } }] } },
});
report.grind({
  name_in: ['a', 'none'],
  opens_gt: '14:00',
  tags: ['a'],
  tags_count_gt: 1,
  order: ['-albums_count', 'label_name'],
});
report.grind({ tags: { every: { start: 'a' } }, label: { name_start: 'x' } });
// @ts-expect-error no such field of the child
report.grind({ albums_name: 'x' });
// @ts-expect-error nor within a quantifier
report.grind({ albums: { some: { name: 'x' } } });
// @ts-expect-error a value of the wrong type, at depth
report.grind({ albums_tracks_seconds_gt: true });
// @ts-expect-error one row takes no quantifier
report.grind({ label: { some: { name: 'x' } } });
// @ts-expect-error a field of many is no sort
report.grind({ order: 'albums_title' });
