// The time and the heap of an export. ROWS sets the sizes: ROWS=200000,2000000
import type { Knex } from 'knex';
import { template } from 'knex-grinder';
import { onEachDatabase } from './support/databases.js';
import { seedEvents } from './support/events.js';
import { measureExport } from './support/export.js';
import { figure, printTable } from './support/measure.js';

/** Past this, batches with no index to follow would take many minutes. */
const MOST_ROWS_WITHOUT_INDEX = 200_000;

const exportsOf = (db: Knex) => ({
  'By the key': template(db('events'), { key: 'id' }),
  'Sorted with no index': template(db('events').orderBy('amount'), { key: 'id' }),
  Groups: template(db('events').select('email').count('* as n').groupBy('email'), { key: 'email' }),
});

export async function stream(): Promise<void> {
  for (const size of (process.env.ROWS ?? '200000,2000000').split(',').map(Number)) {
    const lines: string[][] = [];
    await onEachDatabase(async (db, name) => {
      await seedEvents(db, size, false);
      for (const [i, [title, report]] of Object.entries(exportsOf(db)).entries()) {
        const inBatches = i === 0 || size <= MOST_ROWS_WITHOUT_INDEX;
        lines.push([
          name,
          title,
          inBatches ? await measureExport(report.stream(''), size) : 'Not run',
          await measureExport(report.stream('', { singleQuery: true }), size),
        ]);
      }
    });
    printTable(
      `An export of ${figure(size)} rows`,
      ['Database', 'Export', 'By default', 'With singleQuery'],
      lines,
    );
  }
}
