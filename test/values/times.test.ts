import { fields, template, value } from 'knex-grinder';
import { expectIds, refuses } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { openSamples, samples } from '../support/data/samples.js';

const test = onDatabases(samples);

test('dates as people type them', async (t, db) => {
  const spellings = [
    '2025-12-14',
    '2025/12/14',
    '2025.12.14',
    '20251214',
    '14.12.2025',
    '14/12/2025',
    '12/14/2025',
    '14-12-2025',
    '14 Dec 2025',
    '14-DEC-2025',
    'December 14th, 2025',
    'Sunday, 14 December 2025',
    '2025-12-14T00:30:00+02:00',
    '2025-12-14T00:00:00.000Z',
    new Date('2025-12-14T23:59:00Z'),
  ];
  await expectIds(
    t,
    openSamples(db),
    spellings.flatMap((day) => [
      [{ day }, [5]],
      [{ day_in: day }, [5]],
    ]),
  );
  await expectIds(t, openSamples(db), [
    ['day(1i)=2025&day(2i)=12&day(3i)=14', [5]],
    [{ 'day_gt(1i)': '', 'day_gt(2i)': '', id: 1 }, [1]],
    ['day_between=2024-03-09,2024-03-10', [1, 2, 3]],
  ]);
  await expectIds(t, openSamples(db, { locale: 'en-US' }), [['day=03/04/2024', [7]]]);
  await expectIds(t, openSamples(db, { locale: 'en-GB' }), [['day=03/04/2024', [4]]]);
  await expectIds(t, openSamples(db, { locale: 'de' }), [['day=4. März 2024', [7]]]);
  await expectIds(t, openSamples(db, { timeZone: 'Asia/Tokyo' }), [
    [{ day: new Date('2025-12-13T15:00:00Z') }, [5]],
  ]);
});

test('what is no date, or two, is refused', (t, db) => {
  refuses(t, openSamples(db), 'day=03/04/2024', /ambiguous.*2024-03-04 or 2024-04-03/);
  refuses(t, openSamples(db), 'day(1i)=2025&day(2i)=12&day(3i)=', /^day must be a date/);
  for (const at of [
    '2023-02-29',
    '2024-13-01',
    '0000-01-01',
    '14/12/25',
    '2024-03-10T24:00',
    '2024-03-10 13:00 pm',
    '0001-01-01T00:00+05:00',
    1710028800,
    true,
  ]) {
    refuses(t, openSamples(db), { at }, /^at must be/);
  }
});

test('a bare day is that whole day, for every predicate', (t, db) =>
  expectIds(t, openSamples(db), [
    ['at=2024-03-10', [2, 3, 4]],
    ['at_not_eq=2024-03-10', [1, 5, 6]],
    ['at_lteq=2024-03-10', [1, 2, 3, 4]],
    ['at_lt=2024-03-10', [1]],
    ['at_gt=2024-03-10', [5, 6]],
    ['at_gte=2024-03-10', [2, 3, 4, 5, 6]],
    ['at_between=2024-03-09,2024-03-10', [1, 2, 3, 4]],
    ['at_in=2024-03-09,2024-03-11T04:00Z', [1, 6]],
    ['at_not_in=2024-03-09,2024-03-11', [2, 3, 4]],
    ['at_between=0001-01-01,9999-12-31', [1, 2, 3, 4, 5, 6]],
  ]));

test('a date is its whole day on a column of times too', (t, db) => {
  const many = ['2024-03-10', ...Array.from({ length: 200 }, (_, n) => `${1800 + n}-01-01`)];
  return expectIds(t, openSamples(db, {}, { at: 'date', day: 'date' }), [
    ['at=2024-03-10', [2, 3, 4]],
    [{ at: many }, [2, 3, 4]],
    ['at_lte=2024-03-10', [1, 2, 3, 4]],
    ['at_gt=2024-03-10', [5, 6]],
    ['at_not_in=2024-03-09,2024-03-11', [2, 3, 4]],
    [{ not: { at_lte: '2024-03-10' } }, [5, 6]],
    ['day_gt=2024-03-10&day_lte=9999-12-31', [4, 5]],
  ]);
});

test('a day is whole in a comparison with value() too', (t, db) =>
  expectIds(
    t,
    template(
      db('samples')
        .select('id')
        .whereBetween('at', [value('from', 'datetime'), value('to', 'datetime')]),
    ),
    [['from=2024-03-10&to=2024-03-10', [2, 3, 4]]],
  ));

