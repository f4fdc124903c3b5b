// The clients that run in Node: two that filter in memory, and four that call a server.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { formatQuery } from '@react-querybuilder/core';
import { createTable, getCoreRowModel, getFilteredRowModel } from '@tanstack/table-core';
import express from 'express';
import fc from 'fast-check';
import {
  fromJsonApi,
  fromJsonServer,
  fromQueryBuilder,
  fromReactAdmin,
  fromTanStack,
} from 'knex-grinder/clients';
import { RUNS, SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { goods, idsWhere, openGoods, pageIds, seedGoods } from '../support/data/goods.js';
import { bundle } from './support/chromium.js';

const test = onDatabases(seedGoods);
const pick = (...values) => fc.constantFrom(...values);
const agrees = (arbitrary, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { ...SEED, numRuns: RUNS * 2 });

const words = pick('love', 'me', 'Love Me', 'box', 'zz');
const numbers = pick(-3, 0, 1, 2, 5, 7);

test('TanStack Table and the template show the same rows', async (t, db) => {
  const end = fc.option(numbers);
  const filters = [
    fc.record({ id: pick('name'), value: fc.oneof(words, pick('%', '_', 'LOVE')) }),
    fc.record({ id: pick('size'), value: fc.tuple(end, end) }),
    fc.record({ id: pick('sold'), value: fc.boolean() }),
  ];
  const columnFilters = fc.tuple(...filters).chain((all) => fc.subarray(all));
  const columns = ['name', 'mood', 'size', 'sold'].map((accessorKey, i) => ({
    accessorKey,
    enableGlobalFilter: i < 2,
  }));
  // To TanStack an empty cell is the number 0.
  const data = goods.filter(({ size }) => size !== null);
  const report = openGoods(db).with({ size_null: false });
  await agrees(fc.record({ columnFilters, globalFilter: fc.oneof(pick(''), words) }), async (filtered) => {
    const models = { getCoreRowModel: getCoreRowModel(), getFilteredRowModel: getFilteredRowModel() };
    const table = createTable({ data, columns, state: {}, onStateChange() {}, ...models });
    const state = { ...table.initialState, ...filtered, pagination: { pageIndex: 0, pageSize: 100 } };
    table.setOptions((options) => ({ ...options, state }));
    const shown = table.getFilteredRowModel().rows.map(({ original }) => original.id);
    return t.deepEqual(await pageIds(report, fromTanStack(JSON.stringify(table.getState()))), shown);
  });
});

test.on('sqlite')("react-querybuilder's own SQL and the template give the same rows", async (t, db) => {
  const rule = (field, operators, value) =>
    fc.record({ field: pick(field), operator: pick(...operators.split(' ')), value });
  const rules = fc.oneof(
    rule(
      'name',
      '= != contains beginsWith endsWith doesNotContain doesNotBeginWith doesNotEndWith null notNull',
      words,
    ),
    rule('size', '= != < > <= >= null notNull', numbers),
    rule(
      'size',
      'in notIn between notBetween',
      fc.oneof(pick('5,1', '1, 2', '2', ''), fc.tuple(numbers, numbers)),
    ),
  );
  const groupOf = (part) =>
    fc.record({
      combinator: pick('and', 'or'),
      not: fc.boolean(),
      rules: fc.array(part, { minLength: 1, maxLength: 3 }),
    });
  await agrees(groupOf(fc.oneof(rules, groupOf(rules))), async (query) => {
    const sql = formatQuery(structuredClone(query), {
      format: 'sql',
      parseNumbers: true,
      fallbackExpression: 'unfinished',
    });
    // A group of unfinished rules has no SQL of its own.
    fc.pre(!/unfinished|\(\)/.test(sql));
    const expected = await db('goods').whereRaw(sql).orderBy('id').pluck('id');
    return t.deepEqual(await pageIds(openGoods(db), fromQueryBuilder(query)), expected, sql);
  });
});

/** These packages are written for bundlers. */
function load(name) {
  const module = { exports: {} };
  const code = bundle(`export { default } from '${name}'`, {
    platform: 'node',
    format: 'cjs',
    mainFields: ['module', 'main'],
    external: ['@tanstack/react-query', 'react-hook-form', 'react-router', 'react-router-dom'],
  });
  new Function('module', 'exports', 'require', code)(module, module.exports, createRequire(import.meta.url));
  return module.exports.default;
}

test.on('sqlite')('react-admin, Refine and a JSON:API client get their pages and totals', async (t, db) => {
  const report = openGoods(db, { perPage: 5 });
  const pageFor = (from, req) => report.page(from(new URL(req.originalUrl, 'http://localhost')));
  const server = express()
    .get('/rest/goods', async (req, res) => {
      const { results, meta } = await pageFor(fromReactAdmin, req);
      res.set('Content-Range', `goods */${meta.total_record_count}`).json(results);
    })
    .get('/json/goods', async (req, res) => {
      const { results, meta } = await pageFor(fromJsonServer, req);
      res.set('X-Total-Count', String(meta.total_record_count)).json(results);
    })
    .get('/api/goods', async (req, res) => {
      const { results, meta } = await pageFor(fromJsonApi, req);
      res.json({
        data: results.map(({ id }) => ({ type: 'goods', id })),
        meta: { total: meta.total_record_count },
      });
    })
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}`;

  const all = idsWhere(({ name, size }) => /love/i.test(name) && [1, 2, 5].includes(size)).reverse();
  const isSecondPage = ({ data, total }) =>
    t.deepEqual([data.map(({ id }) => id), total], [all.slice(3, 6), all.length]);
  const ids = idsWhere(({ id }) => id % 2);
  for (const provider of [
    load('ra-data-simple-rest')(`${base}/rest`),
    load('ra-data-json-server')(`${base}/json`),
  ]) {
    const params = { pagination: { page: 2, perPage: 3 }, sort: { field: 'id', order: 'DESC' } };
    isSecondPage(await provider.getList('goods', { ...params, filter: { q: 'love', size: [1, 2, 5] } }));
    t.is((await provider.getMany('goods', { ids })).data.length, ids.length);
  }

  const refine = load('@refinedev/simple-rest')(`${base}/json`);
  const filters = [
    { field: 'name', operator: 'contains', value: 'love' },
    { field: 'size', operator: 'gte', value: 1 },
    { field: 'size', operator: 'ne', value: 10 },
  ];
  const sorters = [{ field: 'id', order: 'desc' }];
  isSecondPage(
    await refine.getList({
      resource: 'goods',
      pagination: { currentPage: 2, pageSize: 3 },
      sorters,
      filters,
    }),
  );
  t.is((await refine.getMany({ resource: 'goods', ids })).data.length, ids.length);

  const Kitsu = load('kitsu');
  const params = {
    filter: { name: { cont: 'love' }, size: '1,2,5' },
    sort: '-id',
    page: { number: 2, size: 3 },
  };
  const { data, meta } = await new Kitsu({ baseURL: `${base}/api`, axiosOptions: { proxy: false } }).get(
    'goods',
    { params },
  );
  isSecondPage({ data, total: meta.total });
});
