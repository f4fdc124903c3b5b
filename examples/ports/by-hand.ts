// Four list endpoints as a careful team writes them with Knex alone. ported.ts has the same four as templates.
import type { Knex } from 'knex';
import { CATEGORIES, REGIONS } from '../data.js';

export class BadRequest extends Error {}

function one(params: URLSearchParams, key: string): string | undefined {
  const values = params.getAll(key).filter((value) => value !== '');
  if (values.length > 1) throw new BadRequest(`${key} takes one value`);
  return values[0];
}

function integer(key: string, text: string, least = -Infinity): number {
  if (!/^-?\d{1,9}$/.test(text) || Number(text) < least)
    throw new BadRequest(`${key} must be a whole number`);
  return Number(text);
}

function among(key: string, text: string, choices: readonly string[]): string {
  if (!choices.includes(text)) throw new BadRequest(`${key} must be one of ${choices.join(', ')}`);
  return text;
}

function date(key: string, text: string): string {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  if (Number.isNaN(time) || !new Date(time).toISOString().startsWith(text))
    throw new BadRequest(`${key} must be a date`);
  return text;
}

function boolean(params: URLSearchParams, key: string): boolean {
  return among(key, one(params, key) ?? 'false', ['true', 'false']) === 'true';
}

async function pageOf(query: Knex.QueryBuilder, size: number, offset: number) {
  const [{ total }] = await query.clone().clearSelect().clearOrder().count('* as total');
  return { rows: await query.limit(size).offset(offset), total: Number(total) };
}

/** `?date_from=2025-01-01&categories=Food,Toys&region=IS_NOT:North&sortBy=amount&sortOrder=desc&pageSize=500` */
export function listSales(db: Knex, params: URLSearchParams) {
  const query = db('sales').join('stores', 'stores.id', 'store_id').select('sales.id', 'name', 'amount');
  const [from, to, categories] = ['date_from', 'date_to', 'categories'].map((key) => one(params, key));
  if (from) query.where('sold_on', '>=', date('date_from', from));
  if (to) query.where('sold_on', '<=', date('date_to', to));
  if (categories)
    query.whereIn(
      'category',
      categories.split(',').map((text) => among('categories', text, CATEGORIES)),
    );
  const region = one(params, 'region');
  if (region) {
    const [, operator, list] = /^(IS|IS_NOT):(.+)$/.exec(region) ?? [];
    if (!list) throw new BadRequest('region must start with IS: or IS_NOT:');
    const regions = list.split(',').map((text) => among('region', text, REGIONS));
    if (operator === 'IS') query.whereIn('region', regions);
    else query.whereNotIn('region', regions);
  }
  const sortBy = among('sortBy', one(params, 'sortBy') ?? 'soldOn', ['soldOn', 'amount']);
  const sortOrder = among('sortOrder', one(params, 'sortOrder')?.toLowerCase() ?? 'asc', ['asc', 'desc']);
  query.orderBy(sortBy === 'soldOn' ? 'sold_on' : sortBy, sortOrder).orderBy('sales.id');
  const size = Math.min(integer('pageSize', one(params, 'pageSize') ?? '20', 1), 100);
  return pageOf(query, size, (integer('page', one(params, 'page') ?? '1', 1) - 1) * size);
}

