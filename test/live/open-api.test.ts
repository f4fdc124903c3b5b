import { once } from 'node:events';
import swagger from '@fastify/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import express from 'express';
import { middleware } from 'express-openapi-validator';
import Fastify from 'fastify';
import { serve } from '../support/served.js';
import { onDatabases } from '../support/databases.js';
import { idsWhere, openGoods, pageIds, seedGoods } from '../support/data/goods.js';
import { music, openMusic } from '../support/data/music.js';

const test = onDatabases(seedGoods, music).on('sqlite');

function documentOf(reports) {
  const described = Object.entries(reports).map(([path, report]) => ({ path, ...report.openApi() }));
  const responses = { 200: { description: 'Rows' } };
  return {
    openapi: '3.1.0',
    info: { title: 'Goods', version: '1' },
    paths: Object.fromEntries(
      described.map(({ path, parameters }) => [path, { get: { parameters, responses } }]),
    ),
    components: { schemas: Object.assign({}, ...described.map(({ components }) => components.schemas)) },
  };
}

const reportsOf = (db) => ({
  '/goods': openGoods(db, { defaults: { order: 'id' } }),
  '/rooted': openGoods(db, { root: 'q' }),
  '/artists': openMusic(db, 'artists'),
});

async function isValid(t, document) {
  const validator = new Validator();
  t.deepEqual(await validator.validate(document), { valid: true });
  t.notThrows(() => validator.resolveRefs());
}

test('the document of served reports is valid too', async (t, db) => {
  const { '/goods': goods, '/rooted': rooted, '/artists': artists } = reportsOf(db);
  await isValid(t, (await serve({ goods, rooted, 'Künstler 2': artists })('/openapi.json')).json());
});

test('a document of several templates is valid OpenAPI 3.1', (t, db) =>
  isValid(t, documentOf(reportsOf(db))));

test('express-openapi-validator passes good requests whole, and stops bad ones', async (t, db) => {
  const reports = reportsOf(db);
  const app = express().use(middleware({ apiSpec: documentOf(reports) }));
  for (const [path, report] of Object.entries(reports))
    app.get(path, async (req, res) =>
      res.json(await pageIds(report, new URL(req.originalUrl, 'http://localhost'))),
    );
  const server = app
    .use((error, _req, res, _next) => res.json(error.status ?? error.message))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const cases = {
    '/goods?id[gt]=57': [58, 59, 60],
    '/goods?id=3': [3],
    '/goods?id=3&id=4&order=-id': [4, 3],
    '/goods?id[in]=3&id[in]=5&per_page=1&page=2': [5],
    '/goods?name[like]=box&sold=true&day[gte]=2023': idsWhere(
      ({ name, sold, day }) => /box/.test(name) && sold && day,
    ),
    '/goods?filter=id%3C2&search=love': [1],
    '/goods?id[between]=3,4&order=size,id&at[gte]=2024-03-10T10:30Z': [3, 4],
    '/rooted?q[id][lt]=3': [1, 2],
    '/artists?albums_year[gt]=2005': [2],
    '/goods?id[gt]=x': 400,
    '/goods?id[gtt]=1': 400,
    '/goods?order=-id_desc': 400,
    '/goods?idd=1': 400,
  };
  for (const [url, expected] of Object.entries(cases))
    t.deepEqual(await (await fetch(`http://127.0.0.1:${server.address().port}${url}`)).json(), expected, url);
});

test('@fastify/swagger documents a route whose template validates', async (t, db) => {
  const report = openGoods(db);
  const { paths, ...document } = documentOf({ '/goods': report });
  const fastify = Fastify();
  await fastify.register(swagger, {
    openapi: document,
    transformObject({ openapiObject }) {
      openapiObject.paths['/goods'].get.parameters = paths['/goods'].get.parameters;
      return openapiObject;
    },
  });
  await fastify.get('/goods', (request) => pageIds(report, request.query)).ready();
  await isValid(t, fastify.swagger());
  t.deepEqual((await fastify.inject('/goods?id[gt]=59')).json(), [60]);
});

test("as Fastify's own schema, jsonSchema() loses no filter", async (t, db) => {
  const report = openGoods(db);
  const { $schema, ...querystring } = report.jsonSchema();
  const fastify = Fastify().get('/', { schema: { querystring } }, (request) =>
    pageIds(report, request.query),
  );
  t.deepEqual((await fastify.inject('/?id_gt=59')).json(), [60]);
  for (const query of ['id[gt]=59', 'idd=1']) t.is((await fastify.inject(`/?${query}`)).statusCode, 400);
});
