import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import test from 'ava';
import fc from 'fast-check';
import { anyOf, fields, not, optional, placeholder as p, search, template, value } from 'knex-grinder';
import { compiled, SEED } from '../../support/assertions.js';
import { offline } from '../../support/databases.js';
import { STORE_FIELDS } from '../../support/data/shop.js';
import { leaves, toJson, treesOf } from '../../support/trees.js';

const CLIENTS = [
  'sqlite3',
  'better-sqlite3',
  'pg',
  'mysql',
  'mysql2',
  'cockroachdb',
  'redshift',
  'mssql',
  'oracledb',
];

const STEPS = [
  (q) => q.where(p('a')).where('fixed', 7),
  (q) => q.orWhere(p('n_gt', 'number')),
  (q) => q.whereNot((g) => g.where(p('n_in', 'number')).orWhere(p('t_matches', { keepNulls: true }))),
  (q) => q.whereRaw('? and x = ?', [anyOf(p('t_like'), not(p('at_lte', 'datetime'))), 'fixed']),
  (q, db) =>
    q
      .select(p('a'))
      .select('id')
      .sum('b as total')
      .having(p('total_between'))
      .where(p('e', { column: db.raw('b + ?', [1]) })),
  (q) => q.join('u', (j) => j.onVal('c', value('a')).orOn(p('flag_null'))),
  (q) => q.modify(optional((o) => o.whereExists((sub) => sub.from('v').where(p('at', 'datetime'))))),
  (q) => q.where(fields(STORE_FIELDS)).orderBy(fields(STORE_FIELDS)),
  (q) =>
    q
      .where(search(['s', 't']))
      .orderBy(p('t'), 'desc')
      .limit(5),
  (q) => q.where(p('a_near')),
];

// Its SQL depends on the value.
const predicates = {
  near: (column, given, client) =>
    client.raw(String(given).length > 1 ? '?? > ?' : '?? < ? + 1', [column, String(given)]),
};

const numbers = fc.constantFrom(0, 1, '2', 1.5, '2.5', '9007199254740993', '0.12345678901234567891');
const texts = fc.constantFrom('a', 'b%', '_é', 'É%x', '12', '');
const times = fc.constantFrom('2024-03-10', '2024-03-11', '2024-03-10T12:00:00.5Z');
const requests = fc.record(
  {
    a: texts,
    e: fc.oneof(texts, numbers, fc.boolean()),
    n_gt: numbers,
    n_in: fc.array(numbers, { maxLength: 2 }),
    t_like: texts,
    t_matches: texts,
    at: fc.array(times, { maxLength: 2 }),
    at_lte: times,
    total_between: fc.tuple(fc.option(numbers), fc.option(numbers)),
    flag_null: fc.boolean(),
    filter: treesOf(leaves).map(toJson),
    search: fc.constantFrom('a b', 'c -d', '-é f'),
    order: fc.subarray(['t', 't_asc', '-name', 'id_nulls_last', 'id_nulls_first']),
    a_near: texts,
  },
  { requiredKeys: [] },
);

/** Each request differs from the one before in a single key, so that shapes are nearly or wholly alike. */
const sequences = fc
  .tuple(requests, fc.array(fc.tuple(requests, fc.nat()), { minLength: 15, maxLength: 15 }))
  .map(([first, changes]) => {
    let last = first;
    return changes.map(([other, pick]) => {
      const keys = Object.keys({ ...other, ...last });
      const key = keys[pick % keys.length];
      return (last = { ...last, [key]: other[key] });
    });
  });

for (const client of CLIENTS) {
  test(`toSQL() equals grind().toSQL() over random templates and requests (${client})`, (t) => {
    const db = offline(client);
    fc.assert(
      fc.property(fc.shuffledSubarray(STEPS), sequences, (steps, sequence) => {
        const report = template(
          steps.reduce((query, step) => step(query, db), db('t')),
          { unknown: 'ignore', predicates },
        );
        return sequence.every((params) =>
          t.deepEqual(report.toSQL(params), compiled(report.grind(params).toSQL())),
        );
      }),
      { ...SEED, numRuns: 80 },
    );
  });
}

