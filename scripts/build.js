// One CommonJS build serves `import` and `require`, so a program never holds two copies of an error class.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'rolldown';

const ENTRIES = [
  'index',
  'clients/index',
  'targets/elasticsearch/index',
  'targets/text/index',
  'server/index',
  'cli/main',
];

/** A few files load in a third of the time that two hundred do. */
function bundle() {
  return build({
    input: Object.fromEntries([...ENTRIES, 'errors'].map((entry) => [entry, `src/${entry}.ts`])),
    external: /^(lodash|csv-stringify)\//,
    platform: 'node',
    // A field that the constructor sets need not be defined before that too.
    transform: {
      target: 'node20',
      assumptions: { setPublicClassFields: true },
      typescript: { removeClassFieldsWithoutInitializer: true },
    },
    output: {
      dir: 'dist',
      format: 'cjs',
      chunkFileNames: 'shared/[hash].js',
      esModule: true,
      // A shared chunk exports getters, which V8 reads slowly. None of its exports changes after it has loaded.
      footer: ({ isEntry }) => (isEntry ? '' : 'module.exports = { ...exports };'),
      comments: false,
    },
  });
}

/**
 * The clients entry again, as ES modules, from which a bundler can leave out what a browser does not use. Node never loads
 * these. Their error classes are those of the CommonJS build, so a bundled server has one copy too.
 */
function writeModules() {
  const errors = { id: resolve('dist/errors.js'), external: 'relative' };
  return build({
    input: 'src/clients/index.ts',
    plugins: [{ name: 'errors', resolveId: (source) => (source.endsWith('/errors.js') ? errors : null) }],
    transform: { target: 'es2022' },
    output: {
      dir: 'dist/modules',
      format: 'esm',
      preserveModules: true,
      preserveModulesRoot: 'src',
      entryFileNames: '[name].mjs',
      comments: false,
    },
  });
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
  await bundle();
  await writeModules();
  writeFileSync('dist/package.json', manifest);
}
