// Random search bodies and Lucene queries in which a condition on the tenant `a` binds every hit, and requests that
// leave out any of their values.
import fc from 'fast-check';
import { allOf, fields, placeholder as p, search, value } from 'knex-grinder/elasticsearch';
import { lucene, where } from 'knex-grinder/text';

export const goods = [
  { tenant: 'a', colour: 'red', n: 1, title: 'desk lamp', spot: [10, 50], v: [1, 0] },
  { tenant: 'a', colour: 'blue', n: 30, title: 'lamp', spot: [11, 50], v: [0, 1] },
  { tenant: 'b', colour: 'red', n: 20, title: 'desk lamp', spot: [10, 50], v: [1, 0] },
  { tenant: 'b', colour: 'blue', n: 2, title: 'chair', spot: [11, 50], v: [1, 1] },
  { tenant: 'b' },
];

const number = (name) => value(name, 'number');
const open = () => fields({ colour: 'string', n: 'integer' });

/** Each has the parameter `tenant`, for `with()` to fix, or has the tenant written into it. */
const TENANTS = [
  () => p('tenant'),
  () => fields({ tenant: 'string', n: 'integer' }),
  () => ({ term: { tenant: value('tenant') } }),
  () => ({ term: { tenant: { value: 'a', case_insensitive: value('any_case', 'boolean') } } }),
  () => ({ term: { tenant: { value: value('tenant'), boost: number('boost') } } }),
  () => ({ terms: { tenant: ['a', value('also')] } }),
  () => ({ terms: { tenant: [value('also'), value('tenant')], boost: number('boost') } }),
  () => ({ prefix: { tenant: { value: 'a', case_insensitive: value('any_case', 'boolean') } } }),
  () => ({ match: { tenant: { query: 'a', lenient: value('any_case', 'boolean') } } }),
  () => ({ multi_match: { query: 'a', fields: ['tenant', value('field')] } }),
  () => ({ query_string: { query: 'tenant:a', default_field: value('field') } }),
  () => ({ range: { tenant: { from: value('also'), to: 'a' } } }),
  () => ({ ids: { values: ['1', value('also')] } }),
];

const OTHERS = [
  open,
  () => search(['title']),
  () => p('n_gt', 'integer'),
  () => ({ match: { title: { query: value('text'), boost: number('boost') } } }),
  () => ({ range: { n: { gte: number('least'), lt: number('most') } } }),
  () => ({ geo_distance: { distance: value('within'), spot: [number('lon'), number('lat')] } }),
];

/** Queries of which every hit matches `inner`. */
const WRAPPERS = [
  (inner, other) => ({ bool: { filter: [other, inner] } }),
  (inner, other) => ({ bool: { must: inner, should: [other], boost: number('boost') } }),
  (inner, other) => ({ bool: { must: [other], filter: inner, minimum_should_match: value('should') } }),
  (inner, other) => ({ bool: { should: [inner], must_not: [other] } }),
  (inner, other) => ({ bool: { must_not: { bool: { must_not: [inner] } }, must: other } }),
  (inner, other) => allOf(other, inner),
  (inner) => ({ constant_score: { filter: inner, boost: number('boost') } }),
  (inner) => ({ dis_max: { queries: [inner], tie_breaker: number('tie') } }),
  (inner, other) => ({ boosting: { positive: inner, negative: other, negative_boost: number('tie') } }),
  (inner, other) => ({
    function_score: { query: inner, functions: [{ filter: other, weight: number('boost') }] },
  }),
  (inner) => ({ function_score: { query: inner, gauss: { n: { origin: number('least'), scale: 10 } } } }),
];

/** Wrappers that only some engines have. */
export const MORE_WRAPPERS = {
  elasticsearch: [
    (filter) => ({ knn: { field: 'v', query_vector: number('v'), k: value('k', 'integer'), filter } }),
    (filter, other) => ({ knn: { field: 'v', query_vector: [number('lon'), 1], filter: [other, filter] } }),
  ],
  opensearch: [
    (query) => ({
      script_score: { query, script: { source: 'params.by', params: { by: number('boost') } } },
    }),
  ],
  plugins: [
    (filter) => ({ knn: { v: { vector: number('v'), k: value('k', 'integer'), filter } } }),
    (filter) => ({ neural: { v: { query_text: value('text'), model_id: 'm', k: 5, filter } } }),
    (filter, other) => ({ hybrid: { queries: [other], filter } }),
    (filter) => ({ of_a_plugin: { text: value('text'), filter } }),
  ],
};

/** Gives functions that make a query, as each template needs placeholders of its own. */
export function queriesWith(moreWrappers) {
  const layer = fc.tuple(fc.constantFrom(...WRAPPERS, ...moreWrappers), fc.constantFrom(...OTHERS));
  return fc.tuple(fc.constantFrom(...TENANTS), fc.array(layer, { maxLength: 3 })).map(
    ([tenant, layers]) =>
      () =>
        layers.reduce((inner, [wrap, other]) => wrap(inner, other()), tenant()),
  );
}

const SAMPLES = {
  also: 'a',
  any_case: true,
  boost: 2,
  colour: 'red',
  colour_not_eq: 'red',
  field: 'colour',
  k: 5,
  lat: 50,
  least: 1,
  lon: 10,
  most: 25,
  n_gt: 1,
  or: [{ n: 1 }, { n_gt: 0 }],
  search: 'lamp',
  should: 0,
  text: 'lamp',
  tie: 0.5,
  v: [1, 0],
  within: '500km',
};

export const someSamples = fc.subarray(Object.entries(SAMPLES)).map(Object.fromEntries);

/** The options for a template that skips the samples which it has no use for. */
export const LOOSE = { unknown: 'ignore' };

export const withTenant = (report, tenant = 'a') =>
  report.describe().some(({ name }) => name === 'tenant') ? report.with({ tenant }) : report;

/** Takes the field of the tenant, and a field of text. */
export function luceneQueriesOn(tenantField, textField) {
  const text = (name) => fields({ [name]: { type: 'string', column: textField } });
  return fc.constantFrom(
    () => lucene`${where(text('x'), p('tenant', { column: tenantField }), text('y'))}`,
    () => lucene`${where(search([textField]), p('tenant', { column: tenantField }), text('y'))}`,
    () =>
      lucene(
        [`${textField}:[`, ` TO *] AND ${tenantField}:`, ' AND ', ''],
        value('x_gte'),
        value('tenant'),
        text('y'),
      ),
  );
}

/** Pieces of the syntax of Lucene, of Solr's macros and of its local parameters. */
export const luceneNoise = fc.string({
  unit: fc.constantFrom(
    ...'"\\ *:()[]{}&|-/$',
    '${',
    '${rows:',
    '${a}',
    '{!',
    '/*',
    '*/',
    ' OR ',
    '*:*',
    'lamp',
  ),
  minLength: 1,
  maxLength: 5,
});

export const luceneRequests = fc.dictionary(
  fc.constantFrom(
    'search',
    ...['x', 'y'].flatMap((name) =>
      ['eq', 'gte', 'lt', 'like', 'not_eq'].map((suffix) => `${name}_${suffix}`),
    ),
  ),
  luceneNoise,
  { maxKeys: 4 },
);
