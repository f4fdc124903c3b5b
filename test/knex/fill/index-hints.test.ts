// A hint lets an index serve, and must change no rows. The oracle is the meaning of each predicate, in JavaScript.
import fc from 'fast-check';
import { fields, template } from 'knex-grinder';
import { ascending, firsts, RUNS, SEED } from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';

const LETTERS = [...'aIiİıkK\u212azZsſéÉжЖ中_%!\\ 1~'];
const wordOf = (letters) =>
  fc.array(fc.constantFrom(...letters), { minLength: 1, maxLength: 3 }).map((all) => all.join(''));
const WORDS = fc.sample(wordOf(LETTERS), { ...SEED, numRuns: 1_500 });

const COLUMNS = {
  sqlite: ['text', 'text collate nocase', 'text collate rtrim', 'numeric'],
  postgres: ['text', 'text collate "C"', 'varchar(9)'],
  mariadb: [
    'general_ci',
    'unicode_ci',
    'unicode_520_ci',
    'bin',
    'turkish_ci',
    'czech_ci',
    'uca1400_ai_ci',
  ].map((name) => `varchar(9) collate utf8mb4_${name}`),
};
const INDEXED = { sqlite: '?? collate nocase', postgres: 'lower(??) text_pattern_ops', mariadb: '??' };

const HOUR = 3_600_000;
const TIMES = Array.from({ length: 60 }, (_, i) => Date.UTC(2024, 1, 28) + i * 1.5 * HOUR);
const iso = (time) => new Date(time).toISOString();
const STORAGES = [
  (time) => time,
  iso,
  (time) => iso(time).slice(0, 19).replace('T', ' '),
  (time) => iso(time + 14 * HOUR).replace('Z', '+14:00'),
  (time) => iso(time - 12 * HOUR).replace('Z', '-12:00'),
];
const MOMENTS = TIMES.flatMap((time) => STORAGES.map((store) => ({ time, at: store(time) })));

const test = onDatabases(async (db, { name }) => {
  const names = COLUMNS[name].map((_type, i) => `c${i}`);
  await db.raw(`create table words (id int, ${COLUMNS[name].map((type, i) => `c${i} ${type}`).join()})`);
  await db.batchInsert(
    'words',
    WORDS.map((word, id) => ({ id, ...Object.fromEntries(names.map((column) => [column, word])) })),
    100,
  );
  for (const column of names)
    await db.raw(`create index ?? on words (${INDEXED[name]})`, [`by_${column}`, column]);
  if (name !== 'sqlite') return;
  await db.raw('create table moments (id int, at datetime)');
  await db.raw('create index by_at on moments (at)');
  await db('moments').insert(MOMENTS.map(({ at }, id) => ({ id, at })));
});

const fold = (text) => text.replaceAll('İ', 'i').toLowerCase();
const MEANINGS = {
  ieq: (word, wanted) => word === wanted,
  start: (word, wanted) => word.startsWith(wanted),
  end: (word, wanted) => word.endsWith(wanted),
  cont: (word, wanted) => word.includes(wanted),
};

test('text finds the same rows with an index, in every collation', async (t, db, { name }) => {
  const wanted = wordOf([...'aiIkKzs_%!\\1~']);
  const request = fc.tuple(
    fc.nat(COLUMNS[name].length - 1),
    fc.constantFrom(...Object.keys(MEANINGS)),
    wanted,
    fc.boolean(),
  );
  const open = fields(Object.fromEntries(COLUMNS[name].map((_type, i) => [`c${i}`, 'string'])));
  const reports = [false, true].map((prepare) => template(db('words').select('id').where(open), { prepare }));
  const stored = await db('words').orderBy('id');
  for (const [i, [at, predicate, text, negated]] of fc
    .sample(request, { ...SEED, numRuns: RUNS * 3 })
    .entries()) {
    const key = `c${at}_${negated ? 'not_' : ''}${predicate}`;
    const expected = stored.filter(
      (row) => MEANINGS[predicate](fold(String(row[`c${at}`])), fold(text)) !== negated,
    );
    t.is(
      String(ascending(firsts(await reports[i % 2].run({ [key]: text })))),
      String(firsts(expected)),
      `${key}=${text}`,
    );
  }
});

test.on('sqlite')('a time finds the same rows with an index, however it is stored', async (t, db) => {
  const report = template(
    db('moments')
      .select('id')
      .where(fields({ at: 'datetime' })),
  );
  const holds = {
    eq: (a, b) => a === b,
    gt: (a, b) => a > b,
    gte: (a, b) => a >= b,
    lt: (a, b) => a < b,
    not_eq: (a, b) => a !== b,
  };
  const bounds = fc.uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(holds)), fc.constantFrom(...TIMES)), {
    minLength: 1,
    maxLength: 2,
    selector: ([name]) => name,
  });
  for (const some of fc.sample(bounds, { ...SEED, numRuns: RUNS })) {
    const params = Object.fromEntries(some.map(([name, time]) => [`at_${name}`, iso(time)]));
    const expected = MOMENTS.flatMap(({ time }, id) =>
      some.every(([name, bound]) => holds[name](time, bound)) ? id : [],
    );
    t.deepEqual(ascending(firsts(await report.run(params))), expected, JSON.stringify(params));
  }
});
