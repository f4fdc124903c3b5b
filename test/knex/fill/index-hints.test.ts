// A hint lets an index serve, and must change no rows. The oracle is the meaning of each predicate, in JavaScript.
import fc from 'fast-check';
import { fields, template } from 'knex-grinder';
import { ascending, expectIds, firsts, rowsOf, RUNS, SEED } from '../../support/assertions.js';
import { isMysqlItself, onDatabases, rolledBack } from '../../support/databases.js';

const LETTERS = [...'aIiİıkK\u212azZsſéÉжЖ中🔥_%!\\ 1~'];
const wordOf = (letters) =>
  fc.array(fc.constantFrom(...letters), { minLength: 1, maxLength: 3 }).map((all) => all.join(''));
const WORDS = fc.sample(wordOf(LETTERS), { ...SEED, numRuns: 1_500 });

const COLUMNS = {
  sqlite: ['text', 'text collate nocase', 'text collate rtrim', 'numeric'],
  postgres: ['text', 'text collate "C"', 'varchar(9)'],
  mysql: ['general_ci', 'unicode_ci', 'unicode_520_ci', 'bin', 'turkish_ci', 'czech_ci', 'newest'].map(
    (name) => `varchar(9) collate utf8mb4_${name}`,
  ),
};
const INDEXED = { sqlite: '?? collate nocase', postgres: 'lower(??) text_pattern_ops', mysql: '??' };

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
  const newest = (await isMysqlItself(db, { name })) ? '0900_ai_ci' : 'uca1400_ai_ci';
  const columns = COLUMNS[name].map((type, i) => `c${i} ${type.replace('newest', newest)}`);
  await db.raw(`create table words (id int, ${columns.join()})`);
  await db.batchInsert(
    'words',
    WORDS.map((word, id) => ({ id, ...Object.fromEntries(names.map((column) => [column, word])) })),
    100,
  );
  for (const column of names)
    await db.raw(`create index ?? on words (${INDEXED[name]})`, [`by_${column}`, column]);
  await db.raw('create table marks as select 1 as mark');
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

test.on('mysql')(
  'an index loses no row whose prefix the last character of a collation follows',
  async (t, db, { name }) => {
    const endings = ['', '🔥', '🔥🔥', '𠀀', '\ufffd', '\uffff🔥', '\t', 'z'];
    const prefixes = ['Sale', 'K9', 'zz', 'a-', 'Biz'];
    const columns = COLUMNS[name].map((_type, i) => `c${i}`);
    const rowOf = (word, id) => ({
      id: -1 - id,
      ...Object.fromEntries(columns.map((column) => [column, word])),
    });
    await rolledBack(db, async (transaction) => {
      await transaction('words').insert(
        prefixes.flatMap((prefix) => endings.map((ending) => prefix + ending)).map(rowOf),
      );
      for (const column of columns) {
        const report = template(
          transaction('words')
            .where('id', '<', 0)
            .where(fields({ [column]: 'string' })),
        );
        for (const prefix of prefixes.map((one) => one.toLowerCase()))
          for (const params of [{ [`${column}_start`]: prefix }, { [`${column}_matches`]: `${prefix}%` }])
            t.is(await report.count(params), endings.length, JSON.stringify(params));
      }
    });
  },
);

test.on('sqlite')('text in a BLOB is found as any other is', (t, db) =>
  rolledBack(db, async (transaction) => {
    await transaction.raw(
      "insert into words (id, c0) values (-1, cast('Blob kit' as blob)), (-2, 'blob KIT'), (-3, cast('Böb' as blob))",
    );
    const report = template(
      transaction('words')
        .select('id')
        .where('id', '<', 0)
        .where(fields({ c0: 'string' })),
    );
    for (const pragma of ['on', 'off']) {
      await transaction.raw(`pragma case_sensitive_like = ${pragma}`);
      await expectIds(t, report, [
        ...['cont=OB', 'start=blob', 'ieq=blob kit', 'end=kit', 'matches=b%it'].map((one) => [
          `c0_${one}`,
          [-2, -1],
        ]),
        ['c0_not_cont=ob', [-3]],
        ['c0_cont=Ö', [-3]],
      ]);
    }
  }),
);

test('a query has few hints however many conditions it has, and finds the same rows', async (t, db) => {
  const report = template(
    db('words')
      .select('id')
      .where(fields({ c0: 'string' })),
  );
  const stored = await db('words').orderBy('id');
  const bindingsOf = (key, count) =>
    report.toSQL({ [key]: Array.from({ length: count }, (_, i) => `kik${i}`) }).bindings.length;
  t.is(bindingsOf('c0_start_all', 400) - bindingsOf('c0_start_all', 6), 394);
  t.is(bindingsOf('c0_start_any', 400) - bindingsOf('c0_start_any', 60), 340);
  const prefixes = [...Array.from({ length: 70 }, (_, i) => `kik${i}`), 'ki'];
  const expected = firsts(stored.filter(({ c0 }) => fold(c0).startsWith('ki')));
  await expectIds(t, report, [
    [{ c0_start_any: prefixes }, expected],
    [{ c0_start_all: Array(70).fill('k').concat('ki') }, expected],
  ]);
});

test('a hint finds the column in a join, under a derived table and in a write', async (t, db) => {
  const expected = firsts((await db('words').orderBy('id')).filter(({ c0 }) => fold(c0).startsWith('ki')));
  const open = (column) => fields({ word: { type: 'string', column, required: false } });
  for (const query of [
    db('words as w').select('id').where(open('w.c0')),
    db('words').select('id').joinRaw('cross join (select 1 as one) ones').where(open('c0')),
    db('words as a').select('a.id').join('words as b', 'a.id', 'b.id').where(open('b.c0')),
    db.from(db('words').select('id', 'c0 as renamed').as('inner_words')).select('id').where(open('renamed')),
    db.with('words_2', db('words')).from('words_2').select('id').where(open('c0')),
    db.raw('select id from words where ?', [open('c0')]),
  ])
    t.deepEqual(
      ascending(firsts(rowsOf(await template(query).run('word_start=KI')))),
      expected,
      String(query),
    );
  await rolledBack(db, async (transaction) => {
    const outerColumn = db('words')
      .update({ c1: 'x' })
      .whereExists(db('marks').where(open('c0')));
    t.is(await template(outerColumn).run('word_start=KI', { transaction }), expected.length);
    await template(db('words').update({ c0: 'written' }).where(open('c0'))).run('word_start=KI', {
      transaction,
    });
    t.deepEqual(await transaction('words').where('c0', 'written').orderBy('id').pluck('id'), expected);
  });
});
