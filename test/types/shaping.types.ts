// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Knex } from 'knex';
import { choice, limit, period, template } from 'knex-grinder';

declare const db: Knex;

const by = choice('by', { country: 'billing_country', month: period('sold_on', 'month') }, { many: true });
const of = choice('of', ['sales.amount', 'tax']);
const top = limit('top', { max: 10 });
const report = template(db('sales').select(by).sum(of).groupBy(by).orderBy(by).modify(top)).checkedBy(
  by,
  of,
  top,
);

report.grind({ by: ['month', 'country'], of: 'amount', top: 3, order: '-month' });
await report.using({ timeZone: 'UTC' }).page({ by: 'month', limit: 5, offset: 5 });
export const total: number | string | null | undefined = (await report.totals({}, { sum: 'sum' })).sum;
export const count: number = (await report.facets('', ['country'])).country[0]!.count;
// @ts-expect-error no such option
report.grind({ by: 'year' });
// @ts-expect-error one option only
report.grind({ of: ['amount', 'tax'] });
// @ts-expect-error a limit is a number
report.grind({ top: true });
// @ts-expect-error no such aggregate
report.totals({}, { sum: 'median' });
// @ts-expect-error no such unit
period('sold_on', 'decade');
