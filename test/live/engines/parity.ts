// Documents and requests that every engine gets, and the rows that SQLite gives for them.
import fc from 'fast-check';
import { fields, search, template } from 'knex-grinder';
import { ascending, ids, SEED } from '../../support/assertions.js';
import { knex } from '../../support/databases.js';
import { toJson, treesOf } from '../../support/trees.js';

const TEXTS = [
  'north',
  'south',
  'north east',
  'água',
  'a"b',
  "it's",
  'x*y?',
  '(a or b)',
  'c:\\d',
  '[1 to 2]',
  '/x.y/',
  '50%',
  'and',
  '-a',
  '$p0',
];

export const SPEC = { tag: 'string', note: 'string', n: 'integer', ok: 'boolean', time: 'datetime' };

export const documents = Array.from({ length: 40 }, (_, id) => ({
  id,
  tag: id % 7 === 0 ? null : TEXTS[id % TEXTS.length],
  note: id % 5 === 0 ? null : TEXTS[(id * 4) % TEXTS.length],
  n: id % 6 === 0 ? null : 100 + ((id * 7) % 20),
  ok: id % 4 === 0 ? null : id % 3 === 0,
  time: new Date(Date.UTC(2024, 2, 8, id * 3)).toISOString().replace('.000', ''),
}));

const leaf = (field, operators, value) =>
  fc.record({ field, operator: fc.constantFrom(...operators), value });
const textFields = fc.constantFrom('tag', 'note');
const texts = fc.constantFrom(...TEXTS, 'zz\\', '" or "', '*');
const pieces = fc
  .tuple(texts, fc.nat(3), fc.integer({ min: 1, max: 5 }))
  .map(([text, from, length]) => text.slice(from, from + length).toUpperCase());
const numbers = fc.integer({ min: 100, max: 120 });

export const COMMON_LEAVES = [
  leaf(textFields, ['eq', 'not_eq'], texts),
  leaf(textFields, ['in', 'not_in'], fc.array(texts, { maxLength: 3 })),
  leaf(textFields, ['like', 'not_like', 'start', 'not_start', 'end', 'not_end'], pieces),
  leaf(textFields, ['matches', 'does_not_match'], fc.constantFrom('n_rth%', '%o%th', '%\\%', '%*_?')),
  leaf(fc.constant('n'), ['eq', 'not_eq', 'gt', 'gte', 'lt', 'lte'], numbers),
  leaf(fc.constant('n'), ['between', 'in', 'not_in'], fc.tuple(numbers, numbers)),
  leaf(fc.constant('ok'), ['eq', 'not_eq', 'true', 'not_false'], fc.boolean()),
];
export const NULL_LEAVES = [leaf(fc.constantFrom('tag', 'n'), ['null', 'not_null'], fc.boolean())];
export const TEXT_RANGE_LEAVES = [leaf(textFields, ['gt', 'gte', 'lt', 'lte'], texts)];

const days = fc.constantFrom('2024-03-09', '2024-03-10', '2024-03-10T06:00Z', '0001-01-01', '9999-12-31');
const times = fc.dictionary(fc.constantFrom('time', 'time_gt', 'time_gte', 'time_lt', 'time_lte'), days, {
  maxKeys: 1,
});

/** Compares an engine's ids with SQLite's over random requests. `find` takes them all at once. */
export async function compareWithSqlite(t, leaves, find, searches = ['', '', '', 'NORTH', 'o -th', '"h e"']) {
  const db = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
  t.teardown(() => db.destroy());
  await db.raw('create table documents (id integer, tag text, note text, n integer, ok boolean, time text)');
  await db('documents').insert(documents);
  const reference = template(
    db('documents')
      .select('id')
      .where(fields(SPEC))
      .where(search(['tag', 'note'])),
  );

  const requests = fc
    .sample(fc.tuple(treesOf(fc.oneof(...leaves)), times, fc.constantFrom(...searches)), {
      ...SEED,
      numRuns: 600,
    })
    .map(([tree, time, text]) => ({ filter: toJson(tree), ...time, search: text }));
  const found = await find(requests);
  for (const [i, params] of requests.entries())
    t.deepEqual(ascending(found[i]), await ids(reference, params), JSON.stringify(params));
  t.true(
    found.filter(({ length }) => length > 0 && length < documents.length).length > 200,
    'too few requests tell anything',
  );
}
