// One CommonJS build serves `import` and `require`, so a program never holds two copies of an error class.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { buildSync, transformSync } from 'esbuild';

const ENTRIES = ['index', 'clients/index', 'targets/elasticsearch/index', 'targets/text/index'];

/**
 * Left to esbuild, each call into a shared file would go through a getter, at half the speed. And a function of
 * lodash's is loaded by its first call, as most programs never need the dearest.
 */
function withRequires(text) {
  return text
    .replace(/^import (\{[^}]*\}) from (".*");$/gm, (_line, names, file) => {
      return `const ${names.replaceAll(' as ', ': ')} = require(${file});`;
    })
    .replace(/^import (\w+) from ("lodash\/.*");$/gm, 'var $1 = (...args) => ($1 = require($2))(...args);');
}

/** A few files load in a third of the time that two hundred do. esbuild shares code only between ES modules. */
function bundle() {
  const { outputFiles } = buildSync({
    entryPoints: ENTRIES.map((entry) => `src/${entry}.ts`),
    outdir: 'dist',
    chunkNames: 'shared/[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
    target: 'node20',
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(
      path,
      transformSync(withRequires(text), { format: 'cjs', platform: 'node', target: 'node20' }).code,
    );
  }
}

function declare() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
}

const sources = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => `src/${file}`);
const hash = createHash('sha256');
for (const file of [...sources.sort(), 'tsconfig.json', 'tsconfig.build.json', 'scripts/build.js'])
  hash.update(file).update(readFileSync(file));
// Only cursors need `crypto`, and a browser makes none.
const settings = { type: 'commonjs', sideEffects: false, browser: { crypto: false } };
const manifest = `${JSON.stringify({ ...settings, builtFrom: hash.digest('hex') })}\n`;

// npm prepares a package twice when it installs it from git, and once more for each folder that links to it.
if (!existsSync('dist/package.json') || readFileSync('dist/package.json', 'utf8') !== manifest) {
  rmSync('dist', { recursive: true, force: true });
  declare();
  bundle();
  writeFileSync('dist/package.json', manifest);
}
