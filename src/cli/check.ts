import type { Reports } from '../server/options.js';
import { listReports } from '../server/reports.js';
import { print, withoutControls } from './output.js';

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Prints each problem as a compiler would. Returns whether there was no error. */
export async function check(reports: Reports, indexes: boolean): Promise<boolean> {
  const all = listReports(reports);
  const counts = { error: 0, warning: 0 };
  for (const { name, template } of all) {
    for (const { location, severity, code, message } of await template.check({ indexes })) {
      counts[severity]++;
      await print(`${withoutControls(`${location}: ${severity} ${code} in ${name}: ${message}`)}\n`);
    }
  }
  const found =
    counts.error + counts.warning === 0
      ? 'no problems'
      : `${counted(counts.error, 'error')}, ${counted(counts.warning, 'warning')}`;
  await print(`Checked ${counted(all.length, 'report')}: ${found}\n`);
  return counts.error === 0;
}
