// The three endpoints of by-hand.ts as templates, with the same URLs.
import type { Knex } from 'knex';
import { fields, placeholder, search, template } from 'knex-grinder';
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
      .where(placeholder('date_from', { type: 'date', column: 'sold_on', predicate: 'gte' }))
      .where(placeholder('date_to', { type: 'date', column: 'sold_on', predicate: 'lte' }))
      .where(placeholder('categories', { type: CATEGORIES, column: 'category', split: ',' }))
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
