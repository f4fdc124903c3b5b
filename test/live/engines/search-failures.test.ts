// An answer that is not whole is an error, and never a short result.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { fields, GrinderError, placeholder as p } from 'knex-grinder/elasticsearch';
import { serve } from '../../support/served.js';
import { idsOf, streamed, times } from './paging.js';
import { KEYWORD, withIndex } from './servers.js';

const byFetch = (url) => (body) =>
  fetch(`${url}/_search`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });

const eachMethod = (report, params) => [
  () => report.page(params),
  () => report.count(params),
  () => report.totals(params, { id: 'sum' }),
  () => report.facets(params, ['id']),
  () => streamed(report, params),
];

withIndex('plain fetch can send, and an error in its answer is thrown', async (t, index) => {
  const { make, node, name } = await index(
    {},
    times(3, () => ({})),
  );
  const send = byFetch(`${node}/${name}`);
  for (const own of [send, (body) => send(body).then((response) => response.json())])
    t.deepEqual(idsOf(await streamed(make({}, { send: own }), '')), [1, 2, 3]);
  for (const ask of eachMethod(make({ query: p('id') }, { send: byFetch(`${node}/${name}_gone`) }), ''))
    await t.throwsAsync(ask, { instanceOf: GrinderError, message: /no such index/ });
});

withIndex('a failed shard', async (t, index) => {
  const good = await index({ code: KEYWORD }, [{ code: 'a' }]);
  // The shards of this index fail on text, and the engine answers with the hits of the other.
  const bad = await index({ code: { type: 'integer' } }, [{ code: 1 }]);
  const send = (body) => good.send(body, `${good.name},${bad.name}`);
  for (const ask of eachMethod(good.make({ query: fields({ id: {}, code: {} }) }, { send }), 'code=a'))
    await t.throwsAsync(ask, { instanceOf: GrinderError, message: /Not every shard answered/ });
});

withIndex('a timeout', async (t, index) => {
  const { make } = await index(
    { text: KEYWORD },
    times(3_000, (i) => ({ text: String(i).padStart(3_000, 'ab') })),
  );
  // The engine looks at its clock only five times a second. So each method is asked until the engine notices.
  for (const method of [0, 1, 2, 3, 4]) {
    let error;
    for (let attempt = 0; !error && attempt < 100; attempt++) {
      const slow = {
        bool: { should: times(60, (i) => ({ wildcard: { text: `*b${method}${attempt}${i}*` } })) },
      };
      const report = make({ timeout: '1ms', query: { bool: { filter: [slow, p('id')] } } });
      const ask = eachMethod(report, '')[method];
      error = await ask().then(() => undefined, String);
    }
    t.regex(error, /timed out|time.exceeded/i);
  }
});

/** Passes connections on to the engine, until it is stopped. */
async function startRelay(t, node) {
  const { hostname, port } = new URL(node);
  const sockets = [];
  const relay = createServer((client) => {
    const engine = connect(Number(port), hostname);
    sockets.push(
      client.on('error', () => {}),
      engine.on('error', () => {}),
    );
    client.pipe(engine).pipe(client);
  }).listen(0, '127.0.0.1');
  const stop = () => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  };
  t.teardown(stop);
  await once(relay, 'listening');
  return { url: `http://127.0.0.1:${relay.address().port}`, stop };
}

withIndex('an engine that goes away in the middle of a stream, or of a download', async (t, index) => {
  const { make, node, name } = await index(
    {},
    times(2_500, () => ({})),
  );
  async function untilSecondBatch() {
    const { url, stop } = await startRelay(t, node);
    let batches = 0;
    const send = (body) => (++batches === 2 && stop(), byFetch(`${url}/${name}`)(body));
    return make({}, { send, limits: { lastRow: 2_000 } });
  }
  const report = await untilSecondBatch();
  await t.throwsAsync(streamed(report, ''), { message: /fetch failed/ });
  await t.throwsAsync(report.check(), { message: /fetch failed/ });
  const get = serve({ all: await untilSecondBatch() });
  await t.throwsAsync(async () => {
    const response = await get.open('/all.csv');
    if (response.status === 500) throw get.errors[0];
    await response.text();
  });
  t.regex(String(get.errors[0]), /fetch failed/);
});
