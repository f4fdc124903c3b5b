// What a search template with a mapping, a key or send refuses before it asks the engine.
import test from 'ava';
import {
  fields,
  GrinderError,
  placeholder as p,
  search,
  template,
  TemplateError,
  value,
} from 'knex-grinder/elasticsearch';
import { fetchHandler } from 'knex-grinder/server';
import { misplaced } from '../support/assertions.js';

const mapping = {
  properties: {
    id: { type: 'long' },
    city: { type: 'text', fields: { keyword: { type: 'keyword' } } },
    body: { type: 'text' },
    hidden: { type: 'keyword', index: false, doc_values: false },
    labels: { type: 'flattened' },
    at: { type: 'date_nanos' },
    v: { type: 'nested', properties: { size: { type: 'integer' } } },
  },
};
const send = () => Promise.reject(new Error('Nothing is to be sent'));
const make = (body, options?) => template(body, { mapping, send, key: 'id', ...options });

test('a field that the mapping lacks, or that cannot do what is asked', (t) => {
  const box = search(['body']);
  const CASES = [
    [
      { query: p('citty') },
      /placeholder\('citty'\) at .* names "citty", which is not in the mapping; did you mean city/,
    ],
    [{ query: fields({ town: 'string' }) }, /has a field "town"/],
    [{ query: search(['title']) }, /"title", which is not in the mapping/],
    [{ query: search(['hidden']) }, /cannot search "hidden"/],
    [{ query: p('body') }, /Add a keyword subfield/],
    [{ query: p('hidden_null') }, /not indexed/],
    [{ query: p('id_like') }, /its type does not take/],
    [{ query: p('labels.a_gt') }, /whose type is flattened/],
    [{ sort: [p('city', 'integer')] }, /10 is less than 9/],
    [{ sort: [p('body')] }, /cannot sort by "body"/],
    [{ query: { nested: { path: 'v', query: p('city') } } }, /within the nested v/],
    [{ query: { nested: { path: value('path'), query: p('v.size') } } }, /cannot be the path/],
    [{ query: { bool: { filter: [box] } }, sort: [box] }, /under must/],
    [{ sort: [box] }, /searches no rows/],
  ];
  for (const [body, message] of CASES) misplaced(t, () => make(body), message);
});

test('fields() offers what each field can do', (t) => {
  const filters = fields({ id: {}, body: {}, hidden: {}, 'labels.a': {} });
  const [id, body, label, sort] = make({ query: filters, sort: [filters] }).describe();
  t.deepEqual([id.type, body.predicates, sort.choices], ['integer', ['null', 'not_null'], ['id']]);
  t.deepEqual(
    ['eq', 'start', 'like', 'gt'].map((name) => label.predicates.includes(name)),
    [true, true, false, false],
  );
});

test('the options', (t) => {
  const CASES = [
    [{ key: '_id' }, /does not sort by/],
    [{ key: 'v.size' }, /nested/],
    [{ key: 'body' }, /text with no keyword/],
    [{ key: 'uid' }, /not in the mapping/],
    [{ key: 5 }, /for key/],
    [{ send: {} }, /function for send/],
    [{ send: undefined, row: String }, /needs the option send/],
    [{ mapping: { a: { mappings: mapping }, b: { mappings: mapping } } }, /mappings of one index/],
    [{ mapping: Promise.resolve(mapping) }, /mappings of one index/],
    [{ mapping: mapping.properties }, /mappings of one index/],
  ];
  for (const [options, message] of CASES) misplaced(t, () => make({}, options), message);
  const expected = { query: { term: { 'city.keyword': 'York' } }, sort: [{ id: { order: 'asc' } }] };
  for (const given of [mapping, { mappings: mapping }, { products: { mappings: mapping } }])
    t.deepEqual(make({ query: p('city') }, { mapping: given }).grind('city=York'), expected);
  t.deepEqual(Object.keys(template({}, { mapping, key: 'id' })), Object.keys(template({})));
});

test('a method that the body keeps from being right', async (t) => {
  const METHODS = {
    page: (report) => report.page(''),
    stream: async (report) => report.stream('').next(),
    count: (report) => report.count(''),
    totals: (report) => report.totals('', { id: 'sum' }),
    facets: (report) => report.facets('', ['city']),
  };
  const all = Object.keys(METHODS);
  const knn = { field: 'v', query_vector: [1] };
  const CASES = [
    [{ collapse: { field: 'id' } }, all],
    [{ terminate_after: 5 }, all],
    [{ knn }, all],
    [{ knn: { ...knn, k: 5 } }, ['facets']],
    [{ rescore: { query: { rescore_query: search(['body']) } } }, ['page', 'stream']],
    [{ from: 5 }, ['page', 'stream']],
    [{ min_score: 1 }, ['facets']],
    [{ query: { function_score: { min_score: 1 } } }, ['facets']],
  ];
  for (const [body, refused] of CASES)
    for (const [name, ask] of Object.entries(METHODS)) {
      const message = refused.includes(name)
        ? new RegExp(`^${name}\\(\\) cannot be used with`)
        : /Nothing is to be sent/;
      await t.throwsAsync(
        ask(make({ post_filter: p('city'), ...body })),
        { message },
        JSON.stringify([name, body]),
      );
    }
});

test('a total, a facet or an option that the engine cannot give', async (t) => {
  const report = make({ query: fields({ body: {}, at: {} }), aggs: { a: { filter: p('city') } } });
  const CASES = [
    [() => report.totals('', { prise: 'sum' }), /cannot find prise/],
    [() => report.totals('', { city: 'sum' }), /whose type is keyword/],
    [() => report.totals('', { id: 'overall' }), /overall/],
    [() => report.facets('', ['body']), /text with no keyword/],
    [() => report.facets('', ['at']), /date_nanos/],
    [() => report.facets('', ['city']), /filters no rows/],
    [() => report.page('', { transaction: {} }), /unknown option "transaction"/],
    [async () => report.stream('', { singleQuery: true }), /singleQuery/],
  ];
  for (const [ask, message] of CASES) await t.throwsAsync(ask, { instanceOf: TemplateError, message });
});

test('an answer that is not whole', async (t) => {
  const hits = { hits: [], total: { value: 0 } };
  const CASES = [
    [{ hits, _shards: { total: 3, successful: 2, failed: 0 } }, /2 of 3/],
    [{ hits, _clusters: { total: 2, successful: 1 } }, /1 of 2 clusters/],
    [{ hits: { hits: [] } }, /has no total/],
    [new Response('Bad gateway', { status: 502 }), /status 502/],
    [undefined, /whole answer/],
  ];
  for (const [answer, message] of CASES)
    await t.throwsAsync(make({}, { send: () => answer }).count(''), { instanceOf: GrinderError, message });
});

test('the server refuses at start-up what it could not show', (t) => {
  const own = make({ query: fields({ at: {}, body: {} }) });
  const CASES = [
    [{ template: own, chart: { type: 'line' } }, /needs series\(\)/],
    [{ template: own, compare: 'at' }, /needs compare\(\)/],
    [{ template: own, totals: { prise: 'sum' } }, /cannot find prise/],
    [{ template: own, facets: ['body'] }, /text with no keyword/],
    [make({ collapse: { field: 'id' } }), /collapse/],
    [make({}, { send: undefined }), /needs the option send/],
  ];
  for (const [report, message] of CASES) misplaced(t, () => fetchHandler({ report }), message);
});
