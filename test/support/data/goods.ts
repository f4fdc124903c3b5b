// Rows for grids to filter: text in both cases, with blanks, and a NULL in every column.
import { fields, search, template } from 'knex-grinder';
import { firsts } from '../assertions.js';

export const NAMES = ['Love Me', 'love', 'Glove box', 'me too', '50% off', 'a_b', 'a,b', '-x', '', null];
export const SIZES = [0, 1, 2, 5, 10, -3, null];
export const DAYS = ['2024-02-29', '2024-03-01', '2024-03-10', '2023-12-31', null];
export const TIMES = [
  '2024-03-10T10:30:00.000Z',
  '2024-03-10T10:30:45.000Z',
  '2024-03-10T10:31:00.000Z',
  null,
];
export const MOODS = ['sad', 'glad', 'calm'];

export const goods = Array.from({ length: 60 }, (_, i) => ({
  id: i + 1,
  name: NAMES[i % NAMES.length],
  size: SIZES[i % SIZES.length],
  day: DAYS[(i >> 1) % DAYS.length],
  at: TIMES[(i >> 2) % TIMES.length],
  sold: [true, false, null][i % 3],
  mood: [...MOODS, null][i % 4],
}));

export async function seedGoods(db, { name } = { name: 'sqlite' }) {
  await db.schema.createTable('goods', (table) => {
    table.integer('id').primary();
    table.string('name');
    table.integer('size');
    table.date('day');
    table.datetime('at');
    table.boolean('sold');
    table.string('mood');
  });
  const stored = (at) => (at && name === 'mysql' ? at.slice(0, 19) : at);
  await db('goods').insert(goods.map((row) => ({ ...row, at: stored(row.at) })));
}

export function openGoods(db, options = {}) {
  const open = fields({
    id: 'integer',
    name: 'string',
    size: 'integer',
    day: 'date',
    at: 'datetime',
    sold: 'boolean',
    mood: MOODS,
  });
  const query = db('goods')
    .select('id')
    .where(open)
    .where(search(['name', 'mood']))
    .orderBy(open);
  return template(query, { key: 'id', perPage: 100, now: () => new Date('2024-03-10T12:00Z'), ...options });
}

export const pageIds = async (report, params) => firsts((await report.page(params)).results);
export const idsWhere = (keeps) => goods.filter(keeps).map(({ id }) => id);
