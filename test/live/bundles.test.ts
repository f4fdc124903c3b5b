import { execFileSync } from 'node:child_process';
import { runInNewContext } from 'node:vm';
import test from 'ava';
import { bundle, launchChromium, pageWith } from './support/chromium.js';

test('the clients and filterFor run in a browser', async (t) => {
  const browser = await launchChromium();
  t.teardown(() => browser.close());
  for (const entry of ['knex-grinder', 'knex-grinder/clients']) {
    const page = await pageWith(
      browser,
      `import { filterFor } from '${entry}';
       import { fromJsonServer } from 'knex-grinder/clients';
       window.made = [typeof filterFor(), fromJsonServer('_start=4&_end=6')];`,
    );
    t.deepEqual(await page.evaluate(() => globalThis.made), ['object', { page: 3, per_page: 2 }]);
  }
});

test("a browser's bundle has only what it imports from the clients entry", (t) => {
  const sizeOf = (name) =>
    bundle(`export { ${name} } from 'knex-grinder/clients';`, { format: 'esm', minify: true }).length;
  t.true(sizeOf('filterFor') < 500);
  t.true(sizeOf('fromMuiGrid') < 20_000);
});

test("a bundled server has one ParamError, which a client adapter's errors are too", (t) => {
  const input = bundle(
    `import { ParamError } from 'knex-grinder';
     import { fromMuiGrid } from 'knex-grinder/clients';
     try { fromMuiGrid({ filterModel: 5 }); } catch (error) { console.log(error instanceof ParamError); }`,
    { platform: 'node' },
  );
  t.regex(execFileSync(process.execPath, { input, encoding: 'utf8' }), /true/);
});

test("fetchHandler's pages need none of Node's modules", (t) => {
  const code = bundle("export { fetchHandler } from 'knex-grinder/server';", {
    platform: 'neutral',
    mainFields: ['main'],
  });
  t.regex(code, /content-security-policy/);
  t.notRegex(code, /^import /m);
  const script = bundle("globalThis.server = require('knex-grinder/server');", {
    platform: 'neutral',
    format: 'iife',
    mainFields: ['main'],
  });
  t.is(runInNewContext(`${script}; typeof server.fetchHandler({})`), 'function');
});

test('an ES module bundle of a server needs no banner, with Knex left outside', (t) => {
  const input = bundle(
    `import knex from 'knex';
     import { template } from 'knex-grinder';
     const db = knex({ client: 'sqlite3', connection: ':memory:', useNullAsDefault: true });
     await db.raw('create table t as select 1 as id union select 2');
     console.log((await template(db('t'), { key: 'id' }).page('per_page=1')).meta.next_cursor);
     await db.destroy();`,
    { platform: 'node', format: 'esm', external: ['knex'] },
  );
  t.regex(execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' }), /^1\./);
});
