import Ajv from 'ajv/dist/2020.js';
import { choice, fields, placeholder, search, template } from 'knex-grinder';
import { fromAgGrid, fromTanStack } from 'knex-grinder/clients';
import * as text from 'knex-grinder/text';
import { z } from 'zod';
import { allPages, expectIds, firsts, misplaced, refuses, sequence } from '../support/assertions.js';
import { openStores, shop, STORE_FIELDS, storeIds } from '../support/data/shop.js';
import { takings } from '../support/data/takings.js';
import { onDatabases, rolledBack } from '../support/databases.js';

const test = onDatabases(shop, takings);

function operatorSyntax(sent) {
  const [operator, list = ''] = sent.split(':');
  if (operator === 'BAD') throw new Error('has no such operator');
  return { [{ IS: 'in', IS_NOT: 'not_in' }[operator] ?? operator]: list.split(',') };
}

/** The cases hold from the cache, with `prepare`, and through a link. */
async function expectEveryWay(t, make, cases, read) {
  for (const prepare of [false, true]) await expectIds(t, make({ prepare }), cases, read);
  const report = make({});
  await expectIds(
    t,
    report,
    cases.map(([params, expected]) => [report.toQueryString(params), expected]),
    read,
  );
}

test('predicate says what a bare name means', async (t, db) => {
  const query = db('sales')
    .select('id')
    .where(placeholder('date_end', { type: 'date', column: 'sold_on', predicate: 'lte' }))
    .where(fields({ kind: { type: 'string', predicate: 'start' } }));
  await expectEveryWay(t, (options) => template(query, options), [
    ['date_end=2024-01-01', [7, 8]],
    ['kind=too', [6, 9]],
    ['kind_eq=too', []],
  ]);
  misplaced(t, () => template(db('sales').where(placeholder('date_end', 'date'))), /option predicate/);
});

test('split makes a list of one text, within the limits', async (t, db) => {
  const spec = { name: { type: 'string', split: '|' } };
  await expectEveryWay(t, (options) => openStores(db, options, spec), [
    ['name=Hill|Quay', [2, 6]],
    ['name_not_eq=Hill|Quay|Mill', [1, 3, 5]],
    ['name_cont=Hill|Quay', []],
    [{ name: ['Hill|Quay'] }, []],
  ]);
  refuses(t, openStores(db, { limits: { listItems: 2 } }, spec), 'name=a|b|c', /listItems/);
  const bySchema = openStores(db, {}, { name: z.string().transform((sent) => sent.split(',')) });
  misplaced(t, () => bySchema.grind('name=a,b'), /split or parse/);
});

test('what parse returns is checked like any request', async (t, db) => {
  const spec = {
    id: 'integer',
    region: { type: 'string', parse: operatorSyntax, predicates: ['eq', 'in', 'not_in'] },
  };
  await expectEveryWay(t, (options) => openStores(db, options, spec), [
    ['region=IS:North,East', [1, 2, 5]],
    ['region=IS_NOT:North&region=IS_NOT:East', [3, 4]],
    ['region_in=South', [3, 4]],
    ['or[region]=IS:East&or[id]=1', [1, 5]],
  ]);
  const report = openStores(db, {}, spec);
  for (const sent of ['BAD:x', 'cont:N', 'id:1', 'or:1', '__proto__:1'])
    t.is(refuses(t, report, { region: sent }, /^region /).issues[0].param, 'region', sent);
  refuses(t, report.with({ region_in: 'North' }), 'region=IS:South', /fixed/);
});

test('epoch compares a number as a time', async (t, db) => {
  const open = fields({ stamp: { type: 'datetime', epoch: 'seconds' } });
  const make = (options) =>
    template(db('takings').select('id').where(open), { ...options, timeZone: 'America/New_York' });
  await expectEveryWay(t, make, [
    ['stamp=2024-01', [4, 5]],
    ['stamp_gt=2024-03-10T06:30:00.5Z', [7]],
    ['stamp=2024-03-10T08:00Z', [7]],
  ]);
  t.deepEqual((await make({}).facets('', ['stamp'], { size: 1 })).stamp, [
    { value: '2023-03-08T10:00:00Z', count: 1 },
  ]);
});

test('an alias is one more spelling of a predicate, and shares its lock', async (t, db) => {
  const predicates = { $gte: 'gte', _lt: 'lt' };
  await expectEveryWay(t, (options) => openStores(db, { ...options, predicates }), [
    ['staff[$gte]=10', [1, 5]],
    ['staff__lt=5', [2, 6]],
  ]);
  const report = openStores(db, { predicates });
  refuses(t, report.with({ staff_lt: 5 }), 'staff__lt=50', /fixed/);
  t.true(new Ajv({ strict: false }).validate(report.jsonSchema(), { staff: { $gte: 3 }, staff__lt: 9 }));
  misplaced(t, () => openStores(db, { predicates: { $gte: 'gtee' } }), /gtee/);
});

test('a key for the direction turns the sorts that have none', async (t, db) => {
  const own = { keys: { order: 'sortBy', direction: 'sortOrder' }, defaults: { sortBy: 'name' } };
  await expectEveryWay(
    t,
    (options) => openStores(db, { ...own, ...options }),
    [
      ['sortBy=id&sortOrder=DESC', [6, 5, 4, 3, 2, 1]],
      ['sortBy=id_asc&sortOrder=desc', [1, 2, 3, 4, 5, 6]],
      ['sortOrder=desc', [5, 6, 4, 3, 2, 1]],
      ['sortBy=name,desc', [5, 6, 4, 3, 2, 1]],
    ],
    sequence,
  );
  refuses(t, openStores(db, own), 'sortOrder=up', /^sortOrder/);
  refuses(t, openStores(db), 'direction=desc', /not a known/);
  t.true(
    openStores(db, own)
      .openApi()
      .parameters.some(({ name }) => name === 'sortOrder'),
  );
});

