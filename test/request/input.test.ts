import { runInNewContext } from 'node:vm';
import { fields, search, template } from 'knex-grinder';
import * as v from 'valibot';
import { z } from 'zod';
import { expectIds, ids, refuses, sequence } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { openSamples, samples } from '../support/data/samples.js';

const NAMES = ["it's", 'it’s', 'a b', 'Işık', 'isik', 'ÁGUA fria'];

const test = onDatabases(samples, async (db) => {
  await db.schema.createTable('names', (table) => [table.integer('id'), table.string('name')]);
  await db('names').insert(NAMES.map((name, i) => ({ id: i + 1, name })));
});

const names = (db, options) =>
  template(
    db('names')
      .select('id')
      .where(fields({ name: 'string' }))
      .where(search(['name'])),
    options,
  );

test('a pasted list is split', async (t, db) => {
  const lists = [
    '1 3',
    '1\t3',
    '1\r\n3\r\n',
    '[1,3]',
    ' [ 1, 3 ] ',
    '["1","3"]',
    '1, 3',
    '1,\n3',
    new Set([1, 3]),
  ];
  await expectIds(t, openSamples(db), [
    ...lists.map((id_in) => [{ id_in }, [1, 3]]),
    [{ id_not_in: '1 2 3 4 5' }, [6, 7]],
    [{ big_in: '2 900 000' }, [5]],
    [{ big_in: '2 900 000\t1' }, [5, 7]],
    [{ label_in: '067\nSmith, Jo' }, [1, 3]],
    [{ label_in: ['067\n67'] }, []],
    [{ day_in: '9 March 2024\nDec 14, 2025' }, [1, 5]],
  ]);
  await expectIds(t, openSamples(db, { locale: 'de' }), [[{ price_in: '21,5\n0,1' }, [1, 2]]]);
  refuses(t, openSamples(db, { locale: 'de' }), { price_in: '21,5 0,1' }, /ambiguous/);
});

test('a number that could be a list is ambiguous without a locale', async (t, db) => {
  for (const params of ['id=101,102,103', 'id=101 102', 'id=1,2,3', 'id_in=1&id_in=101,102,103'])
    refuses(t, openSamples(db), params, /ambiguous.*id_in/);
  refuses(t, openSamples(db), 'id_not_eq=1,234,567', /id_not_in/);
  await expectIds(t, openSamples(db), [
    ['big=2,900,000', [5]],
    ['big_gt=1,234,567&big_lt=3,123,456', [5]],
  ]);
  await expectIds(t, openSamples(db, { locale: 'en' }), [['id=101,102,103', []]]);
});

test('unnumbered items of an OR are refused when they may be one or several', async (t, db) => {
  for (const params of [
    'or[][id]=1&or[][small][gt]=4',
    'filter[or][][id]=1&filter[or][][small]=5',
    { 'or[][id]': '1', 'or[][small]': '5' },
  ]) {
    refuses(t, openSamples(db), params, /number the items/);
  }
  await expectIds(t, openSamples(db), [
    ['or[][id]=1&or[][id]=2', [1, 2]],
    ['and[][id]=1&and[][small]=0', [1]],
    ['or[][id]=1&or[][small]=', [1]],
  ]);
});

test('what a keyboard does to text is undone', async (t, db) => {
  await expectIds(t, names(db, {}), [
    [{ name_cont: 'IT’S' }, [1, 2]],
    [{ name_not_cont: 't’s' }, [3, 4, 5, 6]],
    [{ name_start: 'a\u00a0b' }, [3]],
    [{ search: 'it’s' }, [1, 2]],
  ]);
  await expectIds(t, names(db, { locale: 'tr' }), [
    [{ name_cont: 'IŞIK' }, [4]],
    [{ search: 'IŞIK' }, [4]],
  ]);
});

test('many and long patterns beyond ASCII find the same rows as one', (t, db) => {
  const misses = Array.from({ length: 40 }, (_, i) => `é${i}`);
  return expectIds(t, names(db, {}), [
    [{ name_cont_any: [...misses, 'água F'] }, [6]],
    [{ name_not_start_all: [...misses, 'ıŞ'] }, [1, 2, 3, 5, 6]],
    [{ name_matches: '%á%g%u%A%f_i%' }, [6]],
    [{ name_cont: 'á'.repeat(100) }, []],
  ]);
});

test('ordinary spellings are taken', async (t, db) => {
  const form = new FormData();
  form.append('id[]', '2');
  await expectIds(t, openSamples(db), [
    [{ filter: '\ufeff{"id":2}' }, [2]],
    ['id=٢', [2]],
    ['price=۲۱٫۵', [2]],
    ['day=2024年3月9日', [1]],
    ['day=٢٠٢٤-٠٣-٠٩', [1]],
    ['at=2024年3月9日 23:30', [1]],
    ['mood=SAD', [1, 6]],
    [new URL('http://localhost/samples?id=2#top'), [2]],
    [form, [2]],
    [runInNewContext("({ at: new Date('2024-03-10T00:00:00Z'), id_in: new Set([2, 3]) })"), [2]],
  ]);
  await expectIds(t, openSamples(db), [['sort=id:desc&id_lt=3', [2, 1]]], sequence);
  const choices = openSamples(db, {}, { label: ['Ab', 'aB', ' x '] });
  refuses(t, choices, 'label=ab', /must be one of/);
  t.deepEqual(choices.toSQL('label=X').bindings, [' x ']);
});

test('a deep expression makes a link that opens', async (t, db) => {
  const report = openSamples(db);
  for (const [wrap, depth] of [
    [(inner) => `id = 2 | id > 0 & (${inner})`, 17],
    [(inner) => `id > 0 & !(id = 2 | ${inner})`, 31],
  ]) {
    const filter = Array.from({ length: depth }).reduce(wrap, 'id = 1');
    t.deepEqual(await ids(report, report.toQueryString({ filter })), await ids(report, { filter }));
  }
  const label_in = ['a\nb'];
  t.deepEqual(
    report.toSQL(report.toQueryString({ or: [{ label_in }, { id: 1 }], label_in })),
    report.toSQL({ or: [{ label_in }, { id: 1 }], label_in }),
  );
  t.throws(() => openSamples(db, { limits: { queryStringLength: 20 } }).toQueryString('id_in=1,2,3,4,5'), {
    message: /queryStringLength/,
  });
});

test.on('sqlite')("a schema's own objection is the one that is shown", (t, db) => {
  for (const id of [z.number().min(1), v.pipe(v.number(), v.minValue(1))])
    refuses(t, openSamples(db, {}, { id }), 'id=0', /^(?!.*string).*>=\s?1/);
  refuses(t, openSamples(db, {}, { label: z.string().min(5) }), 'label=3', /^(?!.*received number).*5/);
});
