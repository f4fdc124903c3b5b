// The same report by hand. None of these checks its input or escapes LIKE's wildcards.
import { and, asc, desc, eq, gt, gte, ilike, inArray, not, or, sum } from 'drizzle-orm';
import type { SQL } from 'drizzle-orm';
import { date, integer, pgTable, QueryBuilder, text } from 'drizzle-orm/pg-core';
import type { Knex } from 'knex';
import { DummyDriver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import { storesOf, totalsOf } from './report.js';
import type { Params } from './report.js';

type Leaf = Partial<Record<'region' | 'manager' | 'name', string>>;
export type Tree = { or: Tree[] } | { and: Tree[] } | { not: Tree } | Leaf;
export type Request = Params & { filter?: Tree };

const leafOf = (tree: Tree) => Object.entries(tree)[0] as [keyof Leaf, string];

function knexTree(query: Knex.QueryBuilder, tree: Tree): void {
  if ('or' in tree) for (const part of tree.or) query.orWhere((inner) => knexTree(inner, part));
  else if ('and' in tree) for (const part of tree.and) knexTree(query, part);
  else if ('not' in tree) query.whereNot((inner) => knexTree(inner, tree.not));
  else query.where(...leafOf(tree));
}

export function byKnex(db: Knex, params: Request): Knex.QueryBuilder {
  const totals = totalsOf(db);
  if (params.sold_on_gte) totals.where('sold_on', '>=', params.sold_on_gte);
  if (params.kind) totals.whereIn('kind', params.kind);
  if (params.total_gt) totals.havingRaw('sum(amount) > ?', [Number(params.total_gt)]);
  const query = storesOf(db, totals);
  if (params.region) query.where('region', params.region);
  if (params.manager) query.where('manager', params.manager);
  if (params.name_like)
    query[db.client.dialect === 'sqlite3' ? 'whereLike' : 'whereILike']('name', `%${params.name_like}%`);
  if (params.filter) query.where((inner) => knexTree(inner, params.filter!));
  if (params.order)
    query.orderBy(params.order === 'name' ? 'name' : 'total', params.order === 'name' ? 'asc' : 'desc');
  return query;
}

interface Tables {
  stores: { id: number; name: string; region: string; manager: string };
  sales: { store_id: number; amount: number; kind: string; sold_on: string };
}

const kysely = new Kysely<Tables>({
  dialect: {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (db) => new PostgresIntrospector(db),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  },
});

function kyselyTree(eb: ExpressionBuilder<Tables, 'stores'>, tree: Tree): Expression<SqlBool> {
  if ('or' in tree) return eb.or(tree.or.map((part) => kyselyTree(eb, part)));
  if ('and' in tree) return eb.and(tree.and.map((part) => kyselyTree(eb, part)));
  if ('not' in tree) return eb.not(kyselyTree(eb, tree.not));
  const [name, value] = leafOf(tree);
  return eb(name, '=', value);
}

export function byKysely(params: Request) {
  let totals = kysely
    .selectFrom('sales')
    .select(['store_id', kysely.fn.sum<number>('amount').as('total')])
    .groupBy('store_id');
  if (params.sold_on_gte) totals = totals.where('sold_on', '>=', params.sold_on_gte);
  if (params.kind) totals = totals.where('kind', 'in', params.kind);
  if (params.total_gt) totals = totals.having(kysely.fn.sum('amount'), '>', Number(params.total_gt));
  let stores = kysely.selectFrom('stores');
  if (params.region) stores = stores.where('region', '=', params.region);
  if (params.manager) stores = stores.where('manager', '=', params.manager);
  if (params.name_like) stores = stores.where('name', 'ilike', `%${params.name_like}%`);
  if (params.filter) stores = stores.where((eb) => kyselyTree(eb, params.filter!));
  let query = stores.innerJoin(totals.as('t'), 't.store_id', 'stores.id').select(['stores.name', 't.total']);
  if (params.order) query = params.order === 'name' ? query.orderBy('name') : query.orderBy('total', 'desc');
  return query.compile();
}

const stores = pgTable('stores', { id: integer(), name: text(), region: text(), manager: text() });
const sales = pgTable('sales', { store_id: integer(), amount: integer(), kind: text(), sold_on: date() });
const drizzle = new QueryBuilder();

function drizzleTree(tree: Tree): SQL {
  if ('or' in tree) return or(...tree.or.map(drizzleTree))!;
  if ('and' in tree) return and(...tree.and.map(drizzleTree))!;
  if ('not' in tree) return not(drizzleTree(tree.not));
  const [name, value] = leafOf(tree);
  return eq(stores[name], value);
}

export function byDrizzle({
  sold_on_gte,
  kind,
  total_gt,
  region,
  manager,
  name_like,
  filter,
  order,
}: Request) {
  const totals = drizzle
    .select({ store_id: sales.store_id, total: sum(sales.amount).as('total') })
    .from(sales)
    .where(and(sold_on_gte ? gte(sales.sold_on, sold_on_gte) : undefined, kind && inArray(sales.kind, kind)))
    .groupBy(sales.store_id)
    .having(total_gt ? gt(sum(sales.amount), Number(total_gt)) : undefined)
    .as('t');
  const conditions = [
    region ? eq(stores.region, region) : undefined,
    manager ? eq(stores.manager, manager) : undefined,
    name_like ? ilike(stores.name, `%${name_like}%`) : undefined,
    filter && drizzleTree(filter),
  ];
  const query = drizzle
    .select({ name: stores.name, total: totals.total })
    .from(stores)
    .innerJoin(totals, eq(totals.store_id, stores.id))
    .where(and(...conditions));
  return (order ? query.orderBy(order === 'name' ? asc(stores.name) : desc(totals.total)) : query).toSQL();
}

function bound(bindings: unknown[], value: unknown, sql: string): string {
  bindings.push(value);
  return sql;
}

function textTree(tree: Tree, bindings: unknown[]): string {
  if ('or' in tree) return `(${tree.or.map((part) => textTree(part, bindings)).join(' or ')})`;
  if ('and' in tree) return `(${tree.and.map((part) => textTree(part, bindings)).join(' and ')})`;
  if ('not' in tree) return `not ${textTree(tree.not, bindings)}`;
  const [name, value] = leafOf(tree);
  return bound(bindings, value, `${name} = ?`);
}

export function byText(params: Request) {
  const bindings: unknown[] = [];
  let sql =
    'select stores.name, t.total from stores join (select store_id, sum(amount) as total from sales where true';
  if (params.sold_on_gte) sql += bound(bindings, params.sold_on_gte, ' and sold_on >= ?');
  if (params.kind) sql += ` and kind in (${params.kind.map((kind) => bound(bindings, kind, '?')).join()})`;
  sql += ' group by store_id';
  if (params.total_gt) sql += bound(bindings, Number(params.total_gt), ' having sum(amount) > ?');
  sql += ') t on t.store_id = stores.id where true';
  if (params.region) sql += bound(bindings, params.region, ' and region = ?');
  if (params.manager) sql += bound(bindings, params.manager, ' and manager = ?');
  if (params.name_like) sql += bound(bindings, `%${params.name_like}%`, ' and name ilike ?');
  if (params.filter) sql += ` and ${textTree(params.filter, bindings)}`;
  if (params.order) sql += params.order === 'name' ? ' order by name' : ' order by total desc';
  return { sql, bindings };
}
