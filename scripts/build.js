// One CommonJS build serves `import` and `require`, so a program never holds two copies of an error class.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
writeFileSync('dist/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
