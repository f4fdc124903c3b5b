import { PAGING_KEYS } from '../contract/keys.js';
import { batchesOf } from '../server/exports/rows.js';
import type { Reports } from '../server/options.js';
import { checkReports, sourceOf } from '../server/reports.js';
import { UsageError, type Command } from './arguments.js';
import { WRITERS } from './formats.js';
import { print, Progress } from './output.js';

/** Prints all the rows, or one page if the query has a paging key. */
export async function run(reports: Reports, command: Command & { name: 'run' }): Promise<void> {
  const all = checkReports(reports);
  const report = all.get(command.report);
  if (!report)
    throw new UsageError(
      `There is no report ${command.report}. The module has ${[...all.keys()].join(', ')}`,
    );
  const source = sourceOf(report.template, report);
  const params = new URLSearchParams(command.query);
  async function* onePage(own: URLSearchParams) {
    yield* (await source.template.page(own, { count: false })).results;
  }
  const isPaged = source.reservedKeys(...PAGING_KEYS).some((key) => params.get(key));

  const progress = new Progress();
  async function* counted() {
    for await (const batch of batchesOf(report!, source, params, isPaged ? onePage : undefined)) {
      progress.add(batch.rows.length);
      yield batch;
    }
  }
  try {
    for await (const text of WRITERS[command.format](counted(), source.timeZone)) {
      if (process.stdout.isTTY) progress.clear();
      await print(text);
    }
  } finally {
    progress.stop();
  }
}
