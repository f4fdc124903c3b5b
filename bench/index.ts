// npm run bench [-- the names of some parts]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { compile, others } from './compile.js';
import { concurrent } from './concurrent.js';
import { cursors } from './cursors.js';
import { engines } from './engines.js';
import { expert } from './expert.js';
import { growth, memory } from './growth.js';

import { hostile } from './hostile.js';
import { loading } from './loading.js';
import { relations } from './relations.js';
import { rows } from './rows.js';
import { fullText } from './search.js';
import { served } from './served.js';
import { stream } from './stream.js';
import { tables } from './tables.js';

const PARTS: Record<string, () => unknown> = {
  expert,
  search: fullText,
  rows,
  concurrent,
  tables,
  stream,
  served,
  engines,
  compile,
  others,
  relations,
  loading,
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
