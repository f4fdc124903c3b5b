import fc from 'fast-check';
import { optional, placeholder as p, template, value } from 'knex-grinder';
import { expectIds, ids, refuses, SEED, sequence } from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { ALL, shop, storeIds, stores } from '../../support/data/shop.js';
import { combine, evaluate, invert, keeps, leaves } from '../../support/trees.js';

const test = onDatabases(shop);

test('blank values are absent; zero, false and an empty list are not', async (t, db) => {
  const report = template(
    storeIds(db).where(p('staff')).where(p('open', 'boolean')).where(p('region_not_in')),
  );
  await expectIds(
    t,
    report,
    [undefined, null, '', ' \t', [''], [null, ' ']].map((staff) => [{ staff }, ALL]),
  );
  await expectIds(t, report, [
    [{ staff: 0 }, [6]],
    [{ open: false }, [2, 6]],
    [{ staff: [] }, []],
    ['staff=[]', []],
    ['region_not_in=[]', ALL],
  ]);
});

test('an OR passes over what is dropped, and over an empty group', (t, db) =>
  expectIds(
    t,
    template(
      storeIds(db)
        .where('id', 1)
        .orWhere(p('name'))
        .where(() => {})
        .where('id', 2),
    ),
    [
      ['', [1, 2]],
      ['name=Mill', [1]],
    ],
  ));

test('a join whose ON has emptied is still valid', (t, db) =>
  expectIds(t, template(storeIds(db).where('stores.id', 1).join('stores as other', p('other.region'))), [
    ['', [1, 1, 1, 1, 1, 1]],
    ['other.region=East', [1]],
  ]));

test('a comparison drops with all its values, and refuses only some', async (t, db) => {
  const range = template(
    storeIds(db).whereBetween('staff', [value('from', 'integer'), value('to', 'integer')]),
  );
  await expectIds(t, range, [
    ['', ALL],
    ['from=4&to=7', [2, 3]],
  ]);
  refuses(t, range, 'from=4', /^to is required when from is given/);
  await expectIds(t, template(storeIds(db).whereNotBetween('staff', [4, value('to')])), [
    ['to=10', [5, 6]],
    ['', [6]],
  ]);
  const listed = template(storeIds(db).whereIn('id', [1, value('a'), value('b')]));
  await expectIds(t, listed, [
    ['a=2&b=5', [1, 2, 5]],
    ['', [1]],
  ]);
  refuses(t, listed, 'b=1', /^a is required/);
  await expectIds(
    t,
    template(
      storeIds(db)
        .where('name', 'like', value('pattern'))
        .whereNot({ id: value('id') }),
    ),
    [
      ['pattern=M%25&id=3', [4]],
      ['', ALL],
    ],
  );
});

test('a value is a list only in IN', async (t, db) => {
  for (const build of [
    (q) => q.whereIn('id', value('ids', 'integer')),
    (q) => q.whereRaw('id in (?)', [value('ids', 'integer')]),
    (q) => q.whereRaw('id = any(?)', [value('ids', 'integer')]),
    (q) => q.whereRaw('not (id <> all (?))', [value('ids', 'integer')]),
  ]) {
    await expectIds(t, template(build(storeIds(db))), [
      ['ids=1,3', [1, 3]],
      [{ ids: 2 }, [2]],
      [{ ids: [] }, []],
    ]);
  }
  await expectIds(t, template(storeIds(db).whereRaw('staff not in ( ? )', [value('n')])), [
    [{ n: [] }, ALL],
    [{ n: [0, 4] }, [1, 3, 5]],
  ]);
  refuses(t, template(storeIds(db).where('id', '>', value('id'))), 'id=1&id=2', /one value/);
  refuses(t, template(storeIds(db).whereRaw('id = ?', [value('id')])), 'id=1&id=2', /one value/);
});

test('raw SQL stays, and its missing value is reported with the other faults', async (t, db) => {
  await expectIds(t, template(storeIds(db).whereRaw('id < 3 and ?', [p('name')])), [['', [1, 2]]]);
  const report = template(storeIds(db).whereRaw('staff > ?', [value('least', 'integer')]));
  t.deepEqual(
    refuses(t, report, 'nope=1', /least is required/).issues.map(({ param }) => param),
    ['nope', 'least'],
  );
});

