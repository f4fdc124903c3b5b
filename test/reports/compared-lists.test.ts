// With no period, the rows decide whether compare() asks for groups. An answer must be right whichever columns are the groups.
import fc from 'fast-check';
import { fields, template } from 'knex-grinder';
import { RUNS, SEED } from '../support/assertions.js';
import { lineOf, pairsOf } from '../support/data/takings.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases((db) => db.raw('create table entries (day date, a int, b int, c int)'));

const CHOICES_OF_GROUPS = ['', 'a', 'b', 'c', 'ab', 'ac', 'bc', 'abc'].map((letters) => [...letters]);

const keyOf = (row, groups) => groups.map((column) => row[column]).join();
const areUnique = (rows, groups) => new Set(rows.map((row) => keyOf(row, groups))).size === rows.length;

function pairsBy(groups, now, before) {
  const find = (rows, key) => rows.find((row) => keyOf(row, groups) === key) ?? null;
  const keys = new Set([...now, ...before].map((row) => keyOf(row, groups)));
  return [...keys]
    .map((key) => `${lineOf(find(now, key))} | ${lineOf(find(before, key))}`)
    .sort()
    .join('; ');
}

const cell = fc.constantFrom(null, 1, 2, 3);
const entries = fc.uniqueArray(fc.record({ a: cell, b: cell, c: cell }), {
  minLength: 1,
  maxLength: 5,
  selector: (row) => keyOf(row, ['a', 'b', 'c']),
});

test('a list is paired if all choices of groups give the same pairs, and asks if not', async (t, db) => {
  const report = template(
    db('entries')
      .select('a', 'b', 'c')
      .where(fields({ day: 'date' })),
  );
  const property = fc.asyncProperty(entries, entries, async (now, before) => {
    await db('entries').delete();
    await db('entries').insert([
      ...now.map((row) => ({ ...row, day: '2025-02-10' })),
      ...before.map((row) => ({ ...row, day: '2025-01-10' })),
    ]);
    const possible = CHOICES_OF_GROUPS.filter(
      (groups) => areUnique(now, groups) && areUnique(before, groups),
    );
    const answers = [...new Set(possible.map((groups) => pairsBy(groups, now, before)))];
    const answer = await pairsOf(report.compare('day=2025-02', 'day')).then(
      (pairs) => pairs.sort().join('; '),
      ({ message }) => (/option groups/.test(message) ? 'asks' : message),
    );
    return answer === (answers.length === 1 ? answers[0] : 'asks');
  });
  await t.notThrowsAsync(fc.assert(property, { ...SEED, numRuns: RUNS }));
});
