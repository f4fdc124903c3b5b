import { fields, template } from 'knex-grinder';
import { rows } from './shop.js';

export const UUID = '0b7e6f1c-58a4-4d2e-9c3b-7f1a2d4e6b80';

const COLUMNS = ['id', 'label', 'small', 'big', 'price', 'ok', 'day', 'at', 'token', 'mood'];
const ROWS = [
  [1, '067', 0, '9007199254740992', '0.10', true, '2024-03-09', '2024-03-09 23:30:00', UUID, 'sad'],
  [2, '67', 1, '9007199254740993', '21.50', false, '2024-03-10', '2024-03-10 00:00:00', null, 'glad'],
  [
    3,
    'Smith, Jo',
    2,
    '9223372036854775807',
    '2900.00',
    null,
    '2024-03-10',
    '2024-03-10 12:00:00.000001',
    null,
    'glad',
  ],
  [
    4,
    '[]',
    3,
    '-9223372036854775808',
    '2900000.25',
    true,
    '2024-04-03',
    '2024-03-10 23:59:59.999999',
    null,
    null,
  ],
  [5, '', null, '2900000', '-1.00', false, '2025-12-14', '2024-03-11 03:59:59', null, 'calm'],
  [6, null, 5, null, null, true, null, '2024-03-11 04:00:00', null, 'sad'],
  [7, 'x', 6, '1', '2.90', true, '2024-03-04', null, null, 'calm'],
];

export const MOODS = ['sad', 'calm', 'glad'];

/** A table of values that are easy to get wrong. */
export async function samples(db) {
  await db.schema.createTable('samples', (table) => {
    table.integer('id').primary();
    table.string('label');
    table.smallint('small');
    table.bigInteger('big');
    table.decimal('price', 12, 2);
    table.boolean('ok');
    table.date('day');
    table.datetime('at', { useTz: false, precision: 6 });
    table.uuid('token');
    table.enu('mood', MOODS, { useNative: true, enumName: 'mood' });
  });
  await db('samples').insert(rows(COLUMNS, ...ROWS));
}

export const SAMPLE_FIELDS = {
  id: 'integer',
  label: 'string',
  small: 'integer',
  big: 'integer',
  price: 'number',
  ok: 'boolean',
  day: 'date',
  at: 'datetime',
  token: 'uuid',
  mood: MOODS,
};

export function openSamples(db, options, spec = SAMPLE_FIELDS) {
  const open = fields(spec);
  return template(db('samples').select('id').where(open).orderBy(open), options);
}
