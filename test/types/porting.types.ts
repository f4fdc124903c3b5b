// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Knex } from 'knex';
import { choice, fields, flag, period, placeholder, template, value } from 'knex-grinder';
import type { Connection, Template } from 'knex-grinder';

declare const db: Knex;
interface Sale {
  id: number;
  amount: number;
  country: string;
}
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function hasType<Expected>(): <Actual>(
  actual: Actual,
  ...same: Same<Actual, Expected> extends true ? [] : [never]
) => void;

placeholder('tags', { type: 'string', parse: (text) => (hasType<string>()(text), text.split(':')) });
value('tags', { parse: (text) => (hasType<string>()(text), text.split(':')) });

enum Status {
  Draft,
  Live,
}
const threadsOnly = flag('threadsOnly', (query) => query.whereNull('parent_id'));
const me = value('me', { type: 'integer', nullable: true });
const open = fields({
  status: { choices: Status },
  kind: { choices: { phone: 'p', tablet: 't' } },
  uid: { type: 'uuid', storage: 'binary-ordered' },
});
const comments = template(db('comments').modify(threadsOnly).where(open).where('author_id', me), {
  key: 'id',
  emptyLists: 'ignore',
})
  .rowsAs<Sale>()
  .checkedBy(threadsOnly, open, me);

comments.with({ me: null }).grind({ threadsOnly: true, status_gte: 'Live', kind: ['phone'] });
// @ts-expect-error a flag is a boolean
comments.grind({ threadsOnly: 'yes' });
// @ts-expect-error a stored value is no name
comments.grind({ status: 1 });
// @ts-expect-error stored text has no order
comments.grind({ kind_gt: 'phone' });
// @ts-expect-error only a connection takes it
void comments.page({ first: 2 });
// @ts-expect-error only a page takes it
void comments.connection({ page: 2 });
hasType<Connection<Sale>>()(
  await comments.connection({ first: 2, after: null, status: 'Draft' }, { count: true }),
);
hasType<Sale[]>()(await comments.run());
hasType<Sale | undefined>()(await template(db<Sale>('sales').first('id')).rowsAs<Sale>().run());

const by = choice('by', { country: 'country', month: period('sold_on', 'month') });
const [grouped] = await template(db<Sale>('sales').select(by).sum({ amount: 'amount' }).groupBy(by)).run();
hasType<number | undefined>()(grouped?.amount);
export const groups = [grouped?.country, grouped?.month];
// @ts-expect-error no such column
export const stray = grouped?.id;

const untyped = template(db('sales').select(by).sum({ total: 'amount' }).groupBy(by));
export const months = [
  (await untyped.run()).map((row) => row.month),
  (await untyped.page()).results[0]?.month,
];

hasType<Sale[]>()((await template(db.raw<{ rows: Sale[] }>('select 1')).page()).results);
hasType<Sale[]>()((await template(db.raw<[Sale[], unknown[]]>('select 1')).page()).results);
hasType<Sale[]>()((await template(db.raw<Sale[]>('select 1')).page()).results);
hasType<Sale[]>()((await template(db.raw('select 1')).rowsAs<Sale>().page()).results);

export const made = <Q extends Knex.QueryBuilder>(query: Q): Template<Q> => template(query);
export const ran = <Q extends Knex.QueryBuilder>(report: Template<Q>): Promise<Awaited<Q>> => report.run();
