import test from 'ava';
import fc from 'fast-check';
import { anyOf, fields, not, placeholder as p, search, template, value } from 'knex-grinder/elasticsearch';
import { misplaced, refuses, SEED } from '../support/assertions.js';
import { STORE_FIELDS, stores } from '../support/data/shop.js';
import { evaluate, keeps, leaves, toJson, treesOf } from '../support/trees.js';

const ALL = { match_all: {} };
const FIXED = { term: { fixed: 1 } };
const term = (name) => ({ term: { [name]: '1' } });
const queryOf = (query, params) => template({ query }).grind(params).query;

test('a body is filled, and what is absent is pruned upward', (t) => {
  const people = template({
    query: { bool: { filter: [p('age_gt', 'integer'), p('city')], must: [search(['title', 'body'])] } },
    sort: [p('age')],
  });
  t.deepEqual(people.grind('age_gt=3'), { query: { bool: { filter: [{ range: { age: { gt: 3 } } }] } } });
  t.deepEqual(people.grind(''), { query: ALL });
  t.deepEqual(people.with({ city: 'Oslo' }).grind('search=tea&order=-age_nulls_first&page=3&per_page=20'), {
    query: {
      bool: {
        filter: [{ term: { city: 'Oslo' } }],
        must: [{ multi_match: { query: 'tea', fields: ['title', 'body'], operator: 'and', lenient: true } }],
      },
    },
    sort: [{ age: { order: 'desc', missing: '_first' } }],
    from: 40,
    size: 20,
  });
  t.deepEqual(
    people.describe().map(({ name }) => name),
    ['age_gt', 'city', 'search', 'order'],
  );
  t.is(people.toQueryString({ s: '-age', age: { gt: '1 000' } }), 'age_gt=1000&order=age_desc');
  refuses(t, people, 'age_gt=x&nope=1', /age_gt.*nope/);
  refuses(t, people, 'after=abc', /no cursors/);
});

test('each predicate becomes its query', (t) => {
  const open = fields({ a: 'string', n: 'integer', at: 'datetime', k: { type: 'string', keepNulls: true } });
  const exists = { exists: { field: 'a' } };
  const expected = {
    'n_in=1,9007199254740993': { terms: { n: [1, '9007199254740993'] } },
    'n_in=[]': { match_none: {} },
    'n_between=1,2': { range: { n: { gte: 1, lte: 2 } } },
    'at=2024-03-10': { range: { at: { gte: '2024-03-10T00:00:00Z', lt: '2024-03-11T00:00:00Z' } } },
    'a_start=x*': { prefix: { a: { value: 'x*', case_insensitive: true } } },
    'a_like=*?\\%25': { wildcard: { a: { value: '*\\*\\?\\\\%*', case_insensitive: true } } },
    'a_matches=x_%25': { wildcard: { a: { value: 'x?*', case_insensitive: true } } },
    'a_null=0': exists,
    'a_not_eq=1': { bool: { filter: [exists], must_not: [term('a')] } },
    'k_not_eq=1': { bool: { must_not: [term('k')] } },
  };
  for (const [params, query] of Object.entries(expected)) t.deepEqual(queryOf(open, params), query, params);
  t.deepEqual(queryOf(search(['a']), { search: '"x y" -z' }), {
    bool: {
      must: [{ multi_match: { query: 'x y', fields: ['a'], type: 'phrase', lenient: true } }],
      must_not: [{ multi_match: { query: 'z', fields: ['a'], operator: 'and', lenient: true } }],
    },
  });
  t.deepEqual(queryOf(anyOf(p('a'), not(FIXED)), ''), { bool: { must_not: [FIXED] } });
});

