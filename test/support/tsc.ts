import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** Gives what the compiler has to say, which is nothing if all is well. */
export function tsc(args, options = {}) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [compiler, ...args], {
    encoding: 'utf8',
    ...options,
  });
  return stdout + stderr + (status === 0 ? '' : `exit status ${status}`);
}
