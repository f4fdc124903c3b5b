import { TemplateError } from '../errors.js';
import { AGGREGATES, unknownNameProblem } from '../placeholders/check-spec.js';
import { isHash } from '../request/input/hash.js';
import { parseUnpaged, type Report, type Total } from './report.js';

/** A sum that a number cannot hold exactly is text. An option that was not chosen has no total. */
export type Totals<Wanted> = {
  [Name in keyof Wanted]?: Wanted[Name] extends 'count'
    ? number
    : Wanted[Name] extends 'sum' | 'avg' | 'overall'
      ? number | string | null
      : unknown;
};

export async function totals(
  report: Report,
  params: unknown,
  wanted: Readonly<Record<string, Total>>,
): Promise<Record<string, unknown>> {
  const problem = isHash(wanted)
    ? unknownNameProblem('aggregate', Object.values(wanted), [...AGGREGATES, 'overall'])
    : "needs the columns and their aggregates: { total: 'sum' }";
  if (problem) throw new TemplateError(`totals() ${problem}`);
  const all = await report.fetchTotals(parseUnpaged(report, params), wanted);
  return Object.fromEntries(
    Object.keys(wanted)
      .filter((name) => name in all)
      .map((name) => [name, all[name]]),
  );
}
