// Served reports under load: the JSON route beside a hand-written one, exports that are dropped, and a large export.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { Agent, createServer, get } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import type { Knex } from 'knex';
import { fields, placeholder, template } from 'knex-grinder';
import { nodeHandler } from 'knex-grinder/server';
import { analyze, onEachDatabase } from './support/databases.js';
import { figure, median, printTable, timeOf } from './support/measure.js';

const CLIENTS = 32;
const ROUNDS = 15;
const REQUESTS = 20;
const LOAD_MS = 60_000;

async function seed(db: Knex): Promise<void> {
  await db.raw('create table digits (n integer)');
  await db('digits').insert(Array.from({ length: 100 }, (_, n) => ({ n })));
  await db.raw(
    'create table orders (id integer primary key, tenant integer, name varchar(40), amount integer, day date)',
  );
  await db.raw(`insert into orders select a.n * 10000 + b.n * 100 + c.n, a.n * 100 + b.n, 'An order, with a name', c.n, '2025-03-01'
    from digits a, digits b, digits c`);
  await db.raw('create index orders_tenant on orders (tenant)');
  await analyze(db, ['orders']);
}

function appOf(db: Knex, errors: unknown[]) {
  const filters = fields({ id: 'integer', amount: 'integer' });
  const orders = template(
    db('orders').where(placeholder('tenant', 'integer')).where(filters).orderBy(filters),
    { key: 'id' },
  );
  return express()
    .set('etag', false)
    .get('/by-hand', async (req, res) => res.json(await orders.with({ tenant: 7 }).page(req.originalUrl)))
    .use(
      '/reports',
      nodeHandler(
        { orders },
        {
          forRequest: (report, { url }) => (url?.includes('.json') ? report.with({ tenant: 7 }) : report),
          onError: (error) => errors.push(error),
        },
      ),
    );
}

const agent = new Agent({ keepAlive: true });

/** Returns the number of bytes. With `drops`, it goes away after the first of them. */
const ask = (url: string, drops = false) =>
  new Promise<number>((resolve, reject) =>
    get(url, { agent }, (res) => {
      assert.equal(res.statusCode, 200);
      let bytes = 0;
      res.on('data', (chunk: Buffer) => (drops ? res.destroy() : (bytes += chunk.length)));
      res.on('close', () =>
        drops || res.complete ? resolve(bytes) : reject(new Error('The response was cut')),
      );
    }).on('error', reject),
  );

const eachClient = (client: (n: number) => Promise<unknown>) =>
  Promise.all(Array.from({ length: CLIENTS }, (_, n) => client(n)));

/** Requests a second, by hand and served. The two take turns. */
async function ratesOf(origin: string): Promise<number[]> {
  const ways = ['/by-hand', '/reports/orders.json'].map((path) => ({ path, times: [] as number[] }));
  for (let round = -3; round < ROUNDS; round++) {
    for (const { path, times } of round % 2 ? ways.toReversed() : ways) {
      const time = await timeOf(() =>
        eachClient(async (n) => {
          for (let i = 0; i < REQUESTS; i++) await ask(`${origin}${path}?amount_gt=${n}&order=-amount`);
        }),
      );
      if (round >= 0) times.push(time);
    }
  }
  return ways.map(({ times }) => (1000 * CLIENTS * REQUESTS) / median(times));
}

/** Of each four clients, one drops its exports, one reads them whole, one asks for pages and one for JSON. */
async function load(origin: string): Promise<{ requests: number; dropped: number }> {
  const counts = { requests: 0, dropped: 0 };
  const paths = ['orders.csv?id_lt=50000', 'orders.csv?id_lt=5000', 'orders?id_lt=500', 'orders.json'];
  const end = Date.now() + LOAD_MS;
  await eachClient(async (n) => {
    for (; Date.now() < end; counts.requests++) {
      await ask(`${origin}/reports/${paths[n % 4]}`, n % 4 === 0);
      if (n % 4 === 0) counts.dropped++;
    }
  });
  return counts;
}

/** Its time, and the most that the heap and the buffers grew. */
async function exportOf(origin: string, rows: number): Promise<string> {
  const used = () => (globalThis.gc!(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
  const before = used();
  let most = before;
  const sampling = setInterval(() => (most = Math.max(most, used())), 400);
  const time = await timeOf(() => ask(`${origin}/reports/orders.csv?id_lt=${rows}`));
  clearInterval(sampling);
  return `${figure(time / 1000)} s, ${figure((most - before) / 1e6)} MB`;
}

const openFiles = () => readdirSync('/dev/fd').length;

export async function served(): Promise<void> {
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    const errors: unknown[] = [];
    const server = createServer(appOf(db, errors)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const [byHand = 0, ours = 0] = await ratesOf(origin);
    const files = openFiles();
    const { requests, dropped } = await load(origin);
    await sleep(3_000);
    assert.deepEqual([db.client.pool.numUsed(), db.client.pool.numPendingAcquires(), errors], [0, 0, []]);
    assert.ok(openFiles() <= files, 'A file or a socket has leaked');
    const exports = [await exportOf(origin, 100_000), await exportOf(origin, 1_000_000)];
    lines.push([
      name,
      figure(byHand),
      `${figure(ours)} (${figure(ours / byHand)}×)`,
      `${figure(requests)}, ${figure(dropped)}`,
      ...exports,
    ]);
    server.close().closeAllConnections();
  });
  const header = [
    'Database',
    'By hand, a second',
    'Served',
    'A minute of load: requests, dropped',
    'CSV of 100,000 rows',
    '1,000,000 rows',
  ];
  printTable('Served reports', header, lines);
}
