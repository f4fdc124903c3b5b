// The migration of the manual, as it is written there.
import { readFileSync } from 'node:fs';
import { search, template } from 'knex-grinder';
import ts from 'typescript';
import { rowsOf } from '../../support/assertions.js';
import { onDatabases, rolledBack } from '../../support/databases.js';

const [, source] = /^```ts\n(import type \{ Knex \}[^]*?)^```/m.exec(readFileSync('docs/search.md', 'utf8'));
const code = ts.transpile(source, { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ESNext });
const migration = await import(`data:text/javascript,${encodeURIComponent(code)}`);

const test = onDatabases();

test("the manual's migration makes an index that follows each write", async (t, db, { name }) => {
  const box = search(['title', 'body'], { fullText: { table: 'posts_fts', language: 'english' } });
  const posts = template(db('posts').where(box).pluck('id'), { key: 'id' });
  await migration.up(db);
  await db('posts').insert([
    { title: 'Desk lamp' },
    { title: 'Lamp oil' },
    { title: 'Rug' },
    { title: 'Lamp' },
  ]);
  t.deepEqual(await posts.run('search=lamp'), [1, 2, 4]);
  await db('posts').where('id', 1).update({ title: 'Desk' });
  await db('posts').where('id', 3).update({ body: 'under a lamp' });
  await template(db('posts').where(box).del()).run('search=oil');
  t.deepEqual([await posts.run('search=lamp'), await posts.run('search=-lamp')], [[3, 4], [1]]);
  if (name === 'sqlite')
    await db.raw("insert into posts_fts (posts_fts, rank) values ('integrity-check', 1)");
  if (name === 'postgres')
    await rolledBack(db, async (transaction) => {
      for (const scan of ['seqscan', 'indexscan']) await transaction.raw(`set local enable_${scan} = off`);
      const { sql, bindings } = posts.toSQL('search=lamp');
      t.regex(JSON.stringify(rowsOf(await transaction.raw(`explain ${sql}`, bindings))), /posts_words/);
    });
  await migration.down(db);
  await t.notThrowsAsync(migration.up(db));
});
