#!/usr/bin/env node
import uniqBy from 'lodash/uniqBy.js';
import { GrinderError, ParamError } from '../errors.js';
import { servableOf } from '../servable.js';
import type { Reports } from '../server/options.js';
import { listReports } from '../server/reports.js';
import { HELP, parseCommand, UsageError, type Command } from './arguments.js';
import { check } from './check.js';
import { loadReports } from './load.js';
import { OutputClosed, print, withoutControls } from './output.js';
import { run } from './run.js';
import { serve } from './serve.js';

const EXIT = { done: 0, failed: 1, wrongUse: 2 };

/** A pool waits for its queries, and one that was given up may run for long. */
const MOST_CLOSING_MS = 3_000;

async function perform(command: Exclude<Command, { name: 'help' }>, reports: Reports): Promise<number> {
  if (command.name === 'check') return (await check(reports, command.indexes)) ? EXIT.done : EXIT.failed;
  await (command.name === 'run' ? run(reports, command) : serve(reports, command.port));
  return EXIT.done;
}

async function main(args: string[]): Promise<number> {
  const command = parseCommand(args);
  if (command.name === 'help') return print(HELP).then(() => EXIT.done);
  const reports = await loadReports(command.module);
  const pools = listReports(reports).map(({ template }) => servableOf(template)!.pool);
  try {
    return await perform(command, reports);
  } finally {
    const closing = Promise.allSettled(uniqBy(pools, ({ id }) => id).map((pool) => pool.close()));
    await Promise.race([closing, new Promise((resolve) => setTimeout(resolve, MOST_CLOSING_MS))]);
  }
}

/** Prints what went wrong, and returns the exit code. */
function explain(error: unknown): number {
  if (error instanceof OutputClosed) return EXIT.done;
  if (error instanceof UsageError) console.error(`${error.message}\nSee knex-grinder --help`);
  else if (error instanceof ParamError)
    for (const { message } of error.issues) console.error(withoutControls(message));
  // An error with a code is the database's or the system's, and its stack says nothing. Any other is in the module.
  else if (error instanceof GrinderError || (error instanceof Error && 'code' in error && error.message))
    console.error(error.message);
  else console.error(error);
  return error instanceof UsageError || error instanceof ParamError ? EXIT.wrongUse : EXIT.failed;
}

// `print` gets the same errors.
process.stdout.on('error', () => undefined);
// The module may hold other connections or timers, which would keep the process alive.
void main(process.argv.slice(2))
  .catch(explain)
  .then((code) => process.stderr.write('', () => process.exit(code)));
