import { execFileSync } from 'node:child_process';
import { figure, median, printTable } from './support/measure.js';

const TIMED = `['knex', 'knex-grinder'].map((name) => {
  const start = performance.now();
  require(name);
  return performance.now() - start;
}).join()`;

export function loading(): void {
  const runs = Array.from({ length: 15 }, () =>
    execFileSync(process.execPath, ['--input-type=commonjs', '--print', TIMED], { encoding: 'utf8' })
      .split(',')
      .map(Number),
  );
  const times = [0, 1].map((i) => `${figure(median(runs.map((run) => run[i]!)))} ms`);
  printTable('Loading', ['Knex', 'knex-grinder, after it'], [times]);
}
