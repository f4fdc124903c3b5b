import type { Knex } from 'knex';
import { fields, template } from 'knex-grinder';
import { onEachDatabase } from './support/databases.js';
import { figure, measure, printTable } from './support/measure.js';

async function seed(db: Knex): Promise<void> {
  await db.raw('create table thousand (n integer)');
  await db.batchInsert(
    'thousand',
    Array.from({ length: 1000 }, (_, n) => ({ n })),
    250,
  );
  await db.raw(
    'create table events (id integer primary key, score integer, grade integer, note varchar(20))',
  );
  await db.raw(
    `insert into events select a.n * 1000 + b.n, (b.n * 7919 + a.n * 31) % 500009, nullif(b.n % 4, 0), 'note' from thousand a, thousand b`,
  );
  for (const column of ['score', 'grade'])
    await db.raw('create index ?? on events (??, id)', [`by_${column}`, column]);
  await db.raw(db.client.dialect === 'mysql' ? 'analyze table events' : 'analyze events');
}

const SORTS = { 'Nearly unique': 'score', 'Three values and NULL': 'grade' };

export async function cursors(): Promise<void> {
  const rows: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    const report = template(db('events').orderBy(fields({ score: 'integer', grade: 'integer' })), {
      key: 'id',
    });
    const page = (params: object) => report.page(params, { count: false });
    for (const [kind, order] of Object.entries(SORTS)) {
      const after = (await page({ order, page: 18_000 })).meta.next_cursor;
      const near = await measure(
        { first: () => page({ order }), deep: () => page({ order, after }) },
        Array(20).fill(0),
      );
      const { numbered } = await measure({ numbered: () => page({ order, page: 18_001 }) }, [0], 3);
      rows.push([
        name,
        kind,
        ...[near.first!, near.deep!, numbered!].map((time) => `${figure(time / 1000)} ms`),
      ]);
    }
  });
  printTable(
    'A page of 50 in a million rows',
    ['Database', 'Sort column', 'First page', 'Row 900,000 by cursor', 'By page number'],
    rows,
  );
}
