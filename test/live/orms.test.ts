import { Database } from '@adonisjs/lucid/database';
import { EntitySchema, MikroORM } from '@mikro-orm/postgresql';
import { fields, optional, template } from 'knex-grinder';
import { knexSnakeCaseMappers, Model } from 'objection';
import { knex, onDatabases } from '../support/databases.js';
import { music } from '../support/data/music.js';

const test = onDatabases(music);

class Track extends Model {
  static tableName = 'tracks';
}

class Album extends Model {
  static tableName = 'albums';
  static relationMappings = {
    tracks: {
      relation: Model.HasManyRelation,
      modelClass: Track,
      join: { from: 'albums.id', to: 'tracks.albumId' },
    },
  };
}

test.on('postgres', 'mysql')(
  'Objection with snake-case mappers pages, and gives models back',
  async (t, _db, { config }) => {
    const camel = knex({ ...config, ...knexSnakeCaseMappers() });
    t.teardown(() => camel.destroy());
    const open = fields({ artistId: 'integer', year: 'integer' });
    const query = Album.query(camel).whereNotNull('title').toKnexQuery();
    const report = template(query.where(open).orderBy(open), { key: 'id', perPage: 2 });
    const params = { artistId_lte: 2, order: '-artistId' };
    const first = await report.page(params);
    const { results } = await report.page({ ...params, after: first.meta.next_cursor });
    const albums = await Album.fetchGraph(
      results.map((row) => Album.fromDatabaseJson(row)),
      'tracks',
      { transaction: camel },
    );
    t.true(albums[0] instanceof Album);
    t.deepEqual(
      albums.map(({ id, artistId, tracks }) => [id, artistId, tracks.length]),
      [
        [1, 1, 2],
        [2, 1, 1],
      ],
    );
  },
);

const albumSchema = new EntitySchema({
  name: 'Album',
  tableName: 'albums',
  properties: { id: { type: 'number', primary: true }, year: { type: 'number' } },
});

test.on('postgres')('MikroORM filters, and gives entities back', async (t, _db, { config, schema }) => {
  const orm = await MikroORM.init({ entities: [albumSchema], clientUrl: config.connection, schema });
  t.teardown(() => orm.close());
  const manager = orm.em.fork();
  const query = manager.createQueryBuilder('Album').where({ year: 1990 }).getKnexQuery();
  const rows = await template(query.where(fields({ id: 'integer' }))).run('id_gt=1');
  t.like(
    rows.map((row) => manager.map('Album', row)),
    [{ id: 5, year: 1990 }],
  );
});

test.on('sqlite')(
  "an ORM's own builder is refused with the name of its conversion",
  async (t, db, { config }) => {
    const lucid = new Database(
      { connection: 'main', connections: { main: config } },
      { trace() {} },
      { emit() {}, hasListeners: () => false },
    );
    t.teardown(() => lucid.manager.closeAll());
    const mikro = MikroORM.initSync({ entities: [albumSchema], dbName: 'none', connect: false });
    const builders = [
      [Album.query(db), /toKnexQuery\(\)/],
      [lucid.from('albums'), /toKnex\(\)/],
      [mikro.em.fork().createQueryBuilder('Album'), /getKnexQuery\(\)/],
    ];
    for (const [builder, message] of builders) {
      t.throws(() => template(builder), { name: 'TemplateError', message });
      t.throws(() => optional(() => {})(builder), { name: 'TemplateError', message });
    }
    const converted = lucid.from('albums').select('id').where('year', 1990).toKnex();
    const { sql, bindings } = template(converted.where(fields({ id: 'integer' }))).toSQL('id_gt=1');
    t.deepEqual(await db.raw(sql, bindings), [{ id: 5 }]);
    t.notRegex(lucid.from('albums').where('year', 1990).knexQuery.toString(), /year/);
  },
);
