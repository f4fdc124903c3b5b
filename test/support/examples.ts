import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import test from 'ava';
import { examplesOf, readmeProgram, withAssertions } from './manual.js';
import { tsc } from './tsc.js';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const ENGINE_PAGE = 'docs/moving-to-a-search-engine.md';

/** These need a search engine, or packages that only the live tests install. */
export const LIVE_PAGES = [
  ENGINE_PAGE,
  'docs/api-descriptions.md',
  'docs/orms.md',
  'docs/recipes.md',
  'docs/serving.md',
];

const OPEN = "import { openDatabase } from '../../../examples/data.js';\nconst db = await openDatabase();";

const served = (checks) => `
  const server = app.listen(0, '127.0.0.1');
  await new Promise((ready) => server.once('listening', ready));
  const ask = (path: string, body?: object) =>
    fetch('http://127.0.0.1:' + (server.address() as { port: number }).port + path,
      body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  ${checks}
  server.close().closeAllConnections();`;

/** What a page defines, but cannot itself call without clutter. */
const CALLS = {
  [ENGINE_PAGE]: served(`
    assert.match(await (await ask('/stores?name=Mill Road')).text(), /"id":2,.*"total_record_count":1/);
    assert.equal((await ask('/stores?id=x')).status, 400);
    await client.indices.delete({ index });
    await client.close();`),
  'docs/serving.md': served(`
    assert.match(await (await ask('/reports/sales.json?per_page=1')).text(), /"store_id":3/);
    assert.equal((await ask('/reports/sales?store_id=8')).status, 400);`),
  'docs/clients.md': served(`
    for (const path of ['/ag-grid', '/mui', '/tanstack', '/rules'])
      assert.match(await (await ask(path, {})).text(), /Mill Road.*[cC]ount":32/);
    assert.match(await (await ask('/datatables?draw=2&search[value]=mill')).text(), /"draw":2,"recordsTotal":32,"recordsFiltered":4/);
    assert.equal((await ask('/rest/stores?range=[0,1]')).headers.get('content-range'), 'stores */32');
    assert.equal((await ask('/json/stores?q=mill')).headers.get('x-total-count'), '4');
    assert.match(await (await ask('/api/stores?filter[id]=1,2')).text(), /"total":2/);`),
};

/** These are whole programs, which open their own database and exit by themselves. This is some of what they print. */
const PRINTED = {
  'README.md': /Mill.*1200.*Quay/s,
  'docs/guide.md': /Harbour.*Station.*the report has no mistakes/s,
};

/** Compiles and runs the examples of some pages. `folder` is within the package whose modules they import. */
export function testExamples(pages, folder, compilerOptions = {}) {
  const fileOf = (page) => join(folder, `${basename(page, '.md')}.ts`);
  const withExamples = pages.filter(examplesOf);

  test.before(() => {
    mkdirSync(folder, { recursive: true });
    const config = { extends: '../../../tsconfig.json', compilerOptions, include: ['*.ts'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
    for (const page of withExamples) {
      const code = page === 'README.md' ? readmeProgram() : withAssertions(examplesOf(page));
      writeFileSync(
        fileOf(page),
        PRINTED[page] ? code : [OPEN, code, CALLS[page], 'await db.destroy();'].join('\n'),
      );
    }
  });

  test.after.always(() => rmSync(folder, { recursive: true, force: true }));

  test.serial('the examples compile', (t) => {
    t.is(tsc(['--project', folder]), '');
  });

  for (const page of withExamples) {
    const canRun = page !== ENGINE_PAGE || process.env.GRINDER_ELASTICSEARCH_URL;
    (canRun ? test.serial : test.skip)(`the examples of ${page} give their results`, async (t) => {
      const { stdout } = await promisify(execFile)(process.execPath, ['--import=tsx', fileOf(page)]);
      t.regex(stdout, PRINTED[page] ?? /^/);
    });
  }
}