test('pruning does not change what should means', (t) => {
  t.deepEqual(queryOf({ bool: { filter: p('a'), should: [FIXED] } }, ''), {
    bool: { should: [FIXED], filter: [ALL] },
  });
  t.deepEqual(queryOf({ bool: { should: [p('a'), FIXED] } }, ''), { bool: { should: [FIXED] } });
  t.deepEqual(queryOf({ bool: { must: FIXED, should: [p('a')], minimum_should_match: 1 } }, ''), {
    bool: { must: FIXED },
  });
  t.deepEqual(queryOf({ bool: { should: [p('a'), p('b')], minimum_should_match: 2 } }, 'b=1'), {
    bool: { should: [term('b')], minimum_should_match: 1 },
  });
  t.deepEqual(
    queryOf(
      { bool: { must_not: [{ bool: { must: p('a') } }, { function_score: { query: p('a'), weight: 2 } }] } },
      '',
    ),
    ALL,
  );
});

test('compound queries drop with what they hold', (t) => {
  const wrappers = [
    (query) => ({ nested: { path: 'n', query } }),
    (filter) => ({ constant_score: { filter, boost: 2 } }),
    (query) => ({ dis_max: { queries: [query] } }),
    (query) => ({ function_score: { query } }),
  ];
  for (const wrap of wrappers) {
    t.deepEqual(queryOf(wrap(p('a')), 'a=1'), wrap(term('a')));
    t.deepEqual(queryOf(wrap(p('a')), ''), ALL);
  }
  t.deepEqual(queryOf({ boosting: { positive: FIXED, negative: p('a'), negative_boost: 0.5 } }, ''), FIXED);
  t.deepEqual(
    queryOf({ script_score: { query: FIXED, script: { source: 's', params: { size: value('w') } } } }, ''),
    FIXED,
  );
});

test('a scoring function drops with its filter or its values', (t) => {
  const functions = [
    { filter: p('a'), weight: 2 },
    { filter: FIXED, weight: value('w', 'number') },
    { gauss: { at: { origin: value('o'), scale: '1km' } } },
    { random_score: { seed: value('seed', 'integer') } },
  ];
  const query = { function_score: { query: p('b'), functions } };
  t.deepEqual(queryOf(query, ''), { function_score: { query: ALL, functions: [{ random_score: {} }] } });
  t.deepEqual(queryOf(query, 'a=1&w=3&seed=7').function_score.functions, [
    { filter: term('a'), weight: 2 },
    { filter: FIXED, weight: 3 },
    { random_score: { seed: 7 } },
  ]);
});

test('value() stands for any leaf', (t) => {
  const near = {
    geo_distance: {
      distance: value('within'),
      at: [value('lon', 'number'), value('lat', 'number')],
      boost: value('boost', 'number'),
    },
  };
  t.deepEqual(queryOf(near, 'within=5km&lat=1&lon=2'), { geo_distance: { distance: '5km', at: [2, 1] } });
  t.deepEqual(queryOf(near, 'boost=2'), ALL);
  refuses(t, template({ query: near }), 'lat=1&lon=2', /within is required when lon is given/);
  t.deepEqual(queryOf({ terms: { size: value('sizes') } }, 'sizes=m'), { terms: { size: ['m'] } });
  t.deepEqual(queryOf({ match: { title: { query: value('text') } } }, ''), ALL);
  t.deepEqual(queryOf({ range: { n: { gte: 1, lte: value('to') } } }, ''), { range: { n: { gte: 1 } } });
  t.deepEqual(queryOf({ range: { n: { lte: value('to'), boost: 2 } } }, ''), ALL);
  refuses(t, template({ query: { term: { a: value('a') } } }), { a: { script: 'x' } }, /^a /);
});

test('post_filter goes, aggregations keep their buckets, and fixed sorts their places', (t) => {
  const aggs = (query, size) => ({
    query: { filter: query, aggs: { top: { terms: { field: 'f', ...size } } } },
    split: { filters: { filters: { one: query } } },
  });
  const report = template({
    post_filter: p('a'),
    aggs: aggs(p('a'), { size: value('top') }),
    sort: ['_score', p('x'), 'id', p('y')],
    size: 5,
  });
  t.deepEqual(report.grind(''), { aggs: aggs(ALL), sort: ['_score', 'id'], size: 5 });
  t.deepEqual(report.grind('a=1&top=3&order=y,x&page=2'), {
    post_filter: term('a'),
    aggs: aggs(term('a'), { size: 3 }),
    sort: ['_score', { y: { order: 'asc' } }, { x: { order: 'asc' } }, 'id'],
    size: 5,
    from: 5,
  });
});

