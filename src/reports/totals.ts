import pickBy from 'lodash/pickBy.js';
import type { Aggregate } from '../conditions/field.js';
import { TemplateError } from '../errors.js';
import { fetchOverall, forOverall } from '../knex/results/overall.js';
import { fetchTotals } from '../knex/results/totals.js';
import type { Row } from '../knex/run/executor.js';
import { AGGREGATES, unknownNameProblem } from '../placeholders/check-spec.js';
import { isHash } from '../request/input/hash.js';
import { Report } from './report.js';

/** What `totals()` makes of a column: an aggregate of its values, or with `overall` its own aggregate with no grouping. */
export type Total = Aggregate | 'overall';

export async function totals(
  report: Report,
  params: unknown,
  wanted: Readonly<Record<string, Total>>,
): Promise<Row> {
  const problem = isHash(wanted)
    ? unknownNameProblem('aggregate', Object.values(wanted), [...AGGREGATES, 'overall'])
    : "needs the columns and their aggregates: { total: 'sum' }";
  if (problem) throw new TemplateError(`totals() ${problem}`);
  const request = report.parseUnpaged(params);
  const rows = report.rowsOf(request);
  const names = Object.keys(wanted);
  const ungrouped = names.filter((name) => wanted[name] === 'overall');
  const overall =
    ungrouped.length > 0 ? await fetchOverall(report.rowsOf(forOverall(request, rows)), ungrouped) : {};
  const all = {
    ...overall,

    ...(await fetchTotals(
      rows,
      pickBy(wanted, (total) => total !== 'overall'),
    )),
  };
  return Object.fromEntries(names.filter((name) => name in all).map((name) => [name, all[name]]));
}
