import Ajv from 'ajv/dist/2020.js';
import test from 'ava';
import fc from 'fast-check';
import { fields, ParamError, placeholder as p, search, template, value } from 'knex-grinder';
import { z } from 'zod';
import { SEED } from '../support/assertions.js';
import { offline } from '../support/databases.js';
import { SAMPLE_FIELDS, UUID } from '../support/data/samples.js';

const db = offline();

function report(options) {
  const open = fields({
    price: { type: 'number', predicates: ['gt', 'lt'], label: 'Unit price' },
    mood: ['sad', 'glad'],
  });
  const query = db('t')
    .select('id', p('note'))
    .where(p('tenant', { type: 'integer', required: true }))
    .where(open)
    .where(search(['a']))
    .whereIn('id', db('u').select('id').where('at', '>', value('since', 'date')))
    .having(p('gone_null'))
    .orderBy(open);
  return template(query, { defaults: { since: '1 May 2024', price_gt: 0, order: '-price' }, ...options });
}

test('describe() lists each parameter', (t) => {
  const all = report().describe();
  t.like(all, [
    { name: 'note', kind: 'column', clause: 'select' },
    {
      name: 'tenant',
      kind: 'condition',
      type: 'integer',
      predicates: ['eq'],
      required: true,
      label: 'Tenant',
      clause: 'where',
    },
    {
      name: 'price',
      kind: 'field',
      type: 'number',
      predicates: ['gt', 'lt'],
      default: { price_gt: 0 },
      label: 'Unit price',
    },
    { name: 'mood', choices: ['sad', 'glad'], required: false },
    { name: 'search', kind: 'search' },
    { name: 'since', kind: 'value', type: 'date', default: '2024-05-01' },
    { name: 'gone_null', type: 'boolean', clause: 'having' },
    { name: 'order', kind: 'sort', choices: ['price', 'mood'], default: ['price_desc'] },
  ]);
  t.is(all.length, 8);
  for (const { location } of all) t.regex(location, /^description\.test\.ts:\d+$/);
  t.false(
    report()
      .with({ tenant: 1 })
      .describe()
      .some(({ name }) => name === 'tenant'),
  );
});

test('explain() says what was filled, dropped and ignored', (t) => {
  const params = 'tenant=1&mood=sad&utm=x';
  const lenient = report({ unknown: 'ignore' });
  t.deepEqual(lenient.explain(params), {
    ...lenient.toSQL(params),
    filled: ['tenant', 'since', 'price', 'mood', 'order=price'],
    dropped: ['note', 'search', 'gone_null', 'order=mood'],
    ignored: ['utm'],
  });
});

test('toQueryString() is canonical, and leaves out what the server set', (t) => {
  const fixed = report().with({ tenant: 1 });
  const link = 'price_lt=2900000&mood=sad&mood=glad&since=2025-12-14&order=mood_desc&page=2';
  t.is(
    fixed.toQueryString({
      page: '2',
      since: '14.12.2025',
      s: 'mood DESC',
      mood: { eq: ['sad', '', 'glad'] },
      filter: 'price < "2,900,000"',
      search: ' ',
    }),
    link,
  );
  t.is(fixed.toQueryString({}), '');
  t.is(
    report({ root: 'q' }).toQueryString('q[tenant]=1&q[s]=price&per_page=5&commit=Go'),
    'q%5Btenant%5D=1&q%5Border%5D=price&per_page=5',
  );
});

