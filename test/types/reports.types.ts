// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Knex } from 'knex';
import { fields, many, placeholder, template } from 'knex-grinder';

declare const db: Knex;

const open = fields({
  day: 'date',
  tags: { type: 'string', split: ',' },
  stock: many(db('stock'), { shop: 'integer', quantity: { type: 'integer', aggregates: ['sum'] } }),
});
const query = db<{ month: string; total: number }>('sales')
  .select('month', 'total')
  .where(open)
  .orderBy(open);
const plain = template(query, { keys: { direction: 'sortOrder' }, predicates: { $gte: 'gte' } });
const report = plain.checkedBy(open);

let after: string | null = null;
do {
  const page = await plain.page({ after });
  after = page.meta.next_cursor;
} while (after);

export const total: number = (await report.page({ order: { name: 'day', dir: 'desc' }, sortOrder: 'asc' }))
  .meta.total_record_count;
// @ts-expect-error with no count there is no total
export const none: number = (await report.page({}, { count: false })).meta.total_record_count;
report.grind({ day: { $gte: '2025' }, stock: { where: { shop: 1 }, quantity_sum_gt: 5 } });
// @ts-expect-error a where is about the child's fields
report.grind({ stock: { where: { day: '2025' } } });
// @ts-expect-error a misspelt option
placeholder('day', { type: 'date', colum: 'sold_on' });
// @ts-expect-error a misspelt option of a field
fields({ day: { type: 'date', colum: 'sold_on' } });

export const filled: number = (await report.series({ day: '2025' }, { fill: 0 }))[0]!.total;
export const byColumn: number = (await report.series({}, { fill: { total: 0 } }))[0]!.total;
// @ts-expect-error an added row has null
export const unfilled: number = (await report.series({}))[0]!.total;
// @ts-expect-error no such parameter
report.series({ dya: '2025' });
export const earlier: number | undefined = (await report.compare({}, 'day', { fill: 0 })).rows[0]?.previous
  ?.total;
// @ts-expect-error no such range
report.compare({}, 'day', { to: 'month' });
export const buyers: unknown = (await report.totals({}, { buyers: 'overall' })).buyers;
for await (const row of report.stream({})) row.total.toFixed();
report.compare({}, ['from', 'until'], { to: 'length', groups: ['shop'], period: 'month' });
// @ts-expect-error A range has two ends.
report.compare({}, ['from']);
