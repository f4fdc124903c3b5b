// check() on a search engine.
import { anyOf, fields, placeholder as p, search, value } from 'knex-grinder/elasticsearch';
import { KEYWORD, withIndex } from './servers.js';

const TYPES = {
  code: KEYWORD,
  v: { type: 'nested' },
  at: { type: 'date', format: 'yyyy/MM/dd' },
  ip: { type: 'ip' },
  rare: { ...KEYWORD, index: false },
};
const DOCUMENTS = [
  { tenant: 'a', code: '1', stock: 1, at: '2024/03/10', v: { size: 1 }, title: 'oak', note: 'x'.repeat(300) },
];

const found = async (report, options?) =>
  (await report.check(options)).map(({ code, param }) => `${code} ${param}`);

withIndex('a sound template has no problems', async (t, index) => {
  const { make } = await index(TYPES, DOCUMENTS);
  const filters = fields({
    code: {},
    stock: {},
    at: {},
    ip: {},
    size: { column: 'v.size' },
    v: {},
    rare: {},
    title: ['oak', 'elm'],
  });
  const box = search(['title', 'note'], { fullText: { prefix: true } });
  const body = {
    query: {
      bool: {
        filter: [p('tenant'), filters, { range: { at: { gte: value('since') } } }],
        must: [box],
        should: [{ match: { title: { query: 'oak', fuzziness: value('fuzzy') } } }],
      },
    },
    sort: [box, filters],
    aggs: { codes: { terms: { field: 'code', size: value('top') } } },
  };
  t.deepEqual(await make(body).with({ tenant: 'a' }).check(), []);
  t.deepEqual(await found(make(body), { indexes: true }), ['no_index rare']);
});

withIndex('query_fails and wrong_type name the parameter', async (t, index) => {
  const { make, send, name } = await index(TYPES, DOCUMENTS);
  const CASES = [
    [{ query: fields({ stock: 'string' }) }, {}, ['wrong_type stock']],
    [{ query: fields({ stock: ['low', 'high'], at: 'integer' }) }, {}, ['wrong_type stock', 'wrong_type at']],
    [{ query: p('code_gt', 'integer') }, {}, ['wrong_type code_gt']],
    [{ query: p('code', 'integer') }, {}, []],
    [{ query: p('note') }, {}, ['wrong_type note']],
    [{ query: p('note_null') }, {}, []],
    [{ query: { term: { tenant: value('t') } } }, {}, ['wrong_type t']],
    [{ query: p('tenant') }, { mapping: undefined }, ['wrong_type tenant']],
    [{ query: p('stock', 'string') }, { mapping: undefined }, ['wrong_type stock']],
    [{ sort: [p('gone')] }, { mapping: undefined }, ['query_fails order']],
    [{ query: p('code'), aggs: { a: { terms: { field: 'title' } } } }, {}, ['query_fails null']],
    [{ query: p('code') }, { mapping: undefined, key: 'gone' }, ['query_fails null']],
    [{ query: p('code'), collapse: { field: 'code' } }, {}, ['query_fails null']],
    [{ query: p('code') }, { send: (body) => send(body, `${name}_gone`) }, ['query_fails null']],
  ];
  for (const [i, [body, options, expected]] of CASES.entries())
    t.deepEqual(await found(make(body, options)), expected, String(i));
  const [{ location, message }] = await make({ query: p('note') }).check();
  t.regex(`${location} ${message}`, /^search-checks.test.ts:\d+ .*ignore_above of 256/);
});

withIndex('bypassed is for what sees past a fixed condition', async (t, index) => {
  const { make } = await index({ ...TYPES, words: { type: 'completion' } }, DOCUMENTS);
  const tenant = p('tenant');
  const codes = (options?) => ({ codes: { terms: { field: 'code', ...options } } });
  const other = { term: { code: '1' } };
  const PAST = [
    { query: tenant, aggs: { all: { global: {}, aggs: codes() } } },
    { query: tenant, aggs: { some: { filter: other, aggs: codes({ min_doc_count: 0 }) } } },
    { query: tenant, aggs: { odd: { significant_terms: { field: 'code' } } } },
    { query: tenant, suggest: { s: { prefix: 'a', completion: { field: 'words' } } } },
    { post_filter: tenant, aggs: codes() },
    { query: { bool: { should: [tenant, other] } } },
    { query: { bool: { should: [tenant], filter: other } } },
  ];
  const HELD = [
    { post_filter: tenant },
    { post_filter: tenant, aggs: { own: { filter: tenant, aggs: codes() } } },
    {
      query: { function_score: { query: { bool: { must: [tenant], should: [other] } } } },
      aggs: codes({ min_doc_count: 1 }),
    },
    { query: tenant, aggs: { n: { histogram: { field: 'stock', interval: 1, min_doc_count: 0 } } } },
    { query: tenant, aggs: { odd: { significant_terms: { field: 'code', background_filter: tenant } } } },
    { query: anyOf(tenant, other) },
  ];
  for (const body of PAST) {
    t.deepEqual(
      await found(make(body).with({ tenant: 'a' })),
      ['bypassed tenant'],
      JSON.stringify(Object.keys(body)),
    );
    t.deepEqual(await found(make(body)), []);
  }
  for (const [i, body] of HELD.entries())
    t.deepEqual(await found(make(body).with({ tenant: 'a' })), [], String(i));
});

withIndex('a top-level knn needs the fixed condition in its own filter', async (t, index, engine) => {
  if (engine === 'opensearch') return t.pass('It has no top-level knn.');
  const { make } = await index(
    { v: { type: 'dense_vector', dims: 2, similarity: 'l2_norm' } },
    ['a', 'b', 'a'].map((tenant, i) => ({ tenant, v: [i, 1] })),
  );
  const [tenant, knn] = [p('tenant'), { field: 'v', query_vector: [2, 1], k: 3, num_candidates: 9 }];
  t.deepEqual(await found(make({ query: tenant, knn }).with({ tenant: 'a' })), ['bypassed tenant']);
  const held = make({ knn: { ...knn, filter: tenant } }).with({ tenant: 'a' });
  t.deepEqual(await found(held), []);
  t.deepEqual([(await held.page()).results.map(({ id }) => id), await held.count()], [[3, 1], 2]);
});
