// Where a template meets the rest of a search body, on Elasticsearch and OpenSearch.
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import { anyOf, fields, not, placeholder as p, search, template, value } from 'knex-grinder/elasticsearch';
import { ascending, orRefused, refuses, RUNS, SEED } from '../../support/assertions.js';
import * as random from '../../support/data/search-bodies.js';
import { KEYWORD, onEngines } from './servers.js';

const upTo = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));
const loose = (type) => ({ type, required: false });

const TYPES = { tenant: KEYWORD, colour: KEYWORD };
const GOODS = [
  { tenant: 'a', colour: 'red', sold: 1, title: 'desk lamp' },
  { tenant: 'a', colour: 'blue', sold: 30, title: 'lamp' },
  { tenant: 'a', colour: 'red', sold: 20, title: 'chair' },
  { tenant: 'b', colour: 'green', sold: 9, title: 'stool' },
];
const open = () => fields({ tenant: 'string', colour: 'string', sold: 'integer' });

onEngines('what the server fixed always holds', async (t, index, engine) => {
  const vector = engine === 'elasticsearch' ? { v: { type: 'dense_vector', dims: 2 } } : {};
  const find = await index({ ...TYPES, ...vector, spot: { type: 'geo_point' } }, random.goods);
  const cases = fc.tuple(random.queriesWith(random.MORE_WRAPPERS[engine]), random.someSamples);
  let withHits = 0;
  for (const [make, params] of fc.sample(cases, { ...SEED, numRuns: RUNS * 4 })) {
    const report = random.withTenant(template({ query: make() }, random.LOOSE));
    const body = await orRefused(() => report.grind(params));
    const ids = body ? await find(body) : [];
    t.deepEqual(
      ids.filter((id) => random.goods[id - 1].tenant !== 'a'),
      [],
      JSON.stringify(body),
    );
    if (ids.length > 0) withHits++;
  }
  t.true(withHits > RUNS * 2, 'too few requests tell anything');
});

onEngines('a key is what its kind of query says, whatever its name', async (t, index) => {
  const find = await index({ from: KEYWORD, spot: { type: 'geo_point' } }, [
    { from: 'Ada', size: 3, spot: [10, 50] },
    { from: 'Bo', size: 8, spot: [20, 50] },
  ]);
  const near = {
    geo_distance: { distance: value('within'), spot: { lat: value('lat'), lon: value('lon') } },
  };
  const cases = [
    [{ query: { regexp: { from: value('x') } } }, 'x=A.*', [1]],
    [{ query: { fuzzy: { from: value('x') } } }, '', [1, 2]],
    [{ query: { range: { size: { from: value('low'), to: value('high') } } } }, 'low=3.5', [2]],
    [{ query: { range: { size: { from: value('low'), to: value('high') } } } }, 'high=3.5', [1]],
    [{ sort: ['size', 'from'], search_after: value('last') }, 'last=3&last=Ada', [2]],
    [{ sort: ['size', 'from'], search_after: [value('size'), value('from')] }, '', [1, 2]],
    [
      { aggs: { a: { range: { field: 'size', ranges: [{ from: value('low'), to: value('high') }] } } } },
      'low=0.5',
      [1, 2],
    ],
    [{ query: near }, '', [1, 2], { defaults: { within: '50km' } }],
    [{ query: near }, 'lat=50&lon=10', [1], { defaults: { within: '50km' } }],
  ];
  for (const [body, params, ids, options] of cases)
    t.deepEqual(ascending(await find(template(body, options).grind(params))), ids, JSON.stringify(params));
  refuses(
    t,
    template({ query: near }, { defaults: { within: '50km' } }),
    'lat=50',
    /lon is required when lat/,
  );
  refuses(t, template({ query: near }).with({ lat: 50, lon: 10 }), '', /within is required/);
});

