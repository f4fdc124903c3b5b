// The search engines of the live tests. A test is skipped unless its engine's URL is set.
import { Client as ElasticsearchClient } from '@elastic/elasticsearch';
import { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import test from 'ava';

export const KEYWORD = { type: 'keyword' };

let count = 0;
const newName = () => `grinder_test_${process.pid}_${count++}`;

/** Ids start at 1, unless the documents have their own. */
const numbered = (documents) => documents.map((document, i) => ({ id: i + 1, ...document }));

/** The two official clients differ in where a request has its body, and an answer its content. */
const ENGINES = {
  elasticsearch: {
    node: process.env.GRINDER_ELASTICSEARCH_URL,
    Client: ElasticsearchClient,
    search: (client, index, body) => client.search({ index, ...body }),
  },
  opensearch: {
    node: process.env.GRINDER_OPENSEARCH_URL,
    Client: OpenSearchClient,
    search: async (client, index, body) => (await client.search({ index, body })).body,
  },
};

/** Makes an index of two shards. Gives a function from a search body to the ids of its hits, in their order. */
async function indexOn({ node, Client, search }, t, properties, documents) {
  const client = new Client({ node });
  const index = newName();
  const settings = { number_of_shards: 2, number_of_replicas: 0 };
  await client.indices.create({ index, body: { settings, mappings: { properties } } });
  t.teardown(async () => {
    await client.indices.delete({ index });
    await client.close();
  });
  const lines = numbered(documents).flatMap((document) => [{ index: { _id: document.id } }, document]);
  const written = await client.bulk({ index, refresh: true, body: lines });
  t.false((written.body ?? written).errors);
  return async (body) => {
    const { hits, _shards } = await search(client, index, { size: 100, ...body });
    if (_shards.failed > 0) throw new Error(JSON.stringify(_shards));
    return hits.hits.map(({ _id }) => Number(_id));
  };
}

/** Declares a test for Elasticsearch and one for OpenSearch. `run` gets a function that makes an index. */
export function onEngines(title, run) {
  for (const [name, engine] of Object.entries(ENGINES))
    (engine.node ? test.serial : test.skip)(`${title} (${name})`, (t) =>
      run(t, (properties, documents) => indexOn(engine, t, properties, documents), name),
    );
}

const solrUrl = process.env.GRINDER_SOLR_URL;

async function callSolr(path, body, headers) {
  const response = await fetch(`${solrUrl}/${path}`, { method: 'POST', body, headers });
  if (!response.ok)
    throw new Error(`Solr answered ${response.status}: ${(await response.text()).slice(0, 500)}`);
  return response.json();
}

const updateSolr = (content) =>
  callSolr('update?commit=true', JSON.stringify(content), { 'content-type': 'application/json' });

/** Adds documents that only this test sees. Gives a function from a query to the ids of its hits, in ascending order. */
async function solrWith(t, defType, documents) {
  const set = newName();
  const withoutNulls = (document) => Object.entries(document).filter(([, value]) => value !== null);
  t.teardown(() => updateSolr({ delete: { query: `set_s:${set}` } }));
  await updateSolr(
    numbered(documents).map((document) => ({
      ...Object.fromEntries(withoutNulls(document)),
      id: `${set}-${document.id}`,
      set_s: set,
    })),
  );
  return async (q) => {
    const params = { q, defType, fq: `set_s:${set}`, df: 'other_t', fl: 'id', rows: '100' };
    const { response } = await callSolr('select', new URLSearchParams(params));
    return response.docs.map(({ id }) => Number(id.split('-')[1])).sort((a, b) => a - b);
  };
}

/** Declares a test for each of Solr's two parsers. `run` gets a function that adds documents. */
export function onSolr(title, run) {
  for (const parser of ['lucene', 'edismax'])
    (solrUrl ? test.serial : test.skip)(`${title} (Solr, ${parser})`, (t) =>
      run(t, (documents) => solrWith(t, parser, documents), parser),
    );
}

/** Asks for one request after the other, so that the engine's queue does not fill. */
export async function inTurn(requests, find) {
  const found = [];
  for (const params of requests) found.push(await find(params));
  return found;
}
