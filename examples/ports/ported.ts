// The four endpoints of by-hand.ts as templates, with the same URLs.
import type { Knex } from 'knex';
import { fields, flag, search, template, value } from 'knex-grinder';
import { CATEGORIES, REGIONS } from '../data.js';

function parseOperator(text: string) {
  const [, operator, list] = /^(IS|IS_NOT):(.+)$/.exec(text) ?? [];
  if (!list) throw new Error('must start with IS: or IS_NOT:');
  return { [operator === 'IS' ? 'in' : 'not_in']: list.split(',') };
}

export const listSales = (db: Knex) =>
  template(
    db('sales')
      .join('stores', 'stores.id', 'store_id')
      .select('sales.id', 'name', 'amount')
      .where('sold_on', '>=', value('date_from', 'date'))
      .where('sold_on', '<=', value('date_to', 'date'))
      .whereIn('category', value('categories', CATEGORIES))
      .where(fields({ region: { type: REGIONS, parse: parseOperator } }))
      .orderBy(fields({ soldOn: { column: 'sold_on' }, amount: 'integer' })),
    {
      key: 'sales.id',
      keys: { order: 'sortBy', direction: 'sortOrder', per_page: 'pageSize' },
      defaults: { sortBy: 'soldOn' },
      perPage: { default: 20, max: 100 },
    },
  );

export function listStores(db: Knex) {
  const open = fields({ id: 'integer', name: 'string', region: { type: REGIONS, split: ',' } });
  return template(
    db('stores')
      .select('id', 'name')
      .where(open)
      .where(search(['name', 'region']))
      .orderBy(open),
    {
      key: 'id',
      keys: { order: 'ordering' },
      predicates: { _icontains: 'cont', _in: 'in', _gte: 'gte', _lte: 'lte' },
      perPage: { default: 10, max: 50 },
    },
  );
}

export function findSales(db: Knex) {
  const open = fields({ store_id: 'integer', amount: 'integer' });
  return template(db('sales').select('id', 'amount').where(open).orderBy(open), {
    key: 'id',
    keys: { order: '$sort', limit: '$limit', offset: '$skip' },
    predicates: { $ne: 'not_eq', $gt: 'gt', $gte: 'gte', $lt: 'lt', $lte: 'lte', $in: 'in', $nin: 'not_in' },
    perPage: { default: 10, max: 50 },
  });
}

export function reviewFeed(db: Knex) {
  const me = value('me', { type: 'integer', nullable: true });
  const feed = template(
    db('reviews')
      .leftJoin('votes', (join) => join.on('review_id', 'id').on('user_id', me))
      .select('id', 'title', 'user_id as voter')
      .modify(flag('votedOnly', (query) => query.whereNotNull('user_id')))
      .modify(flag('includeAngry', null, (query) => query.where('stars', '>', 1)))
      .where('store_id', value('store', 'integer')),
    { key: 'id', keyOrder: 'desc', perPage: { default: 10, max: 50 } },
  );
  return (params: unknown, viewer: number | null) => feed.with({ me: viewer }).connection(params);
}
