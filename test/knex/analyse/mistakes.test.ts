import test from 'ava';
import {
  anyOf,
  fields,
  GrinderError,
  optional,
  placeholder as p,
  search,
  template,
  value,
} from 'knex-grinder';
import { misplaced, refuses } from '../../support/assertions.js';
import { offline, onDatabases } from '../../support/databases.js';
import { shop } from '../../support/data/shop.js';

const db = offline();
const sqlite = offline('sqlite3');

const MISPLACED = {
  'as a side of a comparison': () => db('t').where('a', p('x')),
  'as a column of a comparison': () => db('t').where(p('x'), '>', 1),
  'as a table': () => db(p('x')),
  'as a direction': () => db('t').orderBy('a', p('x')),
  'as an identifier': () => db('t').whereRaw('?? = 1', [p('x')]),
  'as an unused binding': () => db('t').whereRaw(':a = 1', { a: 1, b: p('x') }),
  'first among the arguments of groupBy, where Knex loses the rest': () =>
    db('t').select(p('x'), p('y')).count().groupBy(p('x'), p('y')),
  'in SET': () => db('t').update({ a: p('x') }),
  'in a limit': () => db('t').limit(value('x')),
  'in a template literal': () => db('t').whereRaw(`a and ${p('x')}`),
  'in printed SQL': () => db('t').whereRaw(db('u').where(p('x')).toString()),
  'as a condition, when it is a value': () => db('t').where(value('x')),
  'as a sort, when it is a value': () => db('t').orderBy(value('x')),
  'in a JSON clause': () => db('t').whereJsonPath('j', '$.a', '=', value('x')),
  'in a JSON value': () => db('t').whereJsonObject('j', { a: value('x') }),
  'in a Map': () => db('t').where('a', new Map([[1, value('x')]])),
  'in a sort within brackets': () => db('t').where((q) => q.where('a', 1).orderBy(p('x'))),
  'with a suffix that its type lacks': () => db('t').where(p('x_like', 'integer')),
  'with an unknown type': () => db('t').where(p('x', 'int')),
  'with an unknown option': () => db('t').where(p('x', { requierd: true })),
  'compared with an expression on SQLite, untyped': () =>
    sqlite('t')
      .groupBy('a')
      .havingRaw('count(*) > ?', [value('x')]),
  'before an expression on SQLite, untyped': () => sqlite('t').whereRaw('? < a + b', [value('x')]),
};

for (const [how, build] of Object.entries(MISPLACED)) {
  test(`a placeholder ${how} is refused with its file and line`, (t) => {
    misplaced(t, () => template(build()), /x.*mistakes\.test\.ts:\d+/);
  });
}

test('other mistakes in a query throw when it is read', (t) => {
  misplaced(t, () => template(db('t').select(fields({ a: 'string' }))), /fields.*cannot be a column/);
  misplaced(t, () => template(db('t').orderBy([db.raw('?', [p('x')])])), /orderBy/);
  misplaced(t, () => template(db('t').modify(optional((q) => q.where('a', 1)))), /no placeholder/);
  misplaced(t, () => template(db('t').modify(optional((q) => q.where(p('a')).limit(1)))), /limit/);
  misplaced(t, () => template(db('t').where(p('page'))), /reserved.*keys\.page/);
  misplaced(t, () => template(db('t').where(fields({ a: { predicates: ['gtt'] } }))), /gtt/);
  misplaced(t, () => template(db('t').where(anyOf([p('a')]))), /takes conditions/);
  misplaced(t, () => template(db('t').where('a', 'resembles', 1).where(p('b'))), /resembles.*not permitted/);
  misplaced(t, () => search([]), /list of columns/);
  misplaced(t, () => template([{ id: 1 }]), /takes a Knex query/);
  misplaced(t, () => template('select 1'), /db\.raw\(\)/);
  misplaced(t, () => fields(['id']), /needs an object of fields.*\{ id: 'integer'/);
});

test('mistakes in the options throw too', (t) => {
  const options = [
    { unkown: 'ignore' },
    { unknown: 'skip' },
    { timeZone: 'Mars/Base' },
    { locale: 'no_such' },
    { limits: { depth: 0 } },
    { limits: { deep: 1 } },
    { keys: { sorting: 'x' } },
    { perPage: 5000 },
    { key: 1 },
    { predicates: { a: 1 } },
  ];
  for (const one of options) misplaced(t, () => template(db('t'), one), /^The template/);
  misplaced(
    t,
    () => template(db('t').where(p('a', 'integer')), { defaults: { a: 'x' } }),
    /In defaults, a must be/,
  );
});

test('a ParamError lists every bad parameter', (t) => {
  const report = template(
    db('t')
      .where(p('age_gt', 'integer'))
      .where(p('country'))
      .where(p('id', { required: true }))
      .orderBy(p('name')),
  );
  const error = refuses(
    t,
    report,
    { age_gt: 'x', contry: 'a', country: { a: 1 }, order: 'nmae_desc', blank: '' },
    /did you mean country\?.*did you mean name\?/,
  );
  t.deepEqual(
    error.issues.map(({ param, code }) => `${param} ${code}`),
    [
      'age_gt invalid_value',
      'contry unknown_key',
      'country invalid_value',
      'order unknown_sort',
      'id required',
    ],
  );
  t.like(error, { name: 'ParamError', status: 400 });
  t.true(error instanceof GrinderError);
});

test('objects, functions and Knex expressions are never values', (t) => {
  const report = template(db('t').having(p('a')));
  for (const a of [
    {},
    { toString: () => '1' },
    () => 1,
    db.raw('1'),
    db('u'),
    p('a'),
    [[1]],
    [{ a: 1 }],
    Symbol('a'),
    Buffer.from('a'),
    NaN,
    new Date(NaN),
    'a\0',
    '\ud800',
  ]) {
    refuses(t, report, { a }, /^a /);
  }
});

onDatabases(shop)('an unground query names its placeholders and cannot run', async (t, live) => {
  const queries = [
    live('stores').where(p('x')),
    live('stores').orderBy(p('x')),
    live('stores').select(p('x')),
    live('stores').modify(optional((q) => q.where(anyOf(p('x'))))),
  ];
  for (const query of queries) {
    t.regex(query.toString(), /\{\{x\}\} \/\* mistakes\.test\.ts:\d+ \*\//);
    t.regex(await query.catch(String), /syntax|unrecognized token/);
  }
});
