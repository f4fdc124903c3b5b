// Three kinds of work on a large table: in the SQL that people usually write, in an expert's, and by a template.
import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { fields, search, template } from 'knex-grinder';
import { analyze, onEachDatabase } from './support/databases.js';
import { pickFor, seedEvents } from './support/events.js';
import { figure, median, printTable, timeOf, type Ask } from './support/measure.js';

const ROWS = 200_000;
const FACETS = { status: 5, channel: 7, region: 23, priority: 3 };
const NAMES = Object.keys(FACETS);

async function seed(db: Knex): Promise<void> {
  await seedEvents(db, ROWS);
  const facets = Object.entries(FACETS).map(([name, count]) => `id % ${count} as ${name}`);
  await db.raw(`create table sales as select id, at, shop, email, ${facets.join()} from events`);
  await db.raw('create table stores (id integer primary key, name varchar(60))');
  await db.raw('insert into stores select id, email from events where id <= 500');
  for (const [i, columns] of ['id', 'at, id'].entries())
    await db.raw(`create unique index sales_${i} on sales (${columns})`);
  await (db.client.dialect === 'postgresql'
    ? db.raw('vacuum analyze sales, stores')
    : analyze(db, ['sales', 'stores']));
}

function waysOf(db: Knex): Record<string, [usual: Ask, expert: Ask, ours: Ask]> {
  const rowsOf = (text: string) =>
    db.raw(text).then((response) => pickFor(db, response, response.rows, response[0]));
  const atOnce =
    (...texts: string[]) =>
    async () =>
      (await Promise.all(texts.map(rowsOf)))[0];
  const open = fields({
    at: 'datetime',
    ...Object.fromEntries(NAMES.map((name) => [name, 'integer' as const])),
  });
  const joined = db('sales').leftJoin('stores', 'stores.id', 'shop').select('sales.*', 'name');
  const list = template(
    joined
      .where(open)
      .where(search(['email']))
      .orderBy(open),
    { key: 'sales.id' },
  );

  const tables = 'sales left join stores on stores.id = shop';
  const page = (where: string) =>
    `select sales.*, name from ${tables} ${where} order by at, sales.id limit 50`;
  const keys = `select id from sales order by at, id limit 50 offset ${ROWS / 2}`;
  const found = `sales where email ${pickFor(db, 'like', 'ilike', 'like')} '%r77%'`;
  const facet = (name: string, from: string) => `select ${name}, count(*) from ${from} group by 1`;
  const eachFacet = atOnce(...NAMES.map((name) => facet(name, found)));
  const oneScan = pickFor(
    db,
    `with f as materialized (select ${NAMES.join()} from ${found}) ${NAMES.map((name) => facet(name, 'f')).join(' union all ')}`,
    `select ${NAMES.join()}, count(*) from ${found} group by grouping sets (${NAMES.join()})`,
    `select ${NAMES.join()}, count(*) from ${found} group by ${NAMES.join()}`,
  );
  return {
    'A page far in, by number': [
      atOnce(`${page('')} offset ${ROWS / 2}`),
      atOnce(page(`join (${keys}) k on k.id = sales.id`)),
      async () => (await list.page({ order: 'at', offset: ROWS / 2 }, { count: false })).results,
    ],
    'A page with its total': [
      atOnce(page('where priority = 1'), `select count(*) from ${tables} where priority = 1`),
      atOnce(
        page('where priority = 1'),
        'select count(*) from (select 1 as one from sales where priority = 1 limit 1001) s',
      ),
      async () => (await list.page('priority=1&order=at', { count: { max: 1000 } })).results,
    ],
    'Four facets of one search': [
      eachFacet,
      atOnce(oneScan),
      async () => (await list.facets('search=r77', NAMES)).status ?? [],
    ],
  };
}

/** The three ways take turns for a second, and at least five times. */
async function compare([usual, expert, ours]: [Ask, Ask, Ask]): Promise<string[]> {
  assert.equal((await ours()).length, (await usual()).length);
  const rounds: [number, number, number][] = [];
  for (const start = performance.now(); rounds.length < 5 || performance.now() - start < 1000;)
    rounds.push([await timeOf(usual), await timeOf(expert), await timeOf(ours)]);
  return ([0, 1, 2] as const).map((way) => {
    const gain =
      way === 0 ? '' : ` (${median(rounds.map((round) => round[0] / round[way])).toPrecision(2)}×)`;
    return `${figure(median(rounds.map((round) => round[way])))} ms${gain}`;
  });
}

export async function expert(): Promise<void> {
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    for (const [work, ways] of Object.entries(waysOf(db))) lines.push([work, name, ...(await compare(ways))]);
  });
  lines.sort(([a = ''], [b = '']) => a.localeCompare(b));
  printTable(
    `${figure(ROWS)} rows`,
    ['Work', 'Database', 'The usual SQL', "An expert's", 'A template'],
    lines,
  );
}
