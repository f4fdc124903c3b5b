import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import test from 'ava';
import { createApp } from '../../examples/browser/app.js';
import { servedReports } from '../../examples/browser/served.js';
import { openDatabase } from '../../examples/data.js';

const start = (...args) =>
  spawnSync(process.execPath, ['--import=tsx', 'examples/share-of-sales.ts', ...args], { encoding: 'utf8' });

test('the demo prints its SQL and a table, and explains a bad request', (t) => {
  t.regex(start().stdout, /`share` > 2\.5[^]*'North'/);
  t.like(start('share_gt=2,5'), { status: 1, stdout: '' });
  t.regex(start('regoin=North').stderr, /did you mean region/);
});

const SCHEMA = `grinder_test_${process.pid}`;
const urls = {
  sqlite: undefined,
  ...(process.env.GRINDER_PG_URL && { postgres: process.env.GRINDER_PG_URL }),
};

for (const [name, url] of Object.entries(urls)) {
  test(`the report browser answers as JSON, CSV and HTML (${name})`, async (t) => {
    const db = await openDatabase(url, SCHEMA);
    const server = createApp(db).listen(0, '127.0.0.1');
    t.teardown(async () => {
      server.close().closeAllConnections();
      if (url) await db.schema.dropSchema(SCHEMA, true);
      await db.destroy();
    });
    await once(server, 'listening');
    const get = (path, init) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
    const post = (body) =>
      get('/api', {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });

    const toys = await db('sales').join('stores', 'stores.id', 'store_id').where('category', 'Toys');
    const sum = (rows) => rows.reduce((total, { amount }) => total + amount, 0);
    const shareOf = (store) => (100 * sum(toys.filter((sale) => sale.name === store))) / sum(toys);
    const expected = [
      ...new Set(toys.filter(({ region }) => region === 'North').map((sale) => sale.name)),
    ].filter((store) => shareOf(store) > 2.505);
    const byGet = await (await get('/api/share?category=Toys&region=North&share_gt=2.5&order=name')).json();
    t.deepEqual(
      byGet.results.map((row) => row.name),
      expected.sort(),
    );
    t.true(expected.length > 1);
    const filter = { category: 'Toys', region: 'North', share: { gt: 2.5 } };
    t.deepEqual(
      await (await post({ dataset: 'share', filter, sort: [{ name: 'asc' }], page: 1, per_page: 10 })).json(),
      byGet,
    );

    for (const [response, params] of [
      [
        await post({ dataset: 'sales', filter: { or: [{ amount: 'x' }] }, page: 0 }),
        ['filter.or[0].amount', 'page'],
      ],
      [await post({}), ['dataset']],
      [await get('/reports/sales.csv?x=1'), ['x']],
    ]) {
      t.deepEqual([response.status, (await response.json()).issues.map(({ param }) => param)], [400, params]);
    }
    for (const { template } of Object.values(servedReports(db))) t.deepEqual(await template.check(), []);
    const reviews = await (await get('/api/reviews?search=lamps -late')).json();
    const found = (await db('reviews')).map(({ title, body }) => `${title} ${body}`);
    t.is(
      reviews.meta.total_record_count,
      found.filter((text) => /lamp/.test(text) && !/late/.test(text)).length,
    );
    t.regex(`${reviews.results[0].title} ${reviews.results[0].body}`, /lamp.*lamp/);
    t.is((await get('/api/nothing')).status, 404);
    t.is(
      (await (await get('/reports/sales.csv?category=Toys&page=2')).text()).trim().split('\n').length,
      toys.length + 1,
    );
    for (const report of [
      'share?name_like=é',
      'categories?orders_gte=1&region=East',
      'sales?search=mill&page=2',
      'trends?per=week&by=region,category&show=largest&sold_on=last month&order=-largest',
      'trends.csv?per=quarter',
      'reviews?search=kettle&region=North',
      'stores?sales_category=Toys&sales_sold_on=2025-Q1',
    ])
      t.is((await get(`/reports/${report}`)).status, 200, report);
  });
}
