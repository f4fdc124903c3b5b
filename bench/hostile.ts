import knex from 'knex';
import { ParamError } from 'knex-grinder';
import { exposed, HOSTILE, HOSTILE_BODIES } from '../test/support/hostile.js';
import { figure, median, printTable } from './support/measure.js';

/** One request to a new template: its time, the heap that it leaves before any collection, and how it ends. */
function attempt(
  client: string,
  params: unknown,
  adapt: (body: unknown) => unknown,
): [milliseconds: number, megabytes: number, outcome: string] {
  const report = exposed(knex({ client, useNullAsDefault: true, log: { warn() {} } }));
  gc!();
  const [heap, start] = [process.memoryUsage().heapUsed, performance.now()];
  let outcome = 'Answered';
  try {
    report.toSQL(adapt(params));
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    outcome = /limits\.\w+/.exec(error.message)?.[0] ?? 'Refused';
  }
  return [performance.now() - start, (process.memoryUsage().heapUsed - heap) / 2 ** 20, outcome];
}

export function hostile(): void {
  const unchanged = (params: unknown) => params;
  const requests = [
    ...Object.entries(HOSTILE).map(([name, make]) => [name, () => [unchanged, make()] as const] as const),
    ...Object.entries(HOSTILE_BODIES),
  ];
  const rows = requests.map(([name, make]) => {
    const [adapt, body] = make();
    // Through JSON, as a body would come, so that no text is left in pieces for the request to join.
    const params: unknown = JSON.parse(JSON.stringify(body));
    const attempts = ['pg', 'sqlite3', 'mysql2', 'pg', 'sqlite3'].map((client) =>
      attempt(client, params, adapt),
    );
    const [times, sizes] = [attempts.map(([time]) => time), attempts.map(([, size]) => size)];
    return [
      name,
      attempts[0]![2],
      `${figure(median(times))} ms`,
      `${figure(Math.max(...times))} ms`,
      `${figure(Math.max(...sizes))} MB`,
    ];
  });
  printTable('Costly requests', ['Request', 'Outcome', 'Median', 'Slowest', 'Heap'], rows);
}