test('toQueryString() keeps what plain text would lose', (t) => {
  const spec = {
    any: {},
    label: 'string',
    price: 'number',
    order: 'integer',
    a: 'string',
    a_start: 'integer',
    half: z.coerce.number().transform((n) => n / 2),
    pick: ['a,b', 'a', 'b'],
    x: 'integer',
    x_desc: 'integer',
  };
  const open = template(db('t').where(fields(spec)).orderBy(fields(spec)).where(p('n_between')), {
    locale: 'de',
  });
  const requests = [
    { any: 1 },
    { any: [false, 'x'] },
    { any: ['[]'] },
    { label: [] },
    { label_in: ['[]'] },
    { price: 1.234 },
    { price_in: [1.5] },
    { order_eq: 3 },
    { a: { start: 'x' } },
    { half: 8 },
    { pick_in: ['a,b'] },
    { pick_in: 'b,a' },
    { order: '-x' },
    { n_between: { end: '3' } },
    { and: [{ x_gt: 1 }, { x_gt: 2 }] },
  ];
  for (const params of requests)
    t.deepEqual(open.toSQL(open.toQueryString(params)), open.toSQL(params), JSON.stringify(params));
});

test('toQueryString() keeps the order of leftovers', (t) => {
  const open = template(db('t'), { unknown: 'apply' });
  const params = { c_eq: 'x', b: 1, a: 'y' };
  t.deepEqual(open.toSQL(open.toQueryString(params)), open.toSQL(params));
});

const compile = (schema) => new Ajv({ strict: true }).compile(schema);

test('jsonSchema() is strict JSON Schema 2020-12, and refuses what the template refuses', (t) => {
  const accepts = compile(report().jsonSchema());
  t.true(
    accepts({
      tenant: 1,
      price: { gt: 1.5 },
      order: ['-price', 'mood_nulls_last'],
      or: [{ mood: 'sad' }, { not: { price_lt: '3' } }],
      page: 2,
    }),
  );
  const wrong = [
    { tenant: undefined },
    { tenant: 1.5 },
    { nope: 1 },
    { price_gte: 1 },
    { price_gt: [1, 2] },
    { mood: 'cross' },
    { since: '2024-13-01' },
    { order: 'id' },
    { filter: { or: [{ nope: 1 }] } },
  ];
  for (const params of wrong.map((one) => ({ tenant: 1, ...one }))) {
    t.false(accepts(params), JSON.stringify(params));
    t.throws(() => report().toSQL(params), { instanceOf: ParamError });
  }
  t.false(accepts({ tenant: 1, per_page: 1001 }));
  t.true(
    compile(report({ root: 'q', unknown: 'ignore' }).jsonSchema())({
      q: { tenant: '1', nope: 1 },
      page: '2',
      commit: 'Go',
    }),
  );
});

test('jsonSchema() and the template agree on canonical values for every key', (t) => {
  const open = template(db('t').where(fields(SAMPLE_FIELDS)));
  const accepts = compile(open.jsonSchema());
  const examples = {
    string: ['a'],
    integer: [3, '9007199254740993'],
    number: [1.5, '-2.25'],
    boolean: [true],
    date: ['2024-02-29'],
    datetime: ['2024-02-29', '2024-02-29T10:00:00.5Z'],
    uuid: [UUID],
  };
  const keys = open
    .describe()
    .flatMap(({ name, type, choices, predicates }) =>
      predicates.map((suffix) => [`${name}_${suffix}`, choices ?? examples[type]]),
    );
  const works = (params) => {
    try {
      return Boolean(open.toSQL(params));
    } catch {
      return false;
    }
  };
  const shapes = [
    (one) => one,
    (one) => [one, one],
    (one) => [one, one, one],
    (one) => ({ start: one }),
    () => ({ nope: 1 }),
  ];
  fc.assert(
    fc.property(
      fc.constantFrom(...keys),
      fc.nat(),
      fc.constantFrom(...shapes),
      ([key, values], pick, shape) => {
        const isFlag = /null|blank|true|false/.test(key);
        fc.pre(!isFlag || shape === shapes[0]);
        const params = { [key]: isFlag ? false : shape(values[pick % values.length]) };
        return t.is(accepts(params), works(params), JSON.stringify(params));
      },
    ),
    { ...SEED, numRuns: 1_500 },
  );
});