test('no value passes from one request to another', (t) => {
  const report = template(offline()('t').where(p('tenant')).where(p('a')));
  const first = report.with({ tenant: 1 }).toSQL('a=x');
  first.bindings.push('spoilt');
  t.deepEqual(report.with({ tenant: 2 }).toSQL('a=y').bindings, [2, 'y']);
  t.deepEqual(first.bindings, [1, 'x', 'spoilt']);
});

test('with() shares the cache, and a wrapIdentifier that changes its answer is followed', (t) => {
  let schema = 'one';
  const db = offline('pg', { wrapIdentifier: (name, wrap) => wrap(name === 'tenant' ? schema : name) });
  let compiles = 0;
  const { queryCompiler } = db.client;
  db.client.queryCompiler = function (...args) {
    compiles++;
    return queryCompiler.apply(this, args);
  };
  const report = template(db('tenant.t').where(p('a')));
  compiles = 0;
  for (const a of [1, 2, 3]) t.is(report.with({ a }).toSQL().sql, 'select * from "one"."t" where "a" = ?');
  t.is(compiles, 1);
  schema = 'two';
  t.is(report.toSQL('a=1').sql, 'select * from "two"."t" where "a" = ?');
});

test.serial('distinct shapes do not grow the heap without bound', (t) => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const heap = () => (collect(), process.memoryUsage().heapUsed);
  const report = template(offline()('t').where(fields(STORE_FIELDS)));
  const before = heap();
  for (let n = 0; n < 20_000; n++)
    report.toSQL({ id: Array(1 + (n % 141)).fill(n), staff: Array(1 + Math.floor(n / 141)).fill(n) });
  t.true(heap() - before < 20e6);
  t.deepEqual(report.toSQL({ id: 1 }).bindings, [1]);
});

const outcome = (compile) => {
  try {
    return compiled(compile());
  } catch (error) {
    return error.message;
  }
};

test('flat requests are refused, defaulted and fixed alike with the cache and without', (t) => {
  const open = fields({ id: 'integer', name: 'string', at: 'datetime' });
  const query = offline()('t')
    .where(p('tenant', { required: true }))
    .where(open)
    .where(search(['a', 'b']))
    .whereBetween('n', [value('from'), value('to')])
    .orderBy(open);
  const report = template(query, {
    defaults: { id_gt: 5, order: 'id' },
    ignore: ['name_end'],
    limits: { conditions: 5 },
  });
  const choices = {
    tenant: ['1', '2', ''],
    id: [1, [2, 3], 'x', []],
    id_in: [1, '4,5'],
    id_gt: [1, 2, ''],
    id_between: [
      [1, ''],
      ['', 2],
      [1, 2],
    ],
    name_cont: ['a', 'é'],
    name_end: ['z'],
    at: ['2024-03-10', new Date(0)],
    search: ['a', 'b c'],
    from: [1],
    to: [2],
    order: ['name', '-id', ''],
    s: ['name'],
    page: [2],
  };
  const pair = fc.constantFrom(
    ...Object.entries(choices).flatMap(([key, values]) => values.map((one) => [key, one])),
  );
  const presets = fc.constantFrom(
    { tenant: 7 },
    { tenant: 8 },
    { tenant: 7, id: 1 },
    { tenant: 7, id_in: 2 },
    { tenant: 9, order: 'name' },
    { page: 1 },
    {},
  );
  fc.assert(
    fc.property(presets, fc.array(pair, { maxLength: 4 }), (preset, pairs) => {
      const [fixed, params] = [report.with(preset), Object.fromEntries(pairs)];
      return t.deepEqual(
        outcome(() => fixed.toSQL(params)),
        outcome(() => fixed.grind(params).toSQL()),
      );
    }),
    { ...SEED, numRuns: 10_000 },
  );
});
