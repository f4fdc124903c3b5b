import test from 'ava';
import fc from 'fast-check';
import { ParamError } from 'knex-grinder';
import * as clients from 'knex-grinder/clients';
import { RUNS, SEED } from '../support/assertions.js';
import { offline } from '../support/databases.js';
import { openGoods } from '../support/data/goods.js';

const report = openGoods(offline());

const SAMPLES = {
  fromAgGrid: {
    startRow: 0,
    endRow: 5,
    sortModel: [{ colId: 'id', sort: 'asc' }],
    filterModel: {
      name: { filterType: 'set', values: ['a'] },
      size: {
        filterType: 'number',
        operator: 'OR',
        conditions: [{ type: 'inRange', filter: 1, filterTo: 2 }],
      },
    },
  },
  fromMuiGrid: {
    start: 0,
    end: 4,
    sortModel: [{ field: 'id', sort: 'asc' }],
    filterModel: {
      items: [{ field: 'at', operator: 'not', value: '2024-03-10T10:30' }],
      quickFilterValues: ['a'],
    },
  },
  fromTanStack: {
    columnFilters: [{ id: 'size', value: [1, 2] }],
    globalFilter: 'a',
    sorting: [{ id: 'id', desc: true }],
  },
  fromDataTables: {
    columns: [{ data: 'name', search: { value: 'a', fixed: [{ term: 'b' }] } }],
    order: [{ column: 0, dir: 'asc' }],
    search: { value: 'a' },
    length: 5,
  },
  fromQueryBuilder: {
    combinator: 'or',
    rules: [{ rules: [{ field: 'id', operator: 'between', value: '1,2' }] }],
  },
  fromReactAdmin: { filter: { id: [1], q: 'a' }, sort: ['id', 'ASC'], range: [0, 4] },
  fromJsonServer: { _start: 0, _end: 5, _sort: 'id', _order: 'asc', id: [1], q: 'a' },
  fromJsonApi: { filter: { id: { in: '1,2' } }, sort: '-id', page: { number: 1, size: 5 } },
};

const pathsOf = (value) =>
  typeof value === 'object'
    ? [[], ...Object.entries(value).flatMap(([key, part]) => pathsOf(part).map((path) => [key, ...path]))]
    : [[]];

function replaced(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: replaced(value[key], rest, replacement),
  });
}

function refusal(name, request) {
  try {
    return void report.explain(clients[name](request));
  } catch (error) {
    if (error instanceof ParamError) return error;
    throw error;
  }
}

const junk = fc.oneof(
  fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
  }),
  fc.constantFrom('__proto__', 'constructor', '[', '{"__proto__":{"x":1}}', '"\'', -1, Symbol('x'), () => 1),
);

for (const [name, sample] of Object.entries(SAMPLES)) {
  test(`${name} gives parameters or a ParamError, whatever is sent`, (t) => {
    t.is(refusal(name, sample), undefined);
    const property = fc.property(fc.constantFrom(...pathsOf(sample)), junk, (path, value) => {
      refusal(name, replaced(sample, path, value));
    });
    fc.assert(property, { ...SEED, numRuns: RUNS * 6 });
    t.is({}.x, undefined);
  });

  test(`${name} stops at a limit, wherever a request is huge or endless`, (t) => {
    const ring = { ...sample };
    Object.assign(ring, { filter: ring, rules: [ring], filterModel: ring });
    const wide = Array(10_000).fill(Array(10_000).fill(sample));
    for (const huge of ['x'.repeat(5_000_000), ring, wide, '['.repeat(100_000) + ']'.repeat(100_000)]) {
      for (const path of pathsOf(sample)) {
        const { message } = refusal(name, replaced(sample, path, huge)) ?? {};
        t.true(message?.length < 100_000, path.join('.'));
      }
    }
  });
}
