import { ParamError, placeholder, template, value } from 'knex-grinder';
import * as clients from 'knex-grinder/clients';
import { onDatabases } from '../support/databases.js';
import { goods, idsWhere, openGoods, pageIds, seedGoods } from '../support/data/goods.js';
import { music, openMusic } from '../support/data/music.js';

const { fromAgGrid, fromDataTables, fromJsonApi, fromJsonServer } = clients;
const { fromMuiGrid, fromQueryBuilder, fromReactAdmin, fromTanStack } = clients;
const test = onDatabases(seedGoods, music);

const has = (text, part) => text?.toLowerCase().includes(part);
const range = (from, to) => idsWhere(({ id }) => id >= from && id <= to);

async function gives(t, db, from, cases) {
  for (const [request, expected] of cases) {
    const params = from(request);
    t.deepEqual(JSON.parse(JSON.stringify(params)), params);
    const ids = typeof expected === 'function' ? idsWhere(expected) : expected;
    t.deepEqual(await pageIds(openGoods(db), params), ids, JSON.stringify(request));
  }
}

const ag = (column, filterType, model) => ({ filterModel: { [column]: { filterType, ...model } } });

test('AG Grid', (t, db) =>
  gives(t, db, fromAgGrid, [
    [
      { startRow: 7, endRow: 12, sortModel: [], filterModel: {}, rowGroupCols: [], pivotMode: false },
      range(8, 12),
    ],
    [ag('name', 'text', { type: 'notEqual', filter: 'LOVE' }), (row) => row.name !== 'love'],
    [ag('mood', 'text', { type: 'equals', filter: 'sad' }), (row) => row.mood === 'sad'],
    [ag('size', 'number', { type: 'inRange', filter: 0, filterTo: 5 }), (row) => [1, 2].includes(row.size)],
    [ag('name', 'set', { values: ['love', null] }), (row) => !row.name || row.name === 'love'],
    [ag('name', 'set', { values: [] }), []],
    [ag('sold', 'set', { values: ['false'] }), (row) => row.sold === false],
    [ag('at', 'date', { type: 'equals', dateFrom: '2024-03-10 00:00:00', dateTo: null }), (row) => row.at],
    [ag('day', 'date', { type: 'lastMonth' }), (row) => row.day === '2024-02-29'],
    [ag('day', 'date', { type: 'last7Days' }), (row) => row.day === '2024-03-10'],
    [ag('day', 'date', { type: 'last6Months' }), (row) => row.day],
    [ag('day', 'date', { type: 'yearToDate' }), (row) => row.day > '2024'],
    [
      ag('size', 'multi', { filterModels: [null, { filterType: 'set', values: ['5'] }] }),
      (row) => row.size === 5,
    ],
    [
      {
        filterModel: {
          filterType: 'join',
          type: 'OR',
          conditions: [
            { filterType: 'number', colId: 'size', type: 'greaterThan', filter: 5 },
            { filterType: 'boolean', colId: 'sold', type: 'true' },
          ],
        },
      },
      (row) => row.size > 5 || row.sold,
    ],
  ]));

const mui = (field, operator, value) => ({ filterModel: { items: [{ id: 1, field, operator, value }] } });

test('MUI Data Grid', (t, db) =>
  gives(t, db, fromMuiGrid, [
    [
      { paginationModel: { page: 2, pageSize: 5 }, sortModel: [{ field: 'size', sort: null }] },
      range(11, 15),
    ],
    [{ paginationModel: { page: 0, pageSize: -1 }, start: 0, end: -2 }, range(1, 60)],
    [mui('name', 'isAnyOf', ['LOVE']), (row) => row.name === 'love'],
    [mui('mood', 'isAnyOf', ['sad']), (row) => row.mood === 'sad'],
    [mui('size', 'isAnyOf', ['1', '2']), (row) => [1, 2].includes(row.size)],
    [mui('size', 'isAnyOf', []), range(1, 60)],
    [mui('size', '!=', 5), (row) => row.size !== 5],
    [mui('sold', 'is', false), (row) => !row.sold],
    [mui('at', 'is', '2024-03-10T10:30:00.000Z'), (row) => row.at?.includes('T10:30')],
    [mui('day', 'not', '2024-03-01T00:00:00.000Z'), (row) => row.day && row.day !== '2024-03-01'],
    [{ filterModel: { items: [], quickFilterValues: ['-x', 'a'] } }, (row) => row.name === '-x' && row.mood],
  ]));

test('TanStack Table', async (t, db) => {
  await gives(t, db, fromTanStack, [
    [{ columnFilters: [{ id: 'size', value: [5, 1] }] }, (row) => [1, 2, 5].includes(row.size)],
    [{ columnFilters: [{ id: 'size', value: ['', null] }], rowSelection: {} }, range(1, 60)],
    [{ globalFilter: 'love me' }, (row) => row.name === 'Love Me'],
    ['sorting=[{"id":"id","desc":true}]&pagination[pageIndex]=1&pagination[pageSize]=2', [58, 57]],
  ]);
  await gives(t, db, (state) => fromTanStack(state, { mood: 'in' }), [
    [{ columnFilters: [{ id: 'mood', value: ['sad', 'glad'] }] }, (row) => row.mood?.endsWith('ad')],
  ]);
});

test('DataTables', (t, db) =>
  gives(t, db, (request) => fromDataTables(request, { size: 'eq' }), [
    [
      'columns[0][data]=0&columns[0][name]=id&order[0][column]=0&order[0][dir]=desc&start=3&length=2',
      [57, 56],
    ],
    ['search[value]=love !box&length=-1', (row) => has(row.name, 'love') && !has(row.name, 'box')],
    ['columns[0][data]=name&columns[0][search][value]=me love', (row) => row.name === 'Love Me'],
    ['columns[0][data]=size&columns[0][search][value]=1', (row) => row.size === 1],
  ]));

