// Each real grid filters the rows in memory, and its request for the same filter has to give the same rows.
import ava from 'ava';
import fc from 'fast-check';
import { fromAgGrid, fromDataTables, fromMuiGrid } from 'knex-grinder/clients';
import { ascending, RUNS, SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { DAYS, goods, MOODS, openGoods, pageIds, seedGoods } from '../support/data/goods.js';
import { launchChromium, pageWith } from './support/chromium.js';

const test = onDatabases(seedGoods);
const pick = (...values) => fc.constantFrom(...values);
const samples = (arbitrary, times = 2) => fc.sample(arbitrary, { ...SEED, numRuns: RUNS * times });

const words = pick('love', 'LOVE', 'me', 'Love Me', '%', '_', 'a,b', '-x', 'zz');
const numbers = pick(-3, 0, 1, 2, 5, 7);
const days = pick(...DAYS.filter(Boolean));

const AG_GRID = `
  import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community';
  ModuleRegistry.registerModules([AllCommunityModule]);
  const types = { id: 'number', name: 'text', size: 'number', day: 'dateString', sold: 'boolean' };
  const columnDefs = Object.entries(types).map(([field, cellDataType]) => ({ field, cellDataType, filter: true }));
  window.filter = async (rowData, models) => {
    const grid = createGrid(document.getElementById('grid'), { columnDefs, rowData });
    const seen = [];
    for (const model of models) {
      grid.setFilterModel(model);
      await new Promise((resolve) => setTimeout(resolve));
      const ids = [];
      grid.forEachNodeAfterFilter(({ data }) => ids.push(data.id));
      seen.push([{ startRow: 0, endRow: 100, filterModel: grid.getFilterModel() }, ids]);
    }
    return seen;
  };`;

function agModels() {
  const scalar = pick(
    ...'equals notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual inRange blank notBlank'.split(
      ' ',
    ),
  );
  const dated = pick(...'equals notEqual lessThan greaterThan inRange blank notBlank'.split(' '));
  const text = pick(...'equals notEqual contains notContains startsWith endsWith blank notBlank'.split(' '));
  const combined = (filterType, one) => {
    const typed = one.map((model) => ({ filterType, ...model }));
    const both = fc.record({
      filterType: pick(filterType),
      operator: pick('AND', 'OR'),
      conditions: fc.tuple(typed, typed),
    });
    return fc.oneof(typed, both);
  };
  const columns = {
    name: combined('text', fc.record({ type: text, filter: words })),
    size: combined('number', fc.record({ type: scalar, filter: numbers, filterTo: pick(10) })),
    day: combined('date', fc.record({ type: dated, dateFrom: days, dateTo: pick('2024-03-11') })),
    sold: fc.record({ filterType: pick('text'), type: pick('true', 'false') }),
  };
  return samples(
    fc
      .subarray(Object.keys(columns), { minLength: 1, maxLength: 2 })
      .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, columns[key]])))),
  );
}

const MUI = `
  import { DataGrid, gridFilteredSortedRowIdsSelector } from '@mui/x-data-grid';
  import { createElement } from 'react';
  import { flushSync } from 'react-dom';
  import { createRoot } from 'react-dom/client';
  const types = { id: 'number', name: 'string', size: 'number', day: 'date', at: 'dateTime', sold: 'boolean', mood: 'singleSelect' };
  const columns = Object.entries(types).map(([field, type]) => ({ field, type, valueOptions: ${JSON.stringify(MOODS)} }));
  function render(props) {
    const apiRef = { current: null };
    const holder = document.getElementById('grid').appendChild(document.createElement('div'));
    flushSync(() => createRoot(holder).render(createElement(DataGrid, { apiRef, columns, ...props })));
    return apiRef;
  }
  window.filter = async (data, items) => {
    const rows = data.map((row) => ({ ...row, day: row.day && new Date(row.day), at: row.at && new Date(row.at) }));
    let asked;
    const local = render({ rows });
    const getRows = async (params) => (asked?.(params), { rows: [], rowCount: 0 });
    const remote = render({ dataSource: { getRows }, dataSourceCache: null });
    await new Promise((resolve) => setTimeout(resolve, 200));
    const seen = [];
    for (const [id, item] of items.entries()) {
      const value = /day|at/.test(item.field) && item.value ? new Date(item.value) : item.value;
      const model = { items: [{ ...item, id, value }] };
      const request = new Promise((resolve) => (asked = resolve));
      for (const api of [local, remote]) api.current.setFilterModel(model);
      seen.push([JSON.stringify(await request), gridFilteredSortedRowIdsSelector(local)]);
    }
    return seen;
  };`;

