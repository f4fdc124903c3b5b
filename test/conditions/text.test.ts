import fc from 'fast-check';
import { fields, template } from 'knex-grinder';
import { expectIds, ids, SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';

const WORDS = [
  'Água',
  'agua',
  'ПРИВЕТ',
  'ΟΔΟΣ',
  'οδος',
  'STRAẞE',
  'İzmir',
  'ᲗᲑᲘᲚᲘᲡᲘ',
  '𐐀𐐁',
  '東京 😀',
  '50% off!',
  'a_c',
  'abc',
  'back\\slash',
  '[é]*?^$(.)',
  'two\nlínes',
  'ǅ',
  'é'.repeat(2000),
];

const test = onDatabases(async (db) => {
  await db.schema.createTable('words', (table) => {
    table.integer('id').primary();
    table.text('word');
  });
  await db('words').insert(WORDS.map((word, id) => ({ id, word })));
});

const words = (db) =>
  template(
    db('words')
      .select('id')
      .where(fields({ word: 'string' })),
  );
const at = (...found) => found.map((word) => WORDS.indexOf(word));

test('case is ignored in any script, and accents are not', (t, db) =>
  expectIds(t, words(db), [
    [{ word_like: 'áGUA' }, at('Água')],
    [{ word_like: 'A\u0301gua' }, at('Água')],
    [{ word_like: 'AGUA' }, at('agua')],
    [{ word_start: 'прив' }, at('ПРИВЕТ')],
    [{ word_end: 'οσ' }, at('ΟΔΟΣ', 'οδος')],
    [{ word_like: 'straße' }, at('STRAẞE')],
    [{ word_like: 'izmir' }, at('İzmir')],
    [{ word_like: 'თბილისი' }, at('ᲗᲑᲘᲚᲘᲡᲘ')],
    [{ word_like: '𐐨' }, at('𐐀𐐁')],
    [{ word_like: 'ǆ' }, at('ǅ')],
    [{ word_matches: '東_ _%' }, at('東京 😀')],
    [{ word_like: '😁' }, []],
    [{ word_matches: 'TWO%LÍ%' }, at('two\nlínes')],
  ]));

test('wildcards of LIKE, GLOB and regular expressions are plain text', (t, db) =>
  expectIds(t, words(db), [
    [{ word_like: '%' }, at('50% off!')],
    [{ word_end: '!' }, at('50% off!')],
    [{ word_like: '_' }, at('a_c')],
    [{ word_like: '\\' }, at('back\\slash')],
    [{ word_like: ']*?^$(.' }, at('[é]*?^$(.)')],
    [{ word_start: '[É]*?^$(.)' }, at('[é]*?^$(.)')],
    [{ word_matches: 'a\\_%' }, at('a_c')],
    [{ word_matches: '%0\\%%' }, at('50% off!')],
  ]));

test('the longest text, and a pattern made to backtrack, give an answer', (t, db) =>
  expectIds(t, words(db), [
    [{ word_like: 'É'.repeat(2000) }, [WORDS.length - 1]],
    [{ word_matches: '%É'.repeat(40) }, [WORDS.length - 1]],
    [{ word_matches: `${'%É'.repeat(40)}%x` }, []],
  ]));

const fold = (text) =>
  [...text].map((letter) => ({ İ: 'i', ς: 'σ' })[letter] ?? letter.toLowerCase()).join('');

test('any piece of a word, in either case, finds the rows that JavaScript finds', (t, db) => {
  const report = words(db);
  const pieces = fc.tuple(fc.constantFrom(...WORDS), fc.nat(6), fc.integer({ min: 1, max: 5 }), fc.boolean());
  const checks = { like: 'includes', start: 'startsWith', end: 'endsWith' };
  return fc.assert(
    fc.asyncProperty(
      pieces,
      fc.constantFrom(...Object.keys(checks)),
      fc.boolean(),
      async ([word, from, length, upper], suffix, negated) => {
        const piece = [...word]
          .slice(from, from + length)
          .join('')
          .trim();
        fc.pre(piece !== '');
        const text = upper ? piece.toUpperCase() : piece;
        const expected = WORDS.flatMap((one, id) =>
          fold(one)[checks[suffix]](fold(text)) === negated ? [] : [id],
        );
        return t.deepEqual(
          await ids(report, { [`word_${negated ? 'not_' : ''}${suffix}`]: text }),
          expected,
          text,
        );
      },
    ),
    { ...SEED, numRuns: 200 },
  );
});
