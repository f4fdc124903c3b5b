import { fieldsOf, placeholder as p, template, TemplateError } from 'knex-grinder';
import * as v from 'valibot';
import { z } from 'zod';
import { expectIds, misplaced, refuses } from '../support/assertions.js';
import { knex, onDatabases, snake } from '../support/databases.js';
import { openSamples, SAMPLE_FIELDS, samples, UUID } from '../support/data/samples.js';

const test = onDatabases(samples);

test('text stays as it is', (t, db) =>
  expectIds(t, openSamples(db), [
    ['label=067', [1]],
    [{ label: 67 }, [2]],
    ['label_in=Smith,+Jo', [3]],
    ['label=%C2%A0x%0D%0A', [7]],
    ['label=[]', [4]],
    ['label_in=[]', []],
    ['label_in[]=[]', [4]],
  ]));

test('integers are exact to 64 bits, and past a column match nothing', async (t, db) => {
  await expectIds(t, openSamples(db), [
    ['big=9007199254740993', [2]],
    [{ big_in: [9007199254740993n, 1] }, [2, 7]],
    ['big_gt=9007199254740992', [2, 3]],
    ['big=9223372036854775807', [3]],
    ['big=9223372036854775806', []],
    ['big_lte=-9223372036854775808', [4]],
    ['filter={"big": 9007199254740993}', [2]],
    ['small=0', [1]],
    ['small_in=40000,99999999999,2', [3]],
    ['small_lt=99999999999&small_gt=4.0', [6, 7]],
  ]);
  const bad = [
    '9223372036854775808',
    '1e999999999',
    '1e-999999999',
    '12x',
    '0x10',
    '1.5',
    '--1',
    '1 2',
    '1,23,4',
    'NaN',
    '.',
    '1²',
    2 ** 53,
    1.5,
    true,
    new Date(0),
  ];
  for (const big of bad) refuses(t, openSamples(db), { big }, /^big /);
});

test('numbers as people type them', async (t, db) => {
  const large = [
    '2900000.25',
    '2,900,000.25',
    '2 900 000,25',
    '2\u202f900\u202f000.25',
    '2.900.000,25',
    "2'900'000.25",
    '29,00,000.25',
    '+2.90000025e6',
    '２９０００００．２５',
  ];
  await expectIds(t, openSamples(db), [
    ...large.map((price) => [{ price }, [4]]),
    ['price=.1', [1]],
    ['price=2.900', [7]],
    [{ price: '−1' }, [5]],
  ]);
  await expectIds(t, openSamples(db, { locale: 'de-DE' }), [
    ['price=21,5', [2]],
    ['price=21.5', [2]],
    ['price=2.900', [3]],
    ['price=2,900', [7]],
    ['id_in=1,2', [1, 2]],
  ]);
  await expectIds(t, openSamples(db, { locale: 'en-US' }), [
    ['price=2,900', [3]],
    ['price=2.900', [7]],
  ]);
  for (const params of ['price=2,900', 'price=21,5', 'big=2.000'])
    refuses(t, openSamples(db), params, /ambiguous.*locale/);
  refuses(t, openSamples(db, { locale: 'en-US' }), 'price=21,5', /must be a number/);
  refuses(t, openSamples(db, { locale: 'de-DE' }), 'price_in=21,5', /ambiguous/);
});

test('a fraction against an integer column is no error', (t, db) =>
  expectIds(t, openSamples(db, {}, { small: 'number' }), [
    ['small_lt=1.5', [1, 2]],
    ['small=1.5', []],
  ]));

test.on('postgres', 'mysql')('decimals are exact past a double', (t, db) =>
  expectIds(t, openSamples(db), [
    ['price=21.500000000000000001', []],
    ['price_gt=21.499999999999999999&price_lt=22', [2]],
  ]),
);

test('booleans, UUIDs and choices', async (t, db) => {
  const report = openSamples(db);
  await expectIds(t, report, [
    ...['true', 'T', '1', 'Yes', 'ON', true, 1].map((ok) => [{ ok }, [1, 4, 6, 7]]),
    ...['FALSE', 'f', '0', 'no', 'off', false, 0].map((ok) => [{ ok }, [2, 5]]),
    ...[UUID, UUID.toUpperCase(), `{${UUID}}`, UUID.replaceAll('-', '')].map((token) => [{ token }, [1]]),
    ['mood_in=sad,calm', [1, 5, 6, 7]],
    ['mood_blank=1&token_blank=1', [4]],
  ]);
  refuses(t, report, 'ok=2&token=abc&mood=cross', /true or false.*UUID.*one of sad, calm, glad/);
  refuses(
    t,
    report,
    'ok_gt=1&token_like=a&id_cont=1',
    /ok does not take.*token does not take.*id does not take/,
  );
});

test('a Standard Schema accepts what it accepts, and its output is bound', async (t, db) => {
  const spec = {
    small: z.number().int().min(1),
    label: v.pipe(v.string(), v.toLowerCase()),
    at: z.coerce.date(),
    big: z.coerce.bigint(),
  };
  const report = openSamples(db, {}, spec);
  await expectIds(t, report, [
    ['small=2&small=99999999', [3]],
    ['label=X', [7]],
    ['at_lt=2024-03-10T00:00:00Z', [1]],
    ['big=9007199254740993', [2]],
  ]);
  refuses(t, report, 'small=0', /^small is not valid/);
  const slow = template(
    db('samples').where(
      p(
        'id',
        z.string().refine(async () => true),
      ),
    ),
  );
  misplaced(t, () => slow.grind('id=1'), /asynchronous/);
});

test('fieldsOf takes types from the database', async (t, db) => {
  const open = await fieldsOf(db, 'samples', Object.keys(SAMPLE_FIELDS));
  const report = template(
    db('samples')
      .select('samples.id')
      .join('samples as other', 'other.id', 'samples.id')
      .where(open)
      .orderBy(open),
  );
  await expectIds(t, report, [
    [
      'id_lt=9&big=9007199254740993&price=21.5&ok=no&day=10+Mar+2024&at=2024-03-10&label=67&mood=glad&order=id',
      [2],
    ],
    [{ token: UUID }, [1]],
  ]);
  await expectIds(t, template(db('samples as s').select('id').where(open)), [['small=0', [1]]]);
  refuses(t, report, 'small=x', /whole number/);
  await t.throwsAsync(fieldsOf(db, 'samples', ['lable']), {
    instanceOf: TemplateError,
    message: /did you mean label/,
  });
  await t.throwsAsync(fieldsOf(db, 'nothing', ['id']), { message: /nothing/ });
});

test.on('postgres', 'mysql')(
  'fieldsOf follows wrapIdentifier, and knows a single-precision column',
  async (t, db, { config }) => {
    await db.schema.createTable('readings', (table) => {
      table.integer('id');
      table.specificType('air_speed', 'float4');
      table.binary('photo');
    });
    await db('readings').insert({ id: 1, air_speed: 0.1 });
    const camel = knex({ ...config, wrapIdentifier: snake });
    t.teardown(() => camel.destroy());
    const report = template(
      camel('readings')
        .select('id')
        .where(await fieldsOf(camel, 'readings', ['airSpeed'])),
    );
    await expectIds(t, report, [
      ['airSpeed=0.1', [1]],
      ['airSpeed_gt=0.000000000000000000000000000001', [1]],
    ]);
    await t.throwsAsync(fieldsOf(db, 'readings', ['photo']), { message: /no type for the column photo/ });
  },
);