/** Django REST framework: `?name__icontains=mill&id__gte=3&region__in=North,East&search=road&ordering=-name&limit=5` */
export function listStores(db: Knex, params: URLSearchParams) {
  const query = db('stores').select('id', 'name');
  const pattern = (text: string) => `%${text.toLowerCase().replace(/[!%_]/g, '!$&')}%`;
  const contains = "lower(??) like ? escape '!'";
  const [name, regions, search] = ['name__icontains', 'region__in', 'search'].map((key) => one(params, key));
  if (name) query.whereRaw(contains, ['name', pattern(name)]);
  if (regions)
    query.whereIn(
      'region',
      regions.split(',').map((text) => among('region__in', text, REGIONS)),
    );
  for (const [key, sign] of Object.entries({ id: '=', id__gte: '>=', id__lte: '<=' })) {
    const id = one(params, key);
    if (id) query.where('id', sign, integer(key, id));
  }
  for (const word of search?.split(' ').filter(Boolean) ?? [])
    query.whereRaw(`(${contains} or ${contains})`, ['name', pattern(word), 'region', pattern(word)]);
  for (const sort of one(params, 'ordering')?.split(',') ?? [])
    query.orderBy(
      among('ordering', sort.replace(/^-/, ''), ['id', 'name', 'region']),
      sort.startsWith('-') ? 'desc' : 'asc',
    );
  const size = Math.min(integer('limit', one(params, 'limit') ?? '10', 1), 50);
  return pageOf(query.orderBy('id'), size, integer('offset', one(params, 'offset') ?? '0', 0));
}

/** Feathers: `?amount[$gte]=100&store_id[$in][]=1&store_id[$in][]=2&$sort[amount]=-1&$limit=5&$skip=10` */
export function findSales(db: Knex, params: URLSearchParams) {
  const query = db('sales').select('id', 'amount');
  const signs = { '': '=', '[$ne]': '<>', '[$gt]': '>', '[$gte]': '>=', '[$lt]': '<', '[$lte]': '<=' };
  for (const column of ['store_id', 'amount']) {
    if (params.has(column) && [...params.keys()].some((key) => key.startsWith(`${column}[`)))
      throw new BadRequest(`${column} is both a value and an object`);
    for (const [operator, sign] of Object.entries(signs)) {
      const text = one(params, column + operator);
      if (text) query.where(column, sign, integer(column, text));
    }
    const listOf = (operator: string) =>
      params
        .getAll(`${column}[${operator}][]`)
        .filter(Boolean)
        .map((text) => integer(column, text));
    if (listOf('$in').length > 0) query.whereIn(column, listOf('$in'));
    if (listOf('$nin').length > 0) query.whereNotIn(column, listOf('$nin'));
  }
  for (const [key, direction] of params) {
    const column = /^\$sort\[(.*)\]$/.exec(key)?.[1];
    if (column && direction)
      query.orderBy(
        among(key, column, ['store_id', 'amount']),
        among(key, direction, ['1', '-1']) === '1' ? 'asc' : 'desc',
      );
  }
  const size = Math.min(integer('$limit', one(params, '$limit') ?? '10', 1), 50);
  return pageOf(query.orderBy('id'), size, integer('$skip', one(params, '$skip') ?? '0', 0));
}

/** A Relay connection, newest first, for a viewer who may not be signed in: `?votedOnly=true&includeAngry=true&store=3&first=5&after=…` */
export async function reviewFeed(db: Knex, params: URLSearchParams, viewer: number | null) {
  const query = db('reviews')
    .leftJoin('votes', (join) => join.on('review_id', 'id').onVal('user_id', viewer ?? -1))
    .select('id', 'title', 'user_id as voter');
  if (boolean(params, 'votedOnly')) query.whereNotNull('user_id');
  if (!boolean(params, 'includeAngry')) query.where('stars', '>', 1);
  const [store, first, last, after, before] = ['store', 'first', 'last', 'after', 'before'].map((key) =>
    one(params, key),
  );
  if (store) query.where('store_id', integer('store', store));
  if (after) query.where('id', '<', integer('after', after));
  if (before) query.where('id', '>', integer('before', before));
  const size = Math.min(integer('the size', last ?? first ?? '10', 0), 50);
  const rows = await query.orderBy('id', last ? 'asc' : 'desc').limit(size + 1);
  const edges = rows.slice(0, size).map((node) => ({ node, cursor: String(node.id) }));
  if (last) edges.reverse();
  const pageInfo = {
    hasNextPage: last ? Boolean(before) : rows.length > size,
    hasPreviousPage: last ? rows.length > size : Boolean(after),
    startCursor: edges[0]?.cursor ?? null,
    endCursor: edges.at(-1)?.cursor ?? null,
  };
  return { edges, pageInfo };
}