const rule = (field, operator, value) => ({ id: 'r', field, operator, value, valueSource: 'value' });

test('react-querybuilder', async (t, db) => {
  await gives(t, db, fromQueryBuilder, [
    [
      { combinator: 'or', not: true, rules: [rule('size', '=', ''), { combinator: 'and', rules: [] }] },
      range(1, 60),
    ],
    [
      { combinator: 'and', rules: [rule('name', 'in', 'a\\,b, love')] },
      (row) => ['a,b', 'love'].includes(row.name),
    ],
    [{ rules: [rule('id', '=', 1), 'or', rule('id', '>', 57), 'and', rule('id', '!=', 59)] }, [1, 58, 60]],
  ]);
  const every = { field: 'albums', match: { mode: 'all' }, value: { rules: [rule('year', '>', 1995)] } };
  t.deepEqual(await pageIds(openMusic(db, 'artists'), fromQueryBuilder({ rules: [every] })), [3, 4, 5]);
});

test('react-admin, JSON Server and JSON:API', async (t, db) => {
  await gives(t, db, fromReactAdmin, [
    ['filter={"mood":[],"id_lte":3,"id_neq":2}&sort=["id","DESC"]', [3, 1]],
    ['filter={"id":[]}', []],
  ]);
  await gives(t, db, fromJsonServer, [
    ['id_ne=1&id_ne=3&_page=1&_limit=2', [2, 4]],
    ['_sort=-id&_start=1&_limit=2', [59, 58]],
  ]);
  await gives(t, db, fromJsonApi, [
    ['filter[name][cont]=a,b', (row) => row.name === 'a,b'],
    ['filter[id][not_in]=1,2&page[offset]=1&page[limit]=2', [4, 5]],
    ['filter=id < 3 | id > 59', [1, 2, 60]],
  ]);
  const small = openGoods(db, { perPage: 2 });
  for (const params of [fromJsonServer('id=1&id=2&id=3'), fromJsonApi('filter[id]=1,2,3')])
    t.deepEqual(await pageIds(small, params), [1, 2, 3]);
});

test('limit=all gives every row, or refuses', async (t, db) => {
  const report = openGoods(db, { perPage: 5, limits: { perPage: 20 } });
  t.deepEqual(await pageIds(report, 'id_lte=20&limit=all'), range(1, 20));
  for (const count of [true, false])
    await t.throwsAsync(report.page('id_lte=21&limit=all', { count }), { message: /limits.perPage/ });
  t.is(report.toQueryString('limit=all'), 'limit=all');
});

test('what a client sends fills placeholders, under a root too', async (t, db) => {
  const query = db('goods')
    .select('id')
    .where(placeholder('size_gt', 'integer'))
    .where('id', '<', value('top', 'integer'));
  const report = template(query, { key: 'id', root: 'q', defaults: { size_gt: 5 } });
  const expected = idsWhere(({ size, id }) => size > 1 && id < 9);
  t.deepEqual(await pageIds(report, fromJsonServer('size_gt=1&top=9')), expected);
  t.deepEqual(
    await pageIds(report, fromAgGrid(ag('size', 'number', { type: 'greaterThan', filter: 10 }))),
    [],
  );
});

test('page keys may be spelt with brackets', async (t, db) => {
  const keys = { page: 'page[number]', per_page: 'page[size]' };
  for (const root of [undefined, 'q']) {
    const report = openGoods(db, { keys, root });
    for (const params of ['page[number]=2&page[size]=2', { page: { number: 2, size: 2 } }])
      t.deepEqual(await pageIds(report, report.toQueryString(params)), [3, 4]);
  }
  await t.throwsAsync(openGoods(db, { keys }).page('page[numbr]=2'), { instanceOf: ParamError });
  t.throws(() => openGoods(db, { keys: { or: 'filter[or]' } }), { message: /keys\.or/ });
});

test.on('sqlite')('what an adapter or the template does not know is refused by name', async (t, db) => {
  const cases = [
    [fromAgGrid, ag('size', 'text', { type: 'startsWith', filter: '1' }), /size/],
    [fromAgGrid, ag('size', 'fuzzy', { type: 'equals', filter: 1 }), /fuzzy/],
    [fromAgGrid, { rowGroupCols: [{ id: 'mood' }] }, /rowGroupCols/],
    [fromAgGrid, { startRow: 5, endRow: 5 }, /endRow/],
    [fromMuiGrid, mui('size', 'constructor', 1), /constructor/],
    [
      fromMuiGrid,
      { filterModel: { quickFilterValues: ['a', 'b'], quickFilterLogicOperator: 'or' } },
      /quickFilterLogic/,
    ],
    [fromTanStack, { filters: [] }, /filters/],
    [fromDataTables, 'search[value]=^a&search[regex]=true', /regex/],
    [fromDataTables, 'order[0][column]=3&order[0][dir]=asc', /order\[0\]\.column/],
    [fromQueryBuilder, { combinator: 'xor', rules: [] }, /xor/],
    [fromQueryBuilder, { rules: [{ ...rule('id', '=', 'size'), valueSource: 'field' }] }, /valueSource/],
    [fromReactAdmin, 'filter={"secret":1}', /secret/],
    [fromReactAdmin, 'filter={', /JSON/],
    [fromJsonServer, '_embed=tags', /_embed/],
    [fromJsonApi, 'include=tags', /include/],
  ];
  for (const [from, request, message] of cases)
    await t.throwsAsync(async () => openGoods(db).page(from(request)), { instanceOf: ParamError, message });
  t.is(
    (await pageIds(openGoods(db, { ignore: ['include'] }), fromJsonApi('include=tags'))).length,
    goods.length,
  );
});
