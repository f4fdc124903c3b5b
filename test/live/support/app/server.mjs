// Serves the reports under /admin/reports, in the framework that the argument names, and prints their URL.
import { once } from 'node:events';
import { serve } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { fetchHandler, nodeHandler } from 'knex-grinder/server';
import reports from './reports.mjs';

const basePath = '/admin/reports';

const SERVERS = {
  express: () =>
    express()
      .use('/admin', express.Router().use('/reports', nodeHandler(reports)))
      .listen(0, '127.0.0.1'),
  async fastify() {
    const handler = nodeHandler(reports, { basePath });
    const handOver = ({ raw, body }, reply) => handler(Object.assign(raw, { body }), reply.hijack().raw);
    const fastify = Fastify();
    for (const path of [basePath, `${basePath}/*`]) fastify.all(path, handOver);
    await fastify.listen({ port: 0, host: '127.0.0.1' });
    return fastify.server;
  },
  hono() {
    const handler = fetchHandler(reports, { basePath });
    const { fetch } = new Hono().all(`${basePath}/*`, (c) => handler(c.req.raw));
    return serve({ fetch, port: 0, hostname: '127.0.0.1' });
  },
};

const server = await SERVERS[process.argv[2]]();
if (!server.listening) await once(server, 'listening');
process.stdout.write(`http://127.0.0.1:${server.address().port}${basePath}\n`);
