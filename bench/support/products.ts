// An index of products on each search engine whose URL is set.
import assert from 'node:assert/strict';

const ENGINES = {
  Elasticsearch: process.env.GRINDER_ELASTICSEARCH_URL,
  OpenSearch: process.env.GRINDER_OPENSEARCH_URL,
};

const WORDS = 'oak lamp desk rug wool glass shade table chair steel'.split(' ');
const BULK = 20_000;

const productOf = (id: number) => ({
  id,
  title: `${WORDS[id % 10]} ${WORDS[(id * 7 + (id >> 4)) % 10]} model${id % 5_003}`,
  city: id % 50 === 0 ? null : `City ${(id * 31) % 211}`,
  brand: `Brand ${(id * 17) % 997}`,
  colour: WORDS[(id * 3) % 7],
  stock: id % 13,
  price: ((id * 7_919) % 100_003) / 100 + 0.001,
});

/** The parts of an answer that the hand-written code reads. */
export interface Answer {
  hits: { total: { value: number }; hits: { _source: unknown }[] };
  aggregations: Record<string, Bucket>;
}

export interface Bucket {
  doc_count: number;
  values: { buckets: { key: unknown; doc_count: number }[] };
  none: { doc_count: number };
}

export interface Index {
  readonly engine: string;
  readonly mapping: object;
  search(body: object): Promise<Answer>;
}

async function call(url: string, method: string, body?: object | string): Promise<unknown> {
  const isLines = typeof body === 'string';
  const response = await fetch(url, {
    method,
    headers: { 'content-type': isLines ? 'application/x-ndjson' : 'application/json' },
    body: isLines ? body : JSON.stringify(body),
  });
  const answer = (await response.json()) as { errors?: boolean };
  assert.ok(response.ok && !answer.errors, response.ok ? 'A document was refused' : JSON.stringify(answer));
  return answer;
}

/** The index has three shards and the default mapping. */
export async function onEachEngine(size: number, run: (index: Index) => Promise<void>): Promise<void> {
  for (const [engine, node] of Object.entries(ENGINES)) {
    if (!node) continue;
    const url = `${node}/grinder_bench_${process.pid}`;
    await call(url, 'PUT', {
      settings: { number_of_shards: 3, number_of_replicas: 0, refresh_interval: -1 },
    });
    try {
      for (let first = 1; first <= size; first += BULK) {
        const ids = Array.from({ length: Math.min(BULK, size - first + 1) }, (_, i) => first + i);
        const lines = ids.map((id) => `{"index":{}}\n${JSON.stringify(productOf(id))}\n`);
        await call(`${url}/_bulk?filter_path=errors`, 'POST', lines.join(''));
      }
      await call(`${url}/_refresh`, 'POST');
      const mapping = (await call(`${url}/_mapping`, 'GET')) as object;
      // The engine would answer the same facets from its cache.
      const search = (body: object) =>
        call(`${url}/_search?request_cache=false`, 'POST', body) as Promise<Answer>;
      await run({ engine, mapping, search });
    } finally {
      await call(url, 'DELETE');
    }
  }
}
