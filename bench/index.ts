// npm run bench [-- compile others end-to-end growth cursors memory]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { compile, others } from './compile.js';
import { cursors } from './cursors.js';
import { endToEnd } from './end-to-end.js';
import { growth, memory } from './growth.js';

import { hostile } from './hostile.js';

const PARTS: Record<string, () => unknown> = {
  compile,
  others,
  'end-to-end': endToEnd,
  growth,
  cursors,
  memory,
  hostile,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`There is no benchmark ${unknown}; use ${Object.keys(PARTS).join(', ')}`);

if (names.length === 1) {
  await PARTS[names[0]!]!();
} else {
  console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}`);
  // A process each, so that what one part taught the JIT does not colour the next.
  for (const name of names)
    execFileSync(process.execPath, [...process.execArgv, process.argv[1]!, name], { stdio: 'inherit' });
}
