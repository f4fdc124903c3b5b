import { once } from 'node:events';
import { createServer } from 'node:http';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import Koa from 'koa';
import { ids } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { QUERIES } from '../support/query-strings.js';
import { openStores, shop } from '../support/data/shop.js';

const test = onDatabases(shop);

const expressOf = (express) => (answer) =>
  createServer(express().get('/', async (req, res) => res.json(await answer(req.query))));

const SERVERS = {
  'Express 4': expressOf(express4),
  'Express 5': expressOf(express5),
  Koa: (answer) =>
    createServer(new Koa().use(async (ctx) => (ctx.body = await answer(ctx.query))).callback()),
  Fastify: async (answer) =>
    (
      await Fastify()
        .get('/', (request) => answer(request.query))
        .ready()
    ).server,
};

for (const [name, serve] of Object.entries(SERVERS)) {
  test.on('sqlite')(`what ${name} hands over agrees too`, async (t, db) => {
    const server = await serve((query) => ids(openStores(db), query).catch((error) => [error.message]));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => server.close().closeAllConnections());
    for (const [query, expected] of QUERIES) {
      t.deepEqual(
        await (await fetch(`http://127.0.0.1:${server.address().port}/?${query}`)).json(),
        expected,
        query,
      );
    }
  });
}