test('bodies are independent, and a misplaced placeholder is refused', (t) => {
  const body = { query: { bool: { must: [structuredClone(FIXED), p('a')] } } };
  const report = template(body);
  body.query.bool.must[0].term.fixed = 2;
  report.grind('').query.bool.must[0].term.fixed = 3;
  t.deepEqual(report.grind('').query, { bool: { must: [FIXED] } });
  misplaced(t, () => template({ query: { term: { a: p('a') } } }), /elasticsearch\.test\.ts:\d+.*Use value/);
  misplaced(t, () => template({ query: value('a') }), /not a condition/);
});

/** The documented meaning of the few queries that conditions become. */
function matches(query, row) {
  const [[type, body]] = Object.entries(query);
  if (type === 'match_all') return true;
  if (type === 'exists') return row[body.field] !== null;
  if (type === 'bool') {
    const { filter = [], must_not = [], should } = body;
    const holds = (inner) => matches(inner, row);
    return filter.every(holds) && !must_not.some(holds) && (should?.some(holds) ?? true);
  }
  const [[field, wanted]] = Object.entries(body);
  const found = row[field];
  if (found === null) return false;
  if (type === 'term') return found === wanted;
  if (type === 'wildcard')
    return found.toLowerCase().includes(wanted.value.slice(1, -1).replace(/\\(.)/g, '$1').toLowerCase());
  const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = wanted;
  return found > gt && found >= gte && found < lt && found <= lte;
}

test('any tree treats missing fields as SQL treats NULL', (t) => {
  const report = template({ query: fields(STORE_FIELDS) });
  fc.assert(
    fc.property(treesOf(leaves), (tree) => {
      const { query } = report.grind(toJson(tree));
      return t.deepEqual(
        stores.filter((row) => matches(query, row)),
        stores.filter((row) => keeps(evaluate(tree, row))),
      );
    }),
    { ...SEED, numRuns: 500 },
  );
});

test('a count of children that was given stays when their query is absent', (t) => {
  const query = { has_child: { type: 'answer', query: p('a'), min_children: value('least', 'integer') } };
  t.deepEqual(queryOf(query, ''), ALL);
  t.deepEqual(queryOf(query, 'least=2'), { has_child: { type: 'answer', min_children: 2, query: ALL } });
});

test('should stays optional if a percentage of it is none', (t) => {
  const bool = { should: [FIXED], minimum_should_match: '30%' };
  t.deepEqual(queryOf({ bool: { ...bool, filter: p('a') } }, ''), { bool: { ...bool, filter: [ALL] } });
});

test('a body that is past the limit of clauses as it was written is left to the server', (t) => {
  const should = Array.from({ length: 1_100 }, (_, i) => term(`field${i}`));
  t.deepEqual(queryOf({ bool: { should, filter: p('a') } }, 'a=1'), { bool: { should, filter: term('a') } });
});

test('many bounds on one field are refused before each pair of them is made', (t) => {
  const bounds = Array.from({ length: 240 }, (_, n) => [{ n_gt: n }, { n_lt: n }]).flat();
  refuses(t, template({ query: fields({ n: 'integer' }) }), { and: bounds }, /^n .*limits\.clauses/);
});

test('patterns that are each almost too much work use up the work of a request', (t) => {
  const patterns = Array.from({ length: 20 }, (_, i) => `${'0'.repeat(300)}${i}`);
  refuses(t, template({ query: fields({ a: 'string' }) }), { a_like_any: patterns }, /limits\.work/);
});