onEngines('filters do not change a ranking', async (t, index) => {
  const find = await index(TYPES, GOODS);
  const ranked = (body, params) => find(template({ ...body, sort: ['_score', 'id'] }).grind(params));
  const bySold = (query) => ({ query: { function_score: { query, field_value_factor: { field: 'sold' } } } });
  const cases = [
    [open(), 'tenant=a&sold_gt=0', [2, 3, 1]],
    [open(), 'colour_not_eq=green', [2, 3, 1]],
    [open(), { or: [{ colour: 'red' }, { tenant_not_eq: 'b' }, { sold: 20 }] }, [2, 3, 1]],
    [search(['title']), 'search=-desk', [2, 3, 4]],
    [not({ term: { tenant: 'b' } }), '', [2, 3, 1]],
    [{ bool: { must: [search(['title'])], filter: [open()] } }, 'tenant=a', [2, 3, 1]],
    [{ bool: { should: [search(['title'])], filter: [open()] } }, 'tenant=a', [2, 3, 1]],
  ];
  for (const [query, params, ids] of cases)
    t.deepEqual(await ranked(bySold(query), params), ids, JSON.stringify(params));

  const boosted = { query: { bool: { must: { match_all: {} }, should: [open()] } } };
  t.deepEqual(await ranked(boosted, 'colour=red&sold_gt=5'), [3, 1, 2, 4]);
  t.deepEqual(await ranked(boosted, 'tenant_not_eq=a'), [4, 1, 2, 3]);
  const either = { query: anyOf(p('colour_not_eq'), p('sold_gt', 'integer')) };
  t.deepEqual(await ranked(either, 'colour_not_eq=blue&sold_gt=10'), [3, 1, 2, 4]);
  const rescore = { query: { score_mode: 'multiply', rescore_query: bySold({ match_all: {} }).query } };
  t.deepEqual(await find(template({ query: open(), rescore }).grind('tenant=a&sold_gt=0')), [2, 3, 1]);
});

onEngines('an empty search box beside min_score finds what the filters do', async (t, index) => {
  const find = await index(TYPES, GOODS);
  const query = () => ({ bool: { must: [search(['title'])], filter: [open()] } });
  const idsOf = async (body, params) => ascending(await find(template(body).grind(params)));
  for (const min_score of [0.1, 50])
    for (const body of [
      { query: query(), min_score },
      { query: { function_score: { query: query(), min_score } } },
    ]) {
      t.deepEqual(await idsOf(body, 'tenant=a'), [1, 2, 3]);
      t.deepEqual(await idsOf(body, ''), [1, 2, 3, 4]);
      t.deepEqual(await idsOf(body, 'search=lamp'), min_score < 1 ? [1, 2] : []);
    }
  // Here the score is a field's value, so `min_score` is a condition of its own.
  const popular = { function_score: { query: open(), field_value_factor: { field: 'sold' }, min_score: 10 } };
  t.deepEqual(await idsOf({ query: { bool: { filter: [popular] } } }, ''), [2, 3]);
});

onEngines('a sort keeps the documents that lack its field', async (t, index) => {
  const find = await index({}, [{ n: 5 }, { n: 7 }, { n: 6 }, {}]);
  for (const sort of [
    [p('n')],
    ['n', p('id')],
    [{ n: 'asc' }],
    { n: { order: 'asc' } },
    { n: 'asc', id: 'asc' },
  ])
    t.deepEqual(
      await find(template({ query: fields({ n: 'integer' }), sort }, random.LOOSE).grind('order=n')),
      [1, 3, 2, 4],
    );
});

onEngines('what the engine would refuse is left out, or is a ParamError', async (t, index) => {
  const find = await index(TYPES, GOODS);
  const sort = [p('sold'), p('relevance', { column: '_score' })];
  const rescored = { sort, rescore: { query: { rescore_query: p('colour') } } };
  const after = { sort, search_after: value('last') };
  const sized = (kind, settings) => ({ aggs: { a: { [kind]: { ...settings, size: value('top') } } } });
  const taken = [
    [{ sort }, 'order=relevance_desc_nulls_last'],
    [rescored, 'colour=red&order=-relevance'],
    [rescored, 'order=sold'],
    [after, 'order=sold&last=0&page=1'],
    [{ collapse: { field: value('by', loose(['colour'])) } }, ''],
    [
      {
        collapse: { field: value('by', loose(['colour'])), inner_hits: { name: 'all', size: value('top') } },
      },
      'top=0',
    ],
    [{ aggs: { a: { terms: { field: value('by', loose(['colour'])), size: 3 } } } }, ''],
    [sized('top_hits'), 'top=100'],
  ];
  for (const [body, params] of taken)
    t.deepEqual(ascending(await find(template(body).grind(params))), [1, 2, 3, 4], params);
  const refused = [
    [rescored, 'colour=red&order=sold', /^order .*rescore/],
    [after, 'order=sold&last=1&page=2', /^page .*last/],
    [after, 'last=1', /^last .*needs a sort/],
    [after, 'order=sold&last=1&last=2', /^last .*one value for each/],
    [{ ...after, collapse: { field: 'colour' } }, 'order=sold&last=1', /^last .*collapse/],
    [sized('terms', { field: 'colour' }), 'top=0', /^top must be 1 or more/],
    [sized('terms', { field: 'colour' }), 'top=3000000000', /^top must be \d+ or less/],
    [sized('top_hits'), 'top=101', /^top must be 100 or less/],
  ];
  for (const [body, params, message] of refused) refuses(t, template(body), params, message);
});

