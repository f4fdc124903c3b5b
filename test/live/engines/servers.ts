// The search engines of the live tests. A test is skipped unless its engine's URL is set.
import { Client as ElasticsearchClient } from '@elastic/elasticsearch';
import { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import test from 'ava';
import { template } from 'knex-grinder/elasticsearch';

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
    search: (client, index, body) => client.search({ index, body }),
  },
};

const contentOf = (answer) => answer.body ?? answer;

/** Makes an index of three shards. A field that `properties` lacks gets the engine's default mapping. */
async function createIndex({ node, Client, search }, t, properties, documents) {
  const client = new Client({ node });
  const name = newName();
  const settings = { number_of_shards: 3, number_of_replicas: 0, 'translog.durability': 'async' };
  await client.indices.create({ index: name, body: { settings, mappings: { properties } } });
  t.teardown(async () => {
    await client.indices.delete({ index: name });
    await client.close();
  });
  const write = async (changed) => {
    const lines = changed.flatMap((document) => [{ index: { _id: document.id } }, document]);
    t.false(contentOf(await client.bulk({ index: name, refresh: true, body: lines })).errors);
  };
  await write(numbered(documents));
  const mapping = contentOf(await client.indices.getMapping({ index: name }))[name].mappings;
  const sent = [];
  const send = (body, index = name) => sent.push(body) && search(client, index, body);
  const make = (body, options?) => template(body, { mapping, send, key: 'id', ...options });
  return { node, name, mapping, write, send, sent, make };
}

/** Declares a test for Elasticsearch and one for OpenSearch. `run` gets a function that makes an index. */
export function withIndex(title, run) {
  for (const [name, engine] of Object.entries(ENGINES))
    (engine.node ? test.serial : test.skip)(`${title} (${name})`, (t) =>
      run(t, (properties, documents) => createIndex(engine, t, properties, documents), name),
    );
}

/** The same, but an index is a function from a search body to the ids of its hits, in their order. */
export function onEngines(title, run) {
  const finderOf =
    ({ send }) =>
    async (body) => {
      const { hits, _shards } = contentOf(await send({ size: 100, ...body }));
      if (_shards.failed > 0) throw new Error(JSON.stringify(_shards));
      return hits.hits.map(({ _id }) => Number(_id));
    };
  withIndex(title, (t, index, name) => run(t, (...args) => index(...args).then(finderOf), name));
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