test('optional drops raw SQL whose values are absent, and asks for the rest of them', async (t, db) => {
  const bindings = [value('from', 'integer'), value('length', 'integer'), value('text', 'string')];
  const report = template(
    storeIds(db).modify(optional((q) => q.whereRaw('substr(name, ?, ?) = ?', bindings))),
  );
  await expectIds(t, report, [
    ['', ALL],
    ['from=2&length=3&text=ill', [2, 4]],
  ]);
  refuses(t, report, 'text=ill', /from is required; length is required/);
});

test('a value can be a side of any comparison, and a placeholder a whole raw', (t, db) =>
  expectIds(
    t,
    template(
      storeIds(db)
        .whereNotNull(value('a', 'integer'))
        .where(value('b', 'integer'), '<', db.ref('staff'))
        .where(db.raw(p('name'))),
    ),
    [
      ['a=1&b=7', [1, 5]],
      ['name=Hill', [2]],
    ],
  ));

test('an integer in raw arithmetic is not held to 32 bits', (t, db) =>
  expectIds(t, template(storeIds(db).whereRaw('staff * ? > 1000', [value('n', 'integer')])), [
    ['n=2000000000', [1, 2, 3, 5]],
  ]));

test('a value can be an offset', async (t, db) => {
  const report = template(storeIds(db).orderBy('id').limit(2).offset(value('skip')));
  await expectIds(
    t,
    report,
    [
      ['skip=3', [4, 5]],
      ['', [1, 2]],
    ],
    sequence,
  );
  refuses(t, report, 'skip=-1', /skip/);
});

test('a query never falls back to every column', (t, db) => {
  refuses(t, template(db('stores').select(p('name'), p('region'))), {}, /name is required \(or region\)/);
});

const SIGNS = { eq: '=', not_eq: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' };

const nests = fc.letrec((tie) => ({
  list: fc.array(
    fc.record({
      or: fc.boolean(),
      not: fc.boolean(),
      item: fc.oneof(
        { maxDepth: 3 },
        fc.record({
          leaf: leaves,
          as: fc.constantFrom('fixed', 'placeholder', 'value'),
          given: fc.boolean(),
        }),
        fc.record({ group: tie('list') }),
      ),
    }),
    { minLength: 1, maxLength: 4 },
  ),
})).list;

const wayOf = ({ leaf, as }) => (SIGNS[leaf.operator] ? as : 'placeholder');

function write(query, list, params) {
  for (const { or, not, item } of list) {
    const method = `${or ? 'orWhere' : 'where'}${not ? 'Not' : ''}`;
    if (item.group) {
      query[method]((inner) => write(inner, item.group, params));
      continue;
    }
    const { field, operator, value: given } = item.leaf;
    const name = `p${Object.keys(params).length}_${operator}`;
    if (wayOf(item) === 'fixed') query[method](field, SIGNS[operator], given);
    else if (wayOf(item) === 'value') query[method](field, SIGNS[operator], value(name));
    else query[method](p(name, { column: field }));
    if (wayOf(item) !== 'fixed') params[name] = item.given ? String(given) : '';
  }
  return query;
}

function truthOf(list, row) {
  const runs = [[]];
  for (const { or, not, item } of list) {
    const isThere = item.given || (item.leaf && wayOf(item) === 'fixed');
    const truth = item.group ? truthOf(item.group, row) : isThere ? evaluate(item.leaf, row) : undefined;
    if (or) runs.push([]);
    runs.at(-1).push(not ? invert(truth) : truth);
  }
  return combine(
    'or',
    runs.map((run) => combine('and', run)),
  );
}

test('random nests with random parameters give the rows of an evaluator', (t, db) =>
  fc.assert(
    fc.asyncProperty(nests, async (list) => {
      const params = {};
      const report = template(write(storeIds(db), list, params));
      const expected = stores.filter((row) => keeps(truthOf(list, row))).map(({ id }) => id);
      return t.deepEqual(await ids(report, params), expected);
    }),
    { ...SEED, numRuns: 300 },
  ));
