// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Client } from '@elastic/elasticsearch';
import type { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import {
  anyOf,
  fields,
  placeholder,
  search,
  template,
  value,
  type Template,
} from 'knex-grinder/elasticsearch';
import { fetchHandler } from 'knex-grinder/server';
import * as text from 'knex-grinder/text';

declare const client: Client;
declare const openSearch: OpenSearchClient;

const open = fields({ age: 'integer' });
const people = template({
  index: 'people',
  query: {
    function_score: {
      query: {
        bool: {
          must: [search(['title']), { geo_distance: { distance: value('within'), at: { lat: 1, lon: 2 } } }],
          filter: open,
          should: [
            { nested: { path: 'n', query: placeholder('n.a') } },
            {
              constant_score: { filter: anyOf(placeholder('b'), { term: { c: 1 } }), boost: value('boost') },
            },
          ],
          must_not: {
            dis_max: {
              queries: [
                placeholder('d'),
                { terms: { tag: value('tags') } },
                { range: { age: { gte: value('least') } } },
              ],
            },
          },
        },
      },
      functions: [
        { filter: placeholder('e'), weight: 2 },
        { random_score: { seed: value('seed'), field: '_seq_no' } },
      ],
    },
  },
  post_filter: placeholder('f'),
  aggs: { some: { filter: placeholder('g'), aggs: { top: { terms: { field: 'h', size: value('top') } } } } },
  sort: ['_score', open, placeholder('i'), { id: 'asc' }],
});
await client.search(people.grind('age=3'));

const nearest = template({
  query: {
    hybrid: {
      queries: [search(['title']), { knn: { v: { vector: value('v'), k: 5, filter: open } } }],
    },
  },
  sort: [open],
});
await openSearch.search({ index: 'people', body: nearest.grind('') });
await client.search({ index: 'people', ...nearest.grind('') });

// @ts-expect-error no such clause
template({ query: { bool: { musst: [placeholder('a')] } } });
// @ts-expect-error no such key
template({ qeury: placeholder('a') });
// @ts-expect-error a wrong type of leaf
template({ size: 'ten' });
// @ts-expect-error a condition where a leaf belongs
template({ size: placeholder('a') });
// @ts-expect-error a value where a query belongs
template({ query: value('a') });
// @ts-expect-error a nested query needs its path
template({ query: { nested: { query: placeholder('a') } } });

export const bound: (string | number | boolean)[] = text
  .template(text.esql`FROM a ${text.where(open)}`)
  .grind('').params;
// @ts-expect-error plain text is no condition
text.where('a = 1');

const mapping = (await client.indices.getMapping({ index: 'people' })).people!.mappings;
const sending = template(
  { query: { bool: { must: [search(['title'])] } }, sort: [search(['title']), open] },
  { mapping, key: 'id', send: (body) => client.search({ index: 'people', ...body }) },
);
const withIds = template(
  { query: open },
  { send: (body) => openSearch.search({ index: 'people', body }), row: ({ _id }) => ({ id: _id }) },
);
export const ids: string[] = (await withIds.with({ age: 3 }).page('')).results.map(({ id }) => id);
export const ages: number[] = (await sending.rowsAs<{ age: number }>().page('')).results.map(
  ({ age }) => age,
);
export const counted: number | undefined = (await sending.totals('', { age: 'count' })).age;
export const served = fetchHandler(
  { sending, more: { template: withIds } },
  { forRequest: (one) => one.with({ age: 3 }) },
);
export const released: Template = sending;
// @ts-expect-error a search engine has no series
sending.series('');
// @ts-expect-error nor transactions
sending.page('', { transaction: undefined });
// @ts-expect-error only a template that can send has pages
people.page('');
// @ts-expect-error or can be served
fetchHandler({ people });
