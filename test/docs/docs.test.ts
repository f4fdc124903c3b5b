import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import test from 'ava';
import { examplesOf, withAssertions } from '../support/manual.js';
import { tsc } from '../support/tsc.js';

// Within the project, so that the examples find the package by its name.
const FOLDER = 'test/docs/generated';
const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const OPEN = "import { openDatabase } from '../../../examples/data.js';\nconst db = await openDatabase();";

/** What a page defines, but cannot itself call without clutter. */
const CALLS = {
  'docs/recipes.md': `
    const server = app.listen(0, '127.0.0.1');
    await new Promise((ready) => server.once('listening', ready));
    const url = 'http://127.0.0.1:' + (server.address() as { port: number }).port + '/sales?';
    assert.match(await (await fetch(url + 'store_id=7&per_page=1')).text(), /"store_id":7/);
    assert.equal((await fetch(url + 'store_id=x')).status, 400);
    server.close().closeAllConnections();`,
};

const fileOf = (page) => join(FOLDER, `${basename(page, '.md')}.ts`);
const withExamples = PAGES.filter(examplesOf);

test.before(() => {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(
    join(FOLDER, 'tsconfig.json'),
    JSON.stringify({ extends: '../../../tsconfig.json', include: ['*.ts'] }),
  );
  for (const page of withExamples) {
    const code = withAssertions(examplesOf(page));
    writeFileSync(
      fileOf(page),
      page === 'README.md' ? code : [OPEN, code, CALLS[page], 'await db.destroy();'].join('\n'),
    );
  }
});

test.after.always(() => rmSync(FOLDER, { recursive: true, force: true }));

test.serial('the examples compile', (t) => {
  t.is(tsc(['--project', FOLDER]), '');
});

for (const page of withExamples) {
  test.serial(`the examples of ${page} give their results`, (t) =>
    t.notThrowsAsync(promisify(execFile)(process.execPath, ['--import=tsx', fileOf(page)])),
  );
}

const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads somewhere', (t) => {
  for (const page of PAGES) {
    for (const [link, path, anchor] of readFileSync(page, 'utf8').matchAll(
      /\]\(([\w./-]*)(?:#([\w-]+))?\)/g,
    )) {
      const target = path ? join(dirname(page), path) : page;
      t.true(existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)), `${page}: ${link}`);
    }
  }
});
