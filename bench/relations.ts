// Filters through a relation to a million children, beside the same EXISTS by hand.
import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { fields, many, template } from 'knex-grinder';
import { analyze, onEachDatabase } from './support/databases.js';
import { figure, measure, printTable } from './support/measure.js';

async function seed(db: Knex): Promise<void> {
  await db.raw('create table digits (d integer)');
  await db('digits').insert(Array.from({ length: 1_000 }, (_, d) => ({ d })).slice(0, 500));
  await db.raw('insert into digits select d + 500 from digits');
  await db.raw('create table parents (id integer primary key)');
  await db.raw('create table children (parent_id integer, kind integer, amount integer)');
  await db.raw('insert into parents select a.d * 1000 + b.d from digits a, digits b where a.d < 20');
  await db.raw(
    'insert into children select (a.d * 1000 + b.d) % 20000, (a.d + b.d) % 7, (a.d * 37 + b.d * 101) % 997 from digits a, digits b',
  );
  await db.raw('create index by_parent on children (parent_id)');
  await analyze(db, ['parents', 'children']);
}

export async function relations(): Promise<void> {
  const lines: string[][] = [];
  await onEachDatabase(async (db, name) => {
    await seed(db);
    const children = () => db('children').whereRaw('children.parent_id = parents.id');
    const parents = () => db('parents').count('* as total');
    const report = template(
      parents().where(fields({ children: many(children(), { kind: 'integer', amount: 'integer' }) })),
    );
    const cases: Record<string, () => Knex.QueryBuilder> = {
      'children_kind=3&children_amount_gt=990': () =>
        parents().whereExists(children().where('kind', 3).where('amount', '>', 990)),
      'children[none][amount_gt]=990': () => parents().whereNotExists(children().where('amount', '>', 990)),
    };
    for (const [request, byHand] of Object.entries(cases)) {
      assert.deepEqual(await report.run(request), await byHand());
      const times = await measure(
        { byHand: async () => byHand(), ours: () => report.run(request) },
        [0],
        3,
        0,
      );
      lines.push([
        name,
        `\`${request}\``,
        ...[times.byHand!, times.ours!].map((time) => `${figure(time / 1000)} ms`),
      ]);
    }
  });
  printTable('Relations', ['Database', 'Request', 'EXISTS by hand', '`many()`'], lines);
}
