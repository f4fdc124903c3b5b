import { Client } from '@elastic/elasticsearch';
import test from 'ava';
import { fields, template } from 'knex-grinder/elasticsearch';
import { COMMON_LEAVES, compareWithSqlite, documents, NULL_LEAVES, SPEC } from './parity.js';

const node = process.env.GRINDER_ELASTICSEARCH_URL;

(node ? test : test.skip)('Elasticsearch gives the rows that SQLite gives', async (t) => {
  const client = new Client({ node });
  const index = `grinder_test_${process.pid}`;
  const text = { type: 'keyword', normalizer: 'lowercase' };
  const properties = {
    tag: text,
    note: text,
    n: { type: 'long' },
    ok: { type: 'boolean' },
    time: { type: 'date' },
  };
  await client.indices.create({ index, mappings: { properties } });
  t.teardown(() => client.indices.delete({ index }));
  await client.bulk({
    index,
    refresh: true,
    operations: documents.flatMap((document) => [{ index: {} }, document]),
  });

  const report = template({ index, size: 100, query: fields(SPEC) });
  const find = async (requests) => {
    const found = [];
    for (const params of requests)
      found.push((await client.search(report.grind(params))).hits.hits.map((hit) => hit._source.id));
    return found;
  };
  // A search matches words there and pieces of words in SQL, so it is left out.
  await compareWithSqlite(t, [...COMMON_LEAVES, ...NULL_LEAVES], find, ['']);
});