test('a day on which the clocks change is not 24 hours', async (t, db) => {
  const inNewYork = openSamples(db, { timeZone: 'America/New_York' });
  await expectIds(t, inNewYork, [
    ['at=2024-03-10', [3, 4, 5]],
    ['at=2024-03-11 00:00', [6]],
    ['at=2024-03-10T00:00Z', [2]],
    ['at_gte=0001-01-01&at_lte=9999-12-31&id=1', [1]],
  ]);
  const edges = (timeZone, at) =>
    openSamples(db, { timeZone }, { at: { type: 'datetime', storage: 'text' } })
      .toSQL({ at })
      .bindings.map((time) => time.slice(0, 16));
  t.deepEqual(edges('America/New_York', '2024-11-03'), ['2024-11-03 04:00', '2024-11-04 05:00']);
  t.deepEqual(
    edges('America/Sao_Paulo', '2018-11-04'),
    ['2018-11-04 03:00', '2018-11-05 02:00'],
    'a day with no midnight',
  );
  t.deepEqual(
    edges('America/Havana', '2024-11-03'),
    ['2024-11-03 04:00', '2024-11-04 05:00'],
    'a day with two',
  );
});

test('times keep their offsets and microseconds', (t, db) =>
  expectIds(t, openSamples(db), [
    ...[
      '2024-03-11T06:00:00+02:00',
      '2024-03-11T06:00:00%2B0200',
      '2024-03-10 23:00 -05',
      '11 Mar 2024 4:00 am',
      'Mon, 11 Mar 2024 04:00:00 GMT',
    ].map((at) => [`at=${at}`, [6]]),
    ['at(1i)=2024&at(2i)=3&at(3i)=11&at(4i)=4&at(5i)=0', [6]],
    [{ at: new Date('2024-03-11T04:00:00Z') }, [6]],
    ['at=2024-03-10T12:00:00.000001Z', [3]],
    ['at=2024-03-10T12:00:00Z', []],
    ['at_gt=2024-03-10T23:59:59.999998Z&id_lt=5', [4]],
  ]));

test.on('postgres')('a column with a zone is right in a session of any zone', (t, db) =>
  db.transaction(async (transaction) => {
    await transaction.raw("set local time zone 'Asia/Tokyo'");
    const column = db.raw("at at time zone 'UTC'");
    await expectIds(
      t,
      openSamples(transaction, {}, { zoned: { type: 'datetime', column }, at: 'datetime' }),
      [
        ['zoned=2024-03-10', [2, 3, 4]],
        ['at=2024-03-10', [2, 3, 4]],
      ],
    );
  }),
);

test.on('sqlite')('times are right in whichever form they are stored', async (t, db) => {
  const times = [
    '2024-03-09T23:59:59Z',
    '2024-03-10T00:00:00Z',
    '2024-03-10T12:00:00Z',
    '2024-03-11T00:00:00Z',
  ].map((time) => new Date(time));
  const forms = {
    text: (time) => time.toISOString().slice(0, 19).replace('T', ' '),
    iso: (time) => time.toISOString(),
    milliseconds: (time) => time,
    seconds: (time) => time / 1000,
  };
  await db.schema.createTable('events', (table) => {
    table.integer('id');
    for (const name of [...Object.keys(forms), 'mixed']) table.datetime(name);
  });
  for (const [id, time] of times.entries()) {
    const row = Object.fromEntries(Object.entries(forms).map(([name, form]) => [name, form(time)]));
    await db('events').insert({
      id,
      ...row,
      mixed: [row.text, row.milliseconds, '2024-03-10T14:00:00+02:00', row.iso][id],
    });
  }
  const declared = Object.keys(forms).map((storage) => ({ column: storage, storage }));
  for (const spec of [
    ...declared,
    ...['text', 'iso', 'milliseconds', 'mixed'].map((column) => ({ column })),
  ]) {
    const report = template(
      db('events')
        .select('id')
        .where(fields({ at: { type: 'datetime', ...spec }, on: { type: 'date', ...spec } })),
    );
    await expectIds(t, report, [
      ['at=2024-03-10', [1, 2]],
      ['at=2024-03-10T12:00Z', [2]],
      ['at_gte=2024-03-10T12:00:00.000400Z', [3]],
    ]);
    await expectIds(t, report, [
      ['on=2024-03-10', [1, 2]],
      ['on_lte=2024-03-10', [0, 1, 2]],
      ['on_gt=2024-03-10', [3]],
    ]);
  }
});
