// One CommonJS build serves `import` and `require`, so a program never holds two copies of an error class.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { buildSync, transformSync } from 'esbuild';

const ENTRIES = ['index', 'clients/index', 'targets/elasticsearch/index', 'targets/text/index'];

const SHARED = 'shared-chunk-';

/** A few files load in a third of the time that two hundred do. esbuild shares code only between ES modules. */
function bundle() {
  const { outputFiles } = buildSync({
    entryPoints: ENTRIES.map((entry) => `src/${entry}.ts`),
    outdir: 'dist',
    chunkNames: `${SHARED}[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
    target: 'node20',
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    const { code } = transformSync(text, { format: 'cjs', platform: 'node', target: 'node20' });
    // esbuild's exports are getters, which would halve the speed of a call from one file to another.
    writeFileSync(path, path.includes(SHARED) ? `${code}module.exports = { ...module.exports };\n` : code);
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
