import { fields, many, one, template } from 'knex-grinder';
import { rows } from './shop.js';

/** Goods, their stock in shops, and the boxes of each stock. */
export async function stock(db) {
  await db.schema.createTable('goods', (table) => {
    table.integer('id').primary();
    table.string('kind');
    table.json('tags');
  });
  await db.schema.createTable('stock', (table) => {
    table.integer('id').primary();
    ['good_id', 'shop', 'quantity'].forEach((name) => table.integer(name));
    table.string('shelf');
    table.boolean('counted');
    table.date('day');
    table.datetime('at', { useTz: false });
  });
  await db.schema.createTable('boxes', (table) => {
    table.integer('stock_id');
    table.string('colour');
  });
  await db('goods').insert(
    rows(
      ['id', 'kind', 'tags'],
      [1, 'toy', '["new","red","new"]'],
      [2, 'toy', '["red"]'],
      [3, 'food', '[]'],
      [4, 'food', null],
    ),
  );
  await db('stock').insert(
    rows(
      ['id', 'good_id', 'shop', 'quantity', 'shelf', 'counted', 'day', 'at'],
      [1, 1, 1, 2, 'top', true, '2024-01-02', '2024-01-02 10:00:00'],
      [2, 1, 2, 90, 'low "a"', false, '2024-01-02', '2024-01-03 10:00:00'],
      [3, 2, 1, 8, 'top', true, null, '2024-01-02 10:00:00'],
      [4, 2, 1, 1, null, true, '2024-01-03', null],
      [5, 3, 2, 4, 'top', null, '2024-01-03', null],
    ),
  );
  await db('boxes').insert(
    rows(['stock_id', 'colour'], [1, 'blue'], [1, 'blue'], [2, 'grey'], [3, 'blue'], [5, 'grey']),
  );
}

export function goodsFields(db) {
  const boxes = many(db('boxes').whereRaw('boxes.stock_id = stock.id'), { colour: 'string' });
  const quantity = { type: 'integer', aggregates: ['sum', 'max'] };
  const own = { shop: [1, 2, 3], quantity, shelf: 'string', counted: 'boolean', day: 'date', at: 'datetime' };
  const children = () => db('stock').whereRaw('stock.good_id = goods.id');
  return fields({
    id: 'integer',
    kind: ['toy', 'food', 'tool'],
    tags: { type: 'string', list: 'json' },
    stock: many(children(), { ...own, boxes }),
    first: one(children().orderBy('stock.id'), { boxes }),
  });
}

export function goodsReport(db, options) {
  const open = goodsFields(db);
  return template(db('goods').select('id').where(open).orderBy(open), { key: 'id', ...options });
}
