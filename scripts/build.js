// One CommonJS build serves `import` and `require`, so a program never holds two copies of an error class.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

const sources = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => `src/${file}`);
const hash = createHash('sha256');
for (const file of [...sources.sort(), 'tsconfig.json', 'tsconfig.build.json'])
  hash.update(file).update(readFileSync(file));
// Only cursors need `crypto`, and a browser makes none.
const settings = { type: 'commonjs', sideEffects: false, browser: { crypto: false } };
const manifest = `${JSON.stringify({ ...settings, builtFrom: hash.digest('hex') })}\n`;

// npm prepares a package twice when it installs it from git, and once more for each folder that links to it.
if (!existsSync('dist/package.json') || readFileSync('dist/package.json', 'utf8') !== manifest) {
  rmSync('dist', { recursive: true, force: true });
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
  writeFileSync('dist/package.json', manifest);
}
