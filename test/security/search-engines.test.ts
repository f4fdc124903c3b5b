// What the server fixed always holds, also in a search engine's query. The live tests send the same queries to the engines.
import test from 'ava';
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import { placeholder as p, template, value } from 'knex-grinder/elasticsearch';
import * as text from 'knex-grinder/text';
import { refuses, RUNS, SEED } from '../support/assertions.js';
import * as random from '../support/data/search-bodies.js';

const listOf = (queries) => [queries ?? []].flat();

/** Whether every hit of a query is the tenant's, by the documented meaning of each kind. */
function keepsToTenant(query) {
  const [[kind, body]] = Object.entries(query);
  if (kind === 'bool') {
    const required = [...listOf(body.must), ...listOf(body.filter)];
    const twiceNegated = listOf(body.must_not).flatMap(({ bool }) =>
      bool?.filter ? [] : listOf(bool?.must_not),
    );
    const should = required.length === 0 ? listOf(body.should) : [];
    return (
      [...required, ...twiceNegated].some(keepsToTenant) || (should.length > 0 && should.every(keepsToTenant))
    );
  }
  if (kind === 'dis_max') return body.queries.every(keepsToTenant);
  const inner = [body.filter, body.v?.filter, body.positive, body.query].find(
    (one) => typeof one === 'object',
  );
  if (inner) return listOf(inner).some(keepsToTenant);
  const leaf = JSON.stringify(body);
  return kind === 'ids' ? body.values.includes('1') : leaf.includes('tenant') && /"(tenant:)?a"/.test(leaf);
}

const orRefused = (grind) => {
  try {
    return grind();
  } catch (error) {
    if (error instanceof ParamError) return undefined;
    throw error;
  }
};

test('no absent value takes the tenant out of a body', (t) => {
  let answered = 0;
  fc.assert(
    fc.property(
      random.queriesWith(Object.values(random.MORE_WRAPPERS).flat()),
      random.someSamples,
      (make, params) => {
        const report = random.withTenant(template({ query: make() }, random.LOOSE));
        const body = orRefused(() => report.grind(params));
        if (body) answered++;
        return !body || t.true(keepsToTenant(body.query), JSON.stringify(body));
      },
    ),
    { ...SEED, numRuns: RUNS * 10 },
  );
  t.true(answered > RUNS * 5, 'too many requests are refused');
  t.false(keepsToTenant({ bool: { filter: [{ match_all: {} }], should: [{ term: { tenant: 'a' } }] } }));
});

test("no text makes a macro of Solr's, or takes the tenant out of a Lucene query", (t) => {
  fc.assert(
    fc.property(random.luceneQueriesOn('tenant', 'title'), random.luceneRequests, (make, params) => {
      const filled = orRefused(() => text.template(make(), random.LOOSE).with({ tenant: 'a' }).grind(params));
      if (!filled) return;
      t.false(filled.query.includes('${'), filled.query);
      const syntax = filled.query
        .replace(/tenant:\("a" OR \(NOT \*:\* \)\)/, 'TENANT')
        .replace(/\\.|"(?:\\.|[^"\\])*"/gs, 'x');
      let rest = syntax.replace(/^\((.*)\)$/s, (whole, inner) =>
        inner.includes(' AND TENANT') || inner.startsWith('TENANT') ? inner : whole,
      );
      for (let last; rest !== last; rest = rest.replace(/\([^()]*\)/g, 'x')) last = rest;
      t.true(rest.split(' AND ').includes('TENANT') && !rest.includes(' OR '), filled.query);
    }),
    { ...SEED, numRuns: RUNS * 5 },
  );
});

test('a query whose operand is absent leaves its filter', (t) => {
  const tenant = { term: { tenant: 'a' } };
  const queries = [
    { knn: { field: 'v', query_vector: value('v', 'number'), filter: p('tenant') } },
    { knn: { v: { vector: value('v', 'number'), k: 3, filter: p('tenant') } } },
    { neural: { v: { query_text: value('text'), k: 3, filter: p('tenant') } } },
    { hybrid: { queries: [{ match: { title: value('text') } }], filter: p('tenant') } },
  ];
  for (const query of queries) {
    t.deepEqual(template({ query }).grind('tenant=a').query, { bool: { filter: [tenant] } });
    t.deepEqual(template({ query }).grind('').query, { match_all: {} });
  }
});

test('where nothing can stand in for it, the value is required', (t) => {
  const knn = {
    field: 'v',
    query_vector: value('v', { type: 'number', required: false }),
    filter: p('tenant'),
  };
  t.deepEqual(template({ knn }).grind(''), {});
  const bodies = [
    { knn },
    { query: { of_a_plugin: { vector: value('v'), filter: p('tenant') } } },
    { query: { bool: { must: [p('tenant'), { of_a_plugin: { owner: 'a', mode: value('v') } }] } } },
    {
      query: { neural_sparse: { f: { query_text: value('v'), method_parameters: { filter: p('tenant') } } } },
    },
    { query: { nested: { path: value('v'), query: p('tenant') } } },
    { query: { multi_match: { query: value('tenant'), fields: value('v') } } },
    {
      query: { script: { script: { source: 's', params: { tenant: value('tenant'), least: value('v') } } } },
    },
    {
      post_filter: p('tenant'),
      query: { script: { script: { source: 's', params: { owner: 'a', least: value('v') } } } },
    },
    { index: value('v'), query: p('tenant') },
  ];
  for (const body of bodies) refuses(t, template(body).with({ tenant: 'a' }), '', /^v is required/);
});

test('a query that holds nothing but its absent values still goes', (t) => {
  const queries = [
    { of_a_plugin: { field: 'title', text: value('text'), boost: 2 } },
    { script: { script: { source: 's', params: { least: value('least') } } } },
    { nested: { path: value('path'), query: p('a') } },
    { multi_match: { query: value('text'), fields: value('in'), type: 'phrase' } },
    { intervals: { title: { match: { query: value('text'), max_gaps: 1 } } } },
    { terms: { tag: [value('one'), value('other')] } },
    { terms: { tag: { index: 'users', id: value('user'), path: 'tags' } } },
  ];
  for (const query of queries) t.deepEqual(template({ query }).grind('').query, { match_all: {} });
});
