// For any query, every method sees the rows of run().
import fc from 'fast-check';
import { template } from 'knex-grinder';
import { allPages, collect, plain, RUNS, SEED, toJson } from '../../support/assertions.js';
import { isMysqlItself, onDatabases } from '../../support/databases.js';
import { caseOf, orders, queriesFor } from '../../support/data/query-grammar.js';

const test = onDatabases(orders);

const rowsIn = (response) => plain(response.rows ?? (Array.isArray(response[0]) ? response[0] : response));
const asText = (rows) => rows.map((row) => toJson(row));

async function pagesBackwards(report, params, per_page, count) {
  let { results: rows, meta } = await report.page({
    ...params,
    per_page,
    page: Math.max(1, Math.ceil(count / per_page)),
  });
  while (meta.previous_cursor) {
    const page = await report.page({ ...params, per_page, before: meta.previous_cursor });
    [rows, meta] = [[...page.results, ...rows], page.meta];
  }
  return rows;
}

test('pages, the count, totals and facets agree with run()', async (t, db, { name }) => {
  const property = fc.asyncProperty(queriesFor(name, await isMysqlItself(db, { name })), async (one) => {
    const { query, options, params, picksRows } = caseOf(db, name, one);
    const report = template(query, options);
    const rows = rowsIn(await report.run(params));
    // Without a key, the order of rows that tie is open.
    const arrange = (some) => (one.hasKey ? asText(some) : asText(some).sort());
    const check = (actual, expected) => {
      if (toJson(actual) !== toJson(expected))
        throw new Error(`${report.toSQL(params).sql}\n${toJson(actual)}\nis not\n${toJson(expected)}`);
    };

    check(arrange(await allPages(report, params, one.size)), arrange(rows));
    if (one.hasKey) check(await pagesBackwards(report, params, one.size, rows.length), rows);
    check(await report.count(params), rows.length);
    check((await report.page({ ...params, per_page: one.size })).meta.total_record_count, rows.length);
    for (const count of [false, { max: 3 }]) {
      const { meta } = await report.page({ ...params, per_page: one.size, page: 2 }, { count });
      check(
        [meta.total_record_count, meta.total_is_exact, meta.has_next_page],
        [count ? Math.min(rows.length, 3) : null, count && rows.length <= 3, rows.length > 2 * one.size],
      );
    }
    check(arrange(plain(await collect(report.stream(params, { singleQuery: true })))), arrange(rows));
    const amounts = rows.flatMap(({ amount }) => (amount === null ? [] : [Number(amount)]));
    check(await report.totals(params, { amount: 'sum' }), {
      amount: amounts.length > 0 ? amounts.reduce((a, b) => a + b) : null,
    });

    const unfiltered = { top: params.top };
    const all = rowsIn(await report.run(unfiltered));
    const { buyer } = await report.facets(params, ['buyer']);
    check(
      buyer.reduce((sum, { count }) => sum + count, 0),
      all.length,
    );
    for (const { value, count } of buyer) {
      if ('buyer' in all[0]) check(count, all.filter((row) => row.buyer === value).length);
      if (!picksRows)
        check(await report.count(value === null ? { buyer_null: true } : { buyer: value }), count);
    }
  });
  await t.notThrowsAsync(fc.assert(property, { ...SEED, numRuns: RUNS * 2 }));
});
