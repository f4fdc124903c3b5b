// Requests on a large table, beside the SQL that one would write by hand. ROWS sets the sizes: ROWS=200000,2000000
import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { choice, fields, many, period, search, template } from 'knex-grinder';
import { onEachDatabase } from './support/databases.js';
import { pickFor, seedEvents } from './support/events.js';
import { figure, median, printTable, timeOf, type Ask } from './support/measure.js';

async function casesOf(db: Knex): Promise<Record<string, [sql: string, ours: Ask]>> {
  const open = fields({
    id: 'integer',
    at: 'datetime',
    email: 'string',
    shop: 'integer',
    amount: 'integer',
    size: { type: 'integer', column: 'doc', path: 'size' },
  });
  const query = db('events')
    .where(open)
    .where(search(['email']))
    .orderBy(open);
  const [list, keyed] = [template(query), template(query, { key: 'id', keyOrder: 'follow' })];
  const page =
    (report: Pick<typeof list, 'page'>, params: unknown, count = false): Ask =>
    async () =>
      (await report.page(params, { count })).results;
  const by = choice('by', { month: period('at', 'month', { type: 'datetime', storage: 'text' }) });
  const months = template(db('events').select(by).sum('amount as total').groupBy(by));
  const shops = template(
    db('events').select('shop').sum('amount as total').groupBy('shop').orderBy('total', 'desc'),
    { key: 'shop' },
  );
  const events = many(db('events').whereRaw('events.shop = shops.id'), { amount: 'integer' });
  const parents = template(db('shops').where(fields({ events })));
  const deep = await keyed.page({ order: 'amount', page: 3_000 }, { count: false });
  const last = deep.results.at(-1) as { id: number; amount: number };

  const [email, like] = [pickFor(db, 'email', 'lower(email)', 'email'), pickFor(db, 'like', 'ilike', 'like')];
  const month = (at: string) =>
    pickFor(
      db,
      `strftime('%Y-%m-01', ${at})`,
      `date_trunc('month', ${at})`,
      `date_format(${at}, '%Y-%m-01')`,
    );
  const local = pickFor(
    db,
    "at, '-5 hours'",
    "at at time zone 'UTC' at time zone 'America/New_York'",
    'at - interval 5 hour',
  );
  const size = pickFor(db, "doc ->> 'size'", "(doc ->> 'size')::int", "json_value(doc, '$.size')");
  const byPair = `(amount, id) > (${last.amount}, ${last.id})`;
  const afterLast = pickFor(
    db,
    byPair,
    byPair,
    `amount > ${last.amount} or (amount = ${last.amount} and id > ${last.id})`,
  );
  const ids = Array.from({ length: 200 }, (_, i) => i * 997 + 1);
  const where = (condition: string, params: unknown): [string, Ask] => [
    `select * from events where ${condition}`,
    () => list.run(params),
  ];
  return {
    'Equality that ignores case': where(
      `${email} = 'user77@example.test'${pickFor(db, ' collate nocase', '', '')}`,
      'email_ieq=USER77@example.test',
    ),
    'A prefix': where(`${email} like 'user77777%'`, 'email_start=User77777'),
    'A part of a text': where(`email ${like} '%r77777%'`, 'email_cont=r77777'),
    'A search for two words': where(
      `email ${like} '%r77777%' and email ${like} '%test%'`,
      'search=r77777 test',
    ),
    'One day': where("at >= '2024-06-01' and at < '2024-06-02'", 'at=2024-06-01'),
    'A list of 200 ids': where(`id in (${ids.join()})`, { id: ids }),
    'A value in JSON': where(`${size} = 7`, 'size=7'),
    'A relation': [
      'select * from shops where exists (select 1 from events where shop = shops.id and amount > 995)',
      () => parents.run('events_amount_gt=995'),
    ],
    'Newest first': ['select * from events order by at desc, id desc limit 50', page(keyed, 'order=-at')],
    'A deep cursor, with NULLs': [
      `select * from events where ${afterLast} order by amount, id limit 50`,
      page(keyed, { order: 'amount', after: deep.meta.next_cursor }),
    ],
    'A page with no key': ['select * from events order by id limit 50', page(list, '')],
    'A count, of a sorted query': [
      'select count(*) from events where amount > 500',
      async () => [await keyed.count('amount_gt=500&order=email')],
    ],
    'A facet': [
      'select shop, count(*) from events group by shop order by 2 desc, 1 limit 100',
      async () => (await list.facets('', ['shop'])).shop,
    ],
    'By month': [`select ${month('at')}, sum(amount) from events group by 1`, () => months.run('by=month')],
    'By month, in a zone': [
      `select ${month(local)}, sum(amount) from events group by 1`,
      () => months.using({ timeZone: 'America/New_York' }).run('by=month'),
    ],
    'A page of groups, with its total': [
      'select shop, sum(amount) as total, count(*) over () from events group by shop order by total desc, shop limit 50',
      page(shops, '', true),
    ],
  };
}

/** The two ways alternate for half a second, and at least three times. */
async function compare(byHand: Ask, ours: Ask): Promise<string> {
  assert.equal((await ours()).length, (await byHand()).length);
  const pairs: [number, number][] = [];
  for (const start = performance.now(); pairs.length < 3 || performance.now() - start < 500;)
    pairs.push([await timeOf(byHand), await timeOf(ours)]);
  return `${figure(median(pairs.map(([, time]) => time)))} ms (${median(pairs.map(([a, b]) => a / b)).toFixed(2)}×)`;
}

export async function tables(): Promise<void> {
  for (const rows of (process.env.ROWS ?? '200000,2000000').split(',').map(Number)) {
    const [header, lines] = [['Request'], new Map<string, string[]>()];
    await onEachDatabase(async (db, name) => {
      await seedEvents(db, rows);
      header.push(name);
      for (const [request, [sql, ours]] of Object.entries(await casesOf(db))) {
        const byHand = () =>
          db.raw(sql).then((response) => pickFor(db, response, response.rows, response[0]));
        lines.set(request, [...(lines.get(request) ?? [request]), await compare(byHand, ours)]);
      }
    });
    printTable(`${figure(rows)} rows`, header, [...lines.values()]);
  }
}
