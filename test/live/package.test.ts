import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { readmeProgram } from '../support/manual.js';
import { tsc } from '../support/tsc.js';
import { launchChromium } from './support/chromium.js';

const scratch = mkdtempSync(join(tmpdir(), 'grinder-'));
const source = join(scratch, 'source');
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

// Packing builds the package anew, so it is done in a copy, away from the other tests.
test.before(() => {
  for (const file of run('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n'))
    cpSync(file, join(source, file));
  run(source, 'git', 'init');
  run(source, 'git', 'add', '.');
  run(source, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'));
  run(source, 'npm', 'pack', '--pack-destination', scratch);
});

test.after.always(() => rmSync(scratch, { recursive: true, force: true }));

const tarball = () =>
  join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );

test.serial('publint and attw have nothing to say', (t) => {
  t.regex(run('test/live', 'npx', 'publint', 'run', tarball(), '--strict'), /All good/);
  t.regex(run('test/live', 'npx', 'attw', tarball()), /No problems found/);
});

const SOURCES = { 'a tarball': tarball, 'a git URL': () => `git+${pathToFileURL(source)}` };

for (const [name, specifier] of Object.entries(SOURCES)) {
  test.serial(
    `installed from ${name}, it runs the README's example and has types for import and require`,
    (t) => {
      const project = join(scratch, name.replaceAll(' ', '-'));
      mkdirSync(project);
      writeFileSync(join(project, 'package.json'), '{}');
      run(project, 'npm', 'install', specifier(), 'knex', '@types/node@20');
      // The driver that is compiled already saves compiling it again.
      symlinkSync(resolve('node_modules/sqlite3'), join(project, 'node_modules/sqlite3'));

      writeFileSync(join(project, 'readme.mts'), readmeProgram());
      const required =
        "import grinder = require('knex-grinder');\nimport text = require('knex-grinder/text');\nconsole.log(text.ParamError === grinder.ParamError);";
      writeFileSync(join(project, 'required.cts'), required);
      t.is(
        tsc(['--strict', '--module', 'nodenext', '--types', 'node', 'readme.mts', 'required.cts'], {
          cwd: project,
        }),
        '',
      );
      t.regex(run(project, process.execPath, 'readme.mjs'), /Mill.*1200.*Quay.*90/s);
      t.regex(run(project, process.execPath, 'required.cjs'), /true/);
    },
  );
}

/** Starts a program that prints its URL. It is stopped after the test, with all that it has started. */
async function start(t, cwd, command, ...args) {
  const child = spawn(command, args, { cwd, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => process.kill(-child.pid));
  return /http:\S+/.exec((await once(child.stdout, 'data'))[0])[0];
}

test.serial(
  "the installed package serves a user's own reports, by its command and in each framework",
  async (t) => {
    const project = mkdtempSync(join(scratch, 'served-'));
    writeFileSync(join(project, 'package.json'), '{}');
    run(
      project,
      'npm',
      'install',
      tarball(),
      'knex',
      'express@5',
      'fastify@5',
      'hono@4',
      '@hono/node-server@1',
    );
    symlinkSync(resolve('node_modules/sqlite3'), join(project, 'node_modules/sqlite3'));
    cpSync('test/live/support/app', project, { recursive: true });
    t.regex(run(project, 'npx', 'knex-grinder', 'check', 'reports.mjs'), /no problems/);
    const browser = await launchChromium();
    t.teardown(() => browser.close());

    for (const [command, ...args] of [
      ['npx', 'knex-grinder', 'serve', 'reports.mjs', '--port', '0'],
      ...['express', 'fastify', 'hono'].map((framework) => [process.execPath, 'server.mjs', framework]),
    ]) {
      const url = await start(t, project, command, ...args);
      for (const width of [1280, 390]) {
        const page = await browser.newPage({ viewport: { width, height: 800 } });
        const messages = [];
        page.on('console', (message) => messages.push(message.text()));
        const follow = (role, name) =>
          Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).click()]);
        await page.goto(url);
        await follow('link', 'Parcels');
        await page.getByLabel('Heavy').check();
        await follow('button', 'Apply');
        await follow('link', 'Next');
        t.deepEqual(await page.locator('td').allTextContents(), ['5', '50', '2024-05-05'], url);
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          page.getByText('Download CSV').click(),
        ]);
        t.regex(
          readFileSync(await download.path(), 'utf8'),
          /^\ufeffid,weight,sent_on\r\n3,.*\r\n4,.*\r\n5,.*\r\n$/,
        );
        t.deepEqual(messages, []);
      }
      const post = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: '{"weight_lt":20}',
      };
      const { results } = await (await fetch(`${url.replace(/\/$/, '')}/parcels.json`, post)).json();
      t.deepEqual(results, [{ id: 1, weight: 10, sent_on: '2024-05-01' }]);
    }
  },
);

/** For each search client: how a program sends a body with it, and a query that only its engine has. */
const SEARCH_CLIENTS = {
  '@elastic/elasticsearch@8': {
    send: "await client.search({ index: 'a', ...body })",
    query: "{ knn: { field: 'v', query_vector: value('v'), filter: open } }",
  },
  '@opensearch-project/opensearch@3': {
    send: "await client.search({ index: 'a', body })",
    query:
      "{ hybrid: { queries: [search(['a']), { knn: { v: { vector: value('v'), k: 5, filter: open } } }] } }",
  },
};

for (const [specifier, { send, query }] of Object.entries(SEARCH_CLIENTS)) {
  test.serial(`with only ${specifier} beside it, a search body has that client's types`, (t) => {
    const project = mkdtempSync(join(scratch, 'search-'));
    writeFileSync(join(project, 'package.json'), '{}');
    run(project, 'npm', 'install', '--legacy-peer-deps', tarball(), specifier, '@types/node@20');
    t.false(existsSync(join(project, 'node_modules/knex')));
    const program = `
      import { Client } from '${specifier.replace(/@\d+$/, '')}';
      import { fields, placeholder, search, template, value } from 'knex-grinder/elasticsearch';
      import { lucene } from 'knex-grinder/text';

      const client = new Client({ node: 'http://localhost' });
      const open = fields({ age: 'integer' });
      const body = template({ query: ${query}, sort: [open], aggs: { a: { terms: { field: 'a', size: value('n') } } } }).grind('');
      ${send};
      lucene\`\${search(['a'])}\`;
      // @ts-expect-error no such key
      template({ qeury: open });
      // @ts-expect-error a condition where a leaf belongs
      template({ size: open });
      // @ts-expect-error no such key
      body.qeury;
      // @ts-expect-error a column is a name
      placeholder('a', { column: 5 });`;
    writeFileSync(join(project, 'program.mts'), program);
    const errors = tsc(['--strict', '--noEmit', '--module', 'nodenext', '--types', 'node', 'program.mts'], {
      cwd: project,
    });
    // The clients' own declarations need packages that they do not install.
    t.notRegex(errors, /^(program|node_modules.knex-grinder)/m);
  });
}
