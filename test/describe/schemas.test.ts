import Ajv from 'ajv/dist/2020.js';
import test from 'ava';
import fc from 'fast-check';
import { choice, fields, limit, placeholder, template } from 'knex-grinder';
import { RUNS, SEED } from '../support/assertions.js';
import { offline } from '../support/databases.js';
import { openGoods } from '../support/data/goods.js';
import { relationsOf } from '../support/data/music.js';

const db = offline();

function report() {
  const rows = fields({ id: 'integer', day: 'date', albums: relationsOf(db).albums });
  const query = db('artists')
    .select('id', choice('show', ['name', 'day'], { many: true }))
    .where(placeholder('rank_gt', 'integer'))
    .where(rows)
    .having(fields({ total: 'number' }))
    .orderBy(fields({ id: 'integer' }))
    .modify(limit('top', { max: 25 }));
  return template(query, { key: 'id' });
}

const PARTS = {
  id: [1, '9223372036854775807', '9223372036854775808', { gt: 1 }, { gtt: 1 }, {}],
  day_gte: ['2024-02-29', '2023-02-29', '1900-02-29', '2024-04-31', '0000-01-01', '2024-Q1', 'last 30 days'],
  total_lt: [1.5],
  rank_gt: [1],
  albums_title_cont: ['x'],
  albums: [
    { year: 1 },
    { every: { tracks_name: 'x' } },
    { some: { count_gt: 1 } },
    { id: 1 },
    { null: true },
  ],
  show: ['name', ['day', 'name'], [], '[]'],
  top: [0, '25', '26', 26],
  order: ['id', '-id', 'id_desc', '-id_desc', '-id_nulls_last', 'id desc,id'],
  page: [1, '2', '9'.repeat(16)],
  per_page: ['1000', '1001'],
  limit: [5, 'all'],
  offset: [0, 3],
};

const leaves = fc
  .subarray(Object.keys(PARTS), { minLength: 1, maxLength: 2 })
  .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, fc.constantFrom(...PARTS[key])]))));
const inGroup = (inner) =>
  fc
    .tuple(fc.constantFrom('or', 'and', 'not', 'filter'), inner, inner)
    .map(([key, a, b]) => ({ [key]: [a, b] }));

test('jsonSchema() accepts nothing that the template refuses', (t) => {
  const open = report();
  const accepts = new Ajv({ strict: true }).compile(open.jsonSchema());
  let accepted = 0;
  const property = fc.property(fc.oneof(leaves, inGroup(leaves), inGroup(inGroup(leaves))), (params) => {
    if (!accepts(params)) return;
    accepted++;
    open.toQueryString(params);
  });
  fc.assert(property, { ...SEED, numRuns: RUNS * 40 });
  t.true(accepted > RUNS);
  t.true(
    accepts({ rank_gt: 1, or: [{ id: 1 }, { albums: { every: { tracks_name_cont: 'x' } } }], top: '25' }),
  );
});

test('jsonSchema() wants a required field, and offers cursors only with a key', (t) => {
  const schema = template(db('t').where(fields({ day: { type: 'date', required: true } }))).jsonSchema();
  const accepts = new Ajv({ strict: true }).compile(schema);
  t.deepEqual(
    [{}, { day_gte: '2024' }, { day: '2024', after: 'x' }].map((one) => accepts(one)),
    [false, true, false],
  );
});

test('openApi() has one parameter for each field, and both descriptions are small', (t) => {
  const open = openGoods(db);
  const { parameters, components } = open.openApi();
  t.is(
    parameters.map(({ name }) => name).join(' '),
    'id name size day at sold mood search order filter page per_page limit offset after before',
  );
  t.true(JSON.stringify({ parameters, components }).length < 25_000);
  t.true(JSON.stringify(open.jsonSchema()).length < 40_000);
  const others = report().openApi().components.schemas;
  for (const name of Object.keys(others).filter((one) => one in components.schemas))
    t.deepEqual(others[name], components.schemas[name]);
});