/** The largest size up to `most` for which the template takes the request. */
function largest(report, requestOf, most) {
  let [taken, refused] = [0, most + 1];
  while (refused - taken > 1) {
    const size = (taken + refused) >> 1;
    try {
      report.grind(requestOf(size));
      taken = size;
    } catch (error) {
      if (!(error instanceof ParamError)) throw error;
      refused = size;
    }
  }
  return taken;
}

onEngines('the largest requests that the limits let through run', async (t, index) => {
  const wide = upTo(12, (i) => `text${i}`);
  const words = Object.fromEntries(wide.map((name) => [name, 'word']));
  const find = await index({ city: KEYWORD, at: { type: 'date' } }, [
    { ...words, city: 'Oslo', n: 5, at: '1970-01-02' },
    { n: 1e9, at: '2030-01-01' },
  ]);
  const query = {
    bool: {
      filter: [
        fields({ city: 'string', n: 'integer', at: 'datetime' }),
        { term: { city: 'Oslo' } },
        { prefix: { city: value('start') } },
      ],
      must: [search(wide), search(wide.slice(0, 2), { name: 'q' }), { match: { text0: value('text') } }],
    },
  };
  const report = template({ query });
  const chinese = (count) => upTo(count, (i) => String.fromCodePoint(0x4e00 + i)).join('');
  const instants = (count) => upTo(count, (i) => new Date(i * 1e8).toISOString());
  const prose =
    'It is a kind of ordinary text, with nothing in it that repeats itself for very long at all. ';
  // Each with the least size that must be taken.
  const requests = [
    [(count) => ({ search: chinese(count) }), 80],
    [(count) => ({ text: chinese(count) }), 1_000],
    [(count) => ({ q: upTo(count, (i) => `w${i}`).join(' ') }), 250],
    [(count) => ({ at_in: instants(count) }), 500],
    [(count) => ({ at_in: instants(count), at_not_in: instants(count + 1) }), 250],
    [(count) => ({ or: upTo(count, (n) => ({ n_not_eq: n * 9, city: 'Oslo' })) }), 200],
    [(count) => ({ city_like: '0'.repeat(count) }), 300],
    [(count) => ({ city_end: 'iK'.repeat(count) }), 300],
    [(count) => ({ city_like: 'É'.repeat(count) }), 240],
    [(count) => ({ city_matches: `%${'0'.repeat(count)}______${'0'.repeat(count)}%` }), 50],
    [
      (count) => ({ city_matches: upTo(count, (i) => `%${String.fromCharCode(97 + (i % 26))}`).join('') }),
      80,
    ],
    [(count) => ({ city_like: prose.repeat(30).slice(0, count) }), 900],
    [(count) => ({ city_start: prose.repeat(30).slice(0, count) }), 950],
    [(count) => ({ city_gt: '東'.repeat(count), city_lt: '東'.repeat(count + 1) }), 300],
    [(count) => ({ start: '東'.repeat(count) }), 300],
    [(count) => ({ city_ieq: prose.repeat(30).slice(0, count) }), 950],
  ];
  for (const [requestOf, least] of requests) {
    const size = largest(report, requestOf, 2_000);
    t.true(size >= least, `${requestOf} ends at ${size}`);
    await t.notThrowsAsync(find(report.grind(requestOf(size))), `${requestOf} at ${size}`);
  }
  refuses(t, report, { search: chinese(90), n: 5 }, /^search .*limits\.clauses/);
});
