import type { Knex } from 'knex';
import { choice, fields, many, period, placeholder, search, template } from 'knex-grinder';
import type { Template } from 'knex-grinder';
import { CATEGORIES, now, REGIONS } from './data.js';

const day = (label: string) => ({ type: 'date', storage: 'text', label }) as const;

/** Stores whose share of total sales is above some percentage. */
export function shareOfSales(db: Knex): Template {
  // Inside the aggregate: these decide which sales count.
  const totals = db('sales')
    .select('store_id')
    .sum('amount as total')
    .where(placeholder('sold_on_gte', day('Sold from')))
    .where(placeholder('sold_on_lte', day('Sold until')))
    .where(placeholder('category', CATEGORIES))
    .groupBy('store_id');

  const shares = db('stores')
    .join('totals', 'totals.store_id', 'stores.id')
    .select('id', 'name', 'region', 'total', db.raw('round(100.0 * total / sum(total) over (), 2) as share'));

  // Outside it: these decide which stores are shown, and leave the shares as they are.
  const query = db
    .with('totals', totals)
    .from(shares.as('shares'))
    .select('name', 'region', 'total', 'share')
    .where(placeholder('region', REGIONS))
    .where(placeholder('share_gt', { type: 'number', label: 'Share above (%)' }))
    .where(placeholder('name_like', { type: 'string', label: 'Name contains' }))
    .orderBy(fields({ name: 'string', region: 'string', total: 'number', share: 'number' }));

  return template(query, { key: 'id', perPage: 10, defaults: { order: '-share' } });
}

/** One `fields` serves WHERE, HAVING and ORDER BY. */
export function categories(db: Knex): Template {
  const filters = fields({ region: REGIONS, sold_on: day('Sold'), orders: 'integer', revenue: 'number' });
  const query = db('sales')
    .join('stores', 'stores.id', 'sales.store_id')
    .select('category')
    .count('* as orders')
    .sum('amount as revenue')
    .where(filters)
    .groupBy('category')
    .having(filters)
    .orderBy(fields({ category: 'string', orders: 'integer', revenue: 'number' }));

  return template(query, { key: 'category', now, defaults: { order: '-revenue' } });
}

export function sales(db: Knex): Template {
  const filters = fields({
    store: { type: 'string', column: 'stores.name' },
    region: REGIONS,
    category: CATEGORIES,
    amount: 'integer',
    sold_on: { ...day('Sold'), column: 'sales.sold_on' },
  });
  const query = db('sales')
    .join('stores', 'stores.id', 'sales.store_id')
    .select(db.raw('cast(sold_on as text) as sold_on'), 'stores.name as store', 'category', 'amount')
    .where(search(['stores.name', 'region', 'category']))
    .where(filters)
    .orderBy(filters);

  return template(query, { key: 'sales.id', perPage: 10, now, defaults: { order: '-sold_on' } });
}

/** The request chooses the period, the groups and the measures. */
export function trends(db: Knex): Template {
  const per = choice('per', {
    day: period('sold_on', 'day', day('Sold')),
    week: period('sold_on', 'week', day('Sold')),
    month: period('sold_on', 'month', day('Sold')),
    quarter: period('sold_on', 'quarter', day('Sold')),
  });
  const by = choice('by', ['region', 'category'], { many: true, label: 'Split by' });
  const show = choice(
    'show',
    {
      revenue: db.raw('sum(amount)'),
      orders: db.raw('count(*)'),
      largest: db.raw('max(amount)'),
      average: db.raw('avg(amount)'),
      stores: db.raw('count(distinct store_id)'),
    },
    { many: true },
  );
  const query = db
    .from(db('sales').unionAll(db('sales_2024')).as('sales'))
    .join('stores', 'stores.id', 'sales.store_id')
    .select(per, by, show)
    .where(fields({ sold_on: day('Sold'), region: REGIONS, category: CATEGORIES }))
    .groupBy(per)
    .groupBy(by)
    .orderBy(per)
    .orderBy(by)
    .orderBy(show);

  return template(query, {
    key: ['day', 'week', 'month', 'quarter', 'region', 'category'],
    // A link from the page may say what to compare with.
    ignore: ['compare'],
    perPage: 12,
    now,
    defaults: { per: 'month', show: ['revenue', 'orders'] },
  });
}

/** Stores by what they have sold. All the conditions on `sales` speak of one sale, and no store is repeated. */
export function stores(db: Knex): Template {
  const sold = db('sales').whereRaw('sales.store_id = stores.id');
  const filters = fields({
    region: REGIONS,
    sales: many(sold, {
      category: { type: CATEGORIES, label: 'Has a sale of' },
      amount: { type: 'integer', label: 'Its amount' },
      sold_on: day('Sold'),
    }),
  });
  const query = db('stores')
    .select('name', 'region', sold.clone().sum('amount').as('total'))
    .where(filters)
    .orderBy(fields({ name: 'string', region: 'string', total: 'number' }));

  return template(query, { key: 'id', perPage: 10, now, defaults: { order: '-total' } });
}

/** A search through a full-text index. With no search text, `relevance` drops out, and the most stars come first. */
export function reviews(db: Knex): Template {
  const box = search(['title', 'body'], { fullText: { table: 'reviews_fts', language: 'english' } });
  const query = db('reviews')
    .join('stores', 'stores.id', 'store_id')
    .select('title', 'body', 'name', 'stars')
    .where(box)
    .where(fields({ region: REGIONS, stars: 'integer' }))
    .orderBy(box)
    .orderBy(fields({ title: 'string', body: 'string', name: 'string', stars: 'integer' }));

  return template(query, { key: 'reviews.id', perPage: 10, defaults: { order: 'relevance,-stars' } });
}
