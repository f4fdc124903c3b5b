// A search engine's report behind the server and the command.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { fields, search } from 'knex-grinder/elasticsearch';
import { cellsOf, HOSTILE, inputsOf, linkOf, serve } from '../../support/served.js';
import { times } from './paging.js';
import { withIndex } from './servers.js';

const DOCUMENTS = [
  { owner: 'a', city: 'York' },
  { owner: 'a', city: 'New York', price: 2.5, tags: ['x', 'y'] },
  { owner: 'a', city: HOSTILE, price: 4 },
  { owner: 'a-eu', city: 'Secret', price: 100 },
];

withIndex('a page, its JSON and its CSV', async (t, index) => {
  const { make } = await index({ note: { type: 'text' } }, DOCUMENTS);
  const [filters, box] = [fields({ owner: {}, city: {}, price: {}, note: {} }), search(['city'])];
  const template = make({
    query: { bool: { filter: [filters], must: [box] } },
    sort: [box, filters],
    _source: { includes: ['id', 'city', 'price', 'ta*', 'note'], excludes: ['note'] },
  });
  const get = serve(
    {
      shops: {
        template,
        facets: ['city'],
        totals: { price: 'sum' },
        chart: { type: 'bar', x: 'city', y: 'price' },
      },
    },
    { forRequest: (one) => one.with({ owner: 'a' }), showSql: true },
  );
  const first = (await get('/shops?per_page=2')).text;
  t.deepEqual(cellsOf(first), [
    ['1', 'York', '', ''],
    ['2', 'New York', '2.50', '["x","y"]'],
  ]);
  t.deepEqual(cellsOf(first, 'tfoot'), [['All pages', '', '6.50', '']]);
  t.true(['city', 'search', 'price_gte'].every((name) => inputsOf(first).includes(name)));
  t.notRegex(first, /Secret|<img/);
  t.regex(first, /owner\.keyword/);
  t.deepEqual(
    cellsOf((await get(`/shops${linkOf(first, 'Next')}`)).text).map(([id]) => id),
    ['3'],
  );
  t.is((await get('/shops?city=Nowhere')).status, 200);
  t.is((await get('/shops?price_gte=abc')).status, 400);
  t.like((await get('/shops.json?search=york&order=-price')).json(), {
    results: [{ id: 2 }, { id: 1 }],
    meta: { total_record_count: 2 },
  });
  t.deepEqual((await get('/shops.csv')).text.split('\r\n'), [
    'id,city,price,tags',
    '1,York,,',
    '2,New York,2.5,"[""x"",""y""]"',
    `3,"'${HOSTILE.replace('"', '""')}",4,`,
    '',
  ]);
  t.is((await get('/shops.csv?city=Nowhere')).text, 'id,city,price,tags\r\n');
  t.true(
    (await get('/openapi.json'))
      .json()
      .paths['/shops.json'].get.parameters.some(({ name }) => name === 'after'),
  );
  t.deepEqual(get.errors, []);
});

withIndex('a column that only a late document has is in the CSV, or is an error', async (t, index) => {
  const { make } = await index(
    {},
    times(1_200, (i) => (i === 1_100 ? { rare: 'x' } : {})),
  );
  const get = serve({ mapped: make({}), unmapped: make({}, { mapping: undefined }) });
  t.regex((await get('/mapped.csv')).text, /^id,rare\r\n1,\r\n[^]*\n1101,x\r\n/);
  await get('/unmapped.csv').catch(() => {});
  t.regex(String(get.errors[0]), /the column rare/);
});

withIndex('the command runs and checks it', async (t, index) => {
  const { node, name } = await index({}, DOCUMENTS);
  const command = async (action, ...args) => {
    const env = { ...process.env, INDEX_URL: `${node}/${name}` };
    const module = 'test/live/engines/reports.js';
    return (
      await promisify(execFile)(process.execPath, ['dist/cli/main.js', action, module, ...args], { env })
    ).stdout;
  };
  t.is(
    await command('run', 'shops', 'city_end=york&order=city', '--format', 'csv'),
    '\ufeffid,city\r\n2,New York\r\n1,York\r\n',
  );
  t.regex(await command('check', '--indexes'), /no problems/);
});
