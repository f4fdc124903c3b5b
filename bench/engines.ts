// Pages, facets and streams on a search engine, beside hand-written bodies that are as exact. ROWS sets the sizes.
import assert from 'node:assert/strict';
import { fields, search, template } from 'knex-grinder/elasticsearch';
import { measureExport } from './support/export.js';
import { figure, measure, median, printTable, timeOf } from './support/measure.js';
import { onEachEngine, type Index } from './support/products.js';

const FACETS = { city: 'city.keyword', brand: 'brand.keyword', colour: 'colour.keyword', stock: 'stock' };
const FACET_SIZE = 20;

interface Request {
  readonly search?: string;
  readonly colour?: string;
  readonly price_gte?: number;
}

const REQUESTS: Record<string, Request> = {
  'No filter': {},
  'Two filters': { colour: 'oak', price_gte: 200 },
  'A word and a filter': { search: 'lamp', colour: 'oak' },
};

const colourOf = ({ colour }: Request) => (colour ? [{ term: { 'colour.keyword': colour } }] : []);

const queryOf = ({ search: text, price_gte }: Request, more: object[] = []) => ({
  bool: {
    must: text ? [{ match: { title: text } }] : [],
    filter: [...(price_gte ? [{ range: { price: { gte: price_gte } } }] : []), ...more],
  },
});

/** With an exact total, a tie-breaker, and the exact sort values that a cursor needs. */
async function pageByHand(index: Index, request: Request) {
  const { hits } = await index.search({
    query: queryOf(request, colourOf(request)),
    sort: [{ price: 'desc' }, { id: 'asc' }],
    docvalue_fields: [{ field: 'id', format: '0' }],
    size: 51,
    track_total_hits: true,
  });
  return [hits.hits.slice(0, 50).map(({ _source }) => _source), hits.total.value];
}

/** Exact on any number of shards, with NULL, and each without its own filter. */
async function facetsByHand(index: Index, request: Request) {
  const aggregationOf = (name: string, field: string) => ({
    filter: { bool: { filter: name === 'colour' ? [] : colourOf(request) } },
    aggs: {
      values: { terms: { field, size: FACET_SIZE, shard_size: 2 ** 31 - 1 } },
      none: { missing: { field } },
    },
  });
  const aggs = Object.fromEntries(
    Object.entries(FACETS).map(([name, field]) => [name, aggregationOf(name, field)]),
  );
  const { aggregations } = await index.search({
    query: queryOf(request),
    size: 0,
    track_total_hits: false,
    aggs,
  });
  const facetOf = (name: string) => {
    const { values, none } = aggregations[name]!;
    const all = [...values.buckets, { key: null, ...none }].map(({ key, doc_count }) => ({
      value: key,
      count: doc_count,
    }));
    return all
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count)
      .slice(0, FACET_SIZE);
  };
  return Object.fromEntries(Object.keys(FACETS).map((name) => [name, facetOf(name)]));
}

function productsOn(index: Index, onSend?: () => void) {
  const filters = fields({ city: {}, brand: {}, colour: {}, stock: {}, price: {} });
  return template(
    { query: { bool: { must: [search(['title'])], filter: [filters] } }, sort: [filters] },
    { mapping: index.mapping, key: 'id', send: (body) => (onSend?.(), index.search(body)) },
  );
}

type Way = (request: Request) => Promise<unknown>;

/** In milliseconds. The two take turns, so that noise falls on both. */
async function mediansOf({ hand, ours }: { hand: Way; ours: Way }, request: Request): Promise<number[]> {
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round < 300; round++)
    for (const i of round % 2 ? ([0, 1] as const) : ([1, 0] as const))
      times[i].push(await timeOf(() => [hand, ours][i]!(request)));
  return times.map(median);
}

async function compare(index: Index): Promise<string[][]> {
  let trips = 0;
  const products = productsOn(index, () => trips++);
  const METHODS = {
    'A page and its total': {
      hand: (request: Request) => pageByHand(index, request),
      async ours(request: Request) {
        const { results, meta } = await products.page({ ...request, order: '-price' });
        return [results, meta.total_record_count];
      },
    },
    'Four facets': {
      hand: (request: Request) => facetsByHand(index, request),
      ours: (request: Request) => products.facets(request, Object.keys(FACETS), { size: FACET_SIZE }),
    },
  };
  // Both the engine and Node compile their code only after many calls.
  await measure<Request>(METHODS['A page and its total'], Object.values(REQUESTS), 1, 1_000);
  const lines: string[][] = [];
  for (const [method, ways] of Object.entries(METHODS))
    for (const [title, request] of Object.entries(REQUESTS)) {
      trips = 0;
      assert.deepEqual(await ways.ours(request), await ways.hand(request));
      assert.equal(trips, 1);
      const [hand = 0, ours = 0] = await mediansOf(ways, request);
      lines.push([index.engine, method, title, figure(hand), figure(ours), (ours / hand).toFixed(2)]);
    }
  return lines;
}

/** Past this, only the streams are measured. */
const MOST_COMPARED = 300_000;

export async function engines(): Promise<void> {
  for (const size of (process.env.ROWS ?? '300000').split(',').map(Number)) {
    const [compared, streams]: [string[][], string[][]] = [[], []];
    await onEachEngine(size, async (index) => {
      if (size <= MOST_COMPARED) compared.push(...(await compare(index)));
      const times = [];
      for (const params of ['', 'order=-price', 'order=city'])
        times.push(await measureExport(productsOn(index).stream(params), size));
      streams.push([index.engine, ...times]);
    });
    if (streams.length === 0) return console.log('Set GRINDER_ELASTICSEARCH_URL or GRINDER_OPENSEARCH_URL');
    if (compared.length > 0)
      printTable(
        `${figure(size)} documents`,
        ['Engine', 'Method', 'Request', 'By hand, ms', 'Template, ms', 'Ratio'],
        compared,
      );
    printTable(
      `A stream of ${figure(size)} documents`,
      ['Engine', 'By the key', 'By a number', 'By a keyword'],
      streams,
    );
  }
}
