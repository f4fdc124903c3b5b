// One report (a subquery, HAVING, seven parameters) as a template, and the requests for it.
import type { Knex } from 'knex';
import { fields, placeholder, template } from 'knex-grinder';

export interface Params {
  sold_on_gte?: string;
  kind?: string[];
  total_gt?: string;
  region?: string;
  manager?: string;
  name_like?: string;
  order?: string;
}

export const totalsOf = (db: Knex) =>
  db('sales').select('store_id').sum('amount as total').groupBy('store_id');

export const storesOf = (db: Knex, totals: Knex.QueryBuilder) =>
  db('stores').select('stores.name', 't.total').join(totals.as('t'), 't.store_id', 'stores.id');

export function withPlaceholders(db: Knex) {
  const totals = totalsOf(db)
    .where(
      placeholder('sold_on_gte', {
        type: 'date',
        storage: db.client.dialect === 'sqlite3' ? 'text' : undefined,
      }),
    )
    .where(placeholder('kind', 'string'))
    .having(placeholder('total_gt'));
  return template(
    storesOf(db, totals)
      .where(placeholder('region', 'string'))
      .where(placeholder('manager', 'string'))
      .where(placeholder('name_like', 'string'))
      .orderBy(placeholder('name'))
      .orderBy(placeholder('total')),
  );
}

export function withFields(db: Knex, predicates = {}) {
  const totals = totalsOf(db)
    .where(fields({ sold_on: 'date', kind: 'string' }))
    .having(fields({ total: 'number' }));
  const outer = fields({ region: 'string', manager: 'string', name: 'string' });
  return template(
    storesOf(db, totals)
      .where(outer)
      .orderBy(fields({ name: 'string', total: 'number' })),
    { predicates },
  );
}

/** Every subset of the seven parameters, with values that differ from one request to the next. */
export const requests: Params[] = Array.from({ length: 2048 }, (_, n) => {
  const all: Required<Params> = {
    sold_on_gte: `2024-0${1 + (n % 9)}-${10 + (n % 17)}`,
    kind: ['food', 'toys', `kind ${n}`].slice(0, 1 + (n % 3)),
    total_gt: String(n),
    region: `region ${n % 4}`,
    manager: `manager ${n % 5}`,
    name_like: `e ${n % 10}`,
    order: n % 7 < 2 ? 'name' : 'total_desc',
  };
  return Object.fromEntries(Object.entries(all).filter((_, i) => n & (1 << i)));
});