function muiItems() {
  const item = (field, operators, value) =>
    fc.record({ field: pick(field), operator: pick(...operators.split(' ')), value });
  const times = 'is not after onOrAfter before onOrBefore isEmpty isNotEmpty';
  return samples(
    fc.oneof(
      item(
        'name',
        'contains doesNotContain equals doesNotEqual startsWith endsWith isEmpty isNotEmpty',
        fc.option(words, { nil: undefined }),
      ),
      item('size', '= != > >= < <= isEmpty isNotEmpty', numbers),
      item('day', times, days),
      item('at', times, pick('2024-03-10T10:30Z', '2024-03-10T10:31Z')),
      item('sold', 'is', fc.boolean()),
      item('mood', 'is not', pick(...MOODS)),
      item('name', 'isAnyOf', fc.array(words, { maxLength: 3 })),
      item('size', 'isAnyOf', fc.array(numbers, { maxLength: 3 })),
      item('mood', 'isAnyOf', fc.subarray(MOODS)),
    ),
    1,
  );
}

const DATATABLES = `
  import DataTable from 'datatables.net';
  const columns = [{ data: 'id', searchable: false }, { data: 'name' }, { data: 'mood' }];
  const create = (options) => new DataTable(document.getElementById('grid').appendChild(document.createElement('table')), { columns, pageLength: 100, ...options });
  window.filter = (data, searches) => {
    let query;
    const local = create({ data });
    const ajax = (request, answer) => {
      query = DataTable.$.param(request);
      answer({ draw: request.draw, data: [], recordsTotal: 0, recordsFiltered: 0 });
    };
    const remote = create({ serverSide: true, ajax });
    return searches.map(([all, name]) => {
      for (const table of [local, remote]) table.search(all).column(1).search(name).draw();
      return [query, local.rows({ search: 'applied' }).data().toArray().map(({ id }) => id)];
    });
  };`;

function searches() {
  const terms = pick('love', 'ME', '"love me"', '!box', '!sad', 'glad', '%', '-x');
  const text = fc.array(terms, { maxLength: 2 }).map((all) => all.join(' '));
  return samples(fc.tuple(text, text), 1);
}

const GRIDS = {
  'AG Grid': [AG_GRID, agModels(), fromAgGrid],
  'MUI Data Grid': [MUI, muiItems(), fromMuiGrid],
  DataTables: [DATATABLES, searches(), fromDataTables],
};
const seen = {};

ava.before(async () => {
  const browser = await launchChromium();
  try {
    for (const [name, [code, filters]] of Object.entries(GRIDS)) {
      const page = await pageWith(browser, code);
      seen[name] = await page.evaluate((args) => globalThis.filter(...args), [goods, filters]);
    }
  } finally {
    await browser.close();
  }
});

for (const [name, [, , from]] of Object.entries(GRIDS)) {
  test(`${name} and the template show the same rows`, async (t, db) => {
    const report = openGoods(db);
    for (const [request, ids] of seen[name])
      t.deepEqual(await pageIds(report, from(request)), ascending(ids), JSON.stringify(request));
    t.true(new Set(seen[name].map(([, ids]) => ids.join())).size > 10);
  });
}
