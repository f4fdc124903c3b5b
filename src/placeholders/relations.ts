import type { Knex } from 'knex';
import { CallSite } from './call-site.js';
import { checkFields } from './check-spec.js';
import type { Fields, FieldSpecs, KnownFieldOptions, Relation } from './declared.js';
import { Marker } from './marker.js';
import { RelationSpec } from './relation-spec.js';

type Rows = Knex.QueryBuilder | Knex.QueryCallback;

function relate<Declared>(
  kind: RelationSpec['kind'],
  query: unknown,
  specs: FieldSpecs | Fields,
  site: CallSite,
): Declared {
  const given: unknown = specs;
  const [fields, problem] =
    given instanceof Marker && given.is('fields') ? [given.mark.fields] : checkFields(specs as FieldSpecs);
  const relation = new RelationSpec(kind, query, fields, site);
  if (Object(query) !== query) throw relation.error('needs a subquery');
  if (problem) throw relation.error(problem);
  return relation as Declared;
}

/**
 * For `fields`: the rows of a correlated subquery, of which there may be any number.
 *
 *     fields({ tracks: many(db('track').whereRaw('track.album_id = album.id'), { name: 'string' }) })
 *     // tracks_name=Intro: where exists (select 1 from track where track.album_id = album.id and track.name = 'Intro')
 */
export function many<const Specs extends FieldSpecs>(
  rows: Rows,
  fields: (Specs & KnownFieldOptions<Specs>) | Fields<Specs>,
): Relation<'many', Specs> {
  return relate('many', rows, fields, new CallSite(many));
}

/**
 * For `fields`: the one row of a correlated subquery. Its fields act as columns, which are NULL if there is no row.
 *
 *     fields({ artist: one(db('artist').whereRaw('artist.id = album.artist_id'), { name: 'string' }) })
 */
export function one<const Specs extends FieldSpecs>(
  row: Rows,
  fields: (Specs & KnownFieldOptions<Specs>) | Fields<Specs>,
): Relation<'one', Specs> {
  return relate('one', row, fields, new CallSite(one));
}
