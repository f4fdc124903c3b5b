import { choice, fields, limit, period, placeholder, template } from 'knex-grinder';
import { rows } from './shop.js';

/** A Monday. In New York it is still the Sunday on which the clocks went forward. */
export const now = () => new Date('2024-03-11T02:00:00Z');

const TAKINGS = rows(
  ['id', 'day', 'at', 'shop', 'buyer', 'amount'],
  [1, '2023-03-08', '2023-03-08 10:00:00', 'mill', 1, 4],
  [2, '2023-10-02', '2023-10-02 10:00:00', 'dock', 3, 90],
  [3, '2023-12-31', '2023-12-31 23:59:59', 'mill', 3, 5],
  [4, '2024-01-10', '2024-01-10 10:00:00', 'mill', 1, 10],
  [5, '2024-01-31', '2024-02-01 02:00:00', 'quay', 2, 7],
  [6, '2024-03-10', '2024-03-10 06:30:00', 'mill', 1, 30],
  [7, '2024-03-10', '2024-03-10 08:00:00', 'mill', 2, 20],
  [8, null, null, 'quay', 4, 1],
);

/** Sales with empty months between them. */
export async function takings(db) {
  await db.schema.createTable('takings', (table) => {
    table.integer('id').primary();
    table.date('day');
    table.datetime('at', { useTz: false });
    table.bigInteger('stamp');
    table.string('shop');
    table.integer('buyer');
    table.integer('amount');
  });
  await db('takings').insert(
    TAKINGS.map((row) => ({ ...row, stamp: row.at && Date.parse(`${row.at}Z`) / 1000 })),
  );
}

export const TIME_FIELDS = {
  day: 'date',
  at: 'datetime',
  stamp: { type: 'datetime', epoch: 'seconds' },
  shop: 'string',
};

export function takingsReport(db, options, column = 'day') {
  const periods = ['hour', 'day', 'week', 'month', 'quarter', 'year'].map((unit) => [
    `${unit}s`,
    period(column, unit),
  ]);
  const by = choice('by', { ...Object.fromEntries(periods), shop: 'shop' }, { many: true });
  const show = choice(
    'show',
    { total: db.raw('sum(amount)'), buyers: db.raw('count(distinct buyer)'), mean: db.raw('avg(amount)') },
    { many: true },
  );
  const query = db('takings')
    .select(by, show)
    .where(fields(TIME_FIELDS))
    .groupBy(by)
    .having(placeholder('total_gt', 'number'));
  return template(query.orderBy(by).orderBy(show).modify(limit('top')), {
    now,
    ...options,
    defaults: { show: 'total', ...options?.defaults },
  });
}

const cellOf = (value) => String(value === null || Number.isNaN(Number(value)) ? value : Number(value));

/** A row as one text, whatever types the driver gives its numbers. */
export const lineOf = (row) => row && Object.values(row).map(cellOf).join(' ');
export const linesOf = async (result) => (await result).map(lineOf);
export const pairsOf = async (result) =>
  (await result).rows.map(({ current, previous }) => `${lineOf(current)} | ${lineOf(previous)}`);