test('a reserved key can be turned off, and a large page is lowered', async (t, db) => {
  refuses(t, openStores(db, { keys: { filter: false } }), 'filter=id=1', /not a known/);
  const report = openStores(db, { perPage: { default: 2, max: 4 } });
  t.deepEqual(
    [(await report.page('')).meta.per_page, (await report.page('per_page=5000')).meta.per_page],
    [2, 4],
  );
  t.deepEqual(firsts((await report.page('per_page=50&page=2')).results), [5, 6]);
});

test('keyOrder sets the direction of the key, for cursors too', async (t, db) => {
  const reportOf = (keyOrder) =>
    template(
      db('sales')
        .select('id')
        .orderBy(fields({ kind: 'string' })),
      { key: 'id', keyOrder },
    );
  for (const [keyOrder, order, expected] of [
    ['follow', '-kind', [4, 2, 9, 6, 8, 7, 5, 3, 1]],
    ['follow', 'kind', [1, 3, 5, 7, 8, 6, 9, 2, 4]],
    ['desc', 'kind', [8, 7, 5, 3, 1, 9, 6, 4, 2]],
  ])
    t.deepEqual(firsts(await allPages(reportOf(keyOrder), { order }, 2)), expected);
});

test('with narrow, a request can only narrow what is fixed, in a write too', async (t, db) => {
  const narrowed = (report) => report.with({ region: ['North', 'South'] }, { narrow: true });
  await expectIds(t, narrowed(openStores(db)), [
    ['', [1, 2, 3, 4]],
    ['region=South&region=East', [3, 4]],
    ['or[region]=East&or[id]=1', [1]],
  ]);
  await expectIds(t, narrowed(template(storeIds(db).where(placeholder('region', 'string')))), [
    ['region=East', []],
  ]);
  await rolledBack(db, async (transaction) => {
    await narrowed(template(db('stores').where(fields(STORE_FIELDS)).update({ staff: 99 }))).run(
      'region=South&region=East',
      { transaction },
    );
    t.deepEqual(firsts(await transaction('stores').select('id').where('staff', 99).orderBy('id')), [3, 4]);
  });
  misplaced(t, () => openStores(db).with({ order: 'name' }, { narrow: true }), /narrow/);
});

test('a search may need any one term', async (t, db) => {
  const make = (options) =>
    template(storeIds(db).where(search(['name', 'region'], { mode: 'any' })), options);
  await expectEveryWay(t, make, [
    ['search=quay north', [1, 2, 6]],
    ['search=quay north -hill', [1, 6]],
  ]);
});

test('a choice in ORDER BY is a set of named sorts, and a field means the selected column of a join', async (t, db) => {
  const sortBy = choice('sortBy', { newest: db.raw('sold_on desc'), cheap: db.raw('amount, sold_on desc') });
  const query = db('sales')
    .join('stores', 'stores.id', 'store_id')
    .select('sales.id')
    .where(fields({ id: 'integer' }))
    .orderBy(sortBy);
  const make = (options) => template(query, { key: 'sales.id', ...options });
  await expectEveryWay(
    t,
    make,
    [
      ['sortBy=newest&id_lt=5', [3, 2, 4, 1]],
      ['sortBy=cheap&id_gt=3', [7, 4, 8, 5, 6, 9]],
    ],
    sequence,
  );
  t.deepEqual(firsts(await allPages(make({}), { sortBy: 'cheap', id_gt: 3 }, 1)), [7, 4, 8, 5, 6, 9]);
});

test.on('sqlite')('the options are described, and another target takes them or refuses them', (t, db) => {
  const spec = {
    name: { type: 'string', split: ',', predicate: 'not_in' },
    region: { type: 'string', parse: operatorSyntax },
  };
  const report = openStores(db, {}, spec);
  t.like(report.describe(), [
    { name: 'name', split: ',', predicate: 'not_in' },
    { name: 'region', parsed: true },
  ]);
  t.regex(report.openApi().parameters[0].description, /Separate several values with ","/);
  t.like(template(storeIds(db).where(placeholder('name', spec.name))).openApi().parameters, [
    { explode: false },
  ]);
  const query = text.template(text.lucene`${fields(spec)}`);
  t.deepEqual(
    query.grind('name=a,b&region=IS:c'),
    query.grind({ name_not_in: ['a', 'b'], region_in: ['c'] }),
  );
});

test("an adapter's keys reach a template with a root and other names, spread or not", async (t, db) => {
  const open = fields(STORE_FIELDS);
  const query = storeIds(db)
    .where(open)
    .where(search(['name'], { name: 'text' }))
    .orderBy(open);
  const report = template(query, {
    root: 'q',
    keys: { filter: 'where', order: 'by', per_page: 'size' },
    limits: { listItems: 2 },
  });
  const grid = {
    startRow: 0,
    endRow: 1,
    filterModel: { region: { filterType: 'set', values: ['North'] } },
    sortModel: [{ colId: 'id', sort: 'desc' }],
  };
  for (const [params, expected] of [
    [fromAgGrid(grid), [2]],
    [fromTanStack({ globalFilter: 'quay' }), [6]],
  ])
    for (const sent of [params, { ...params }])
      t.deepEqual(firsts((await report.page(sent)).results), expected);
  grid.filterModel.region.values.push('South', 'East');
  t.throws(() => fromAgGrid(grid, report), { name: 'ParamError', message: /listItems/ });
});
