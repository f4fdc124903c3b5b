import type { Aggregate } from '../conditions/field.js';
import { TemplateError } from '../errors.js';
import type { Row } from '../knex/executor.js';
import { fetchTotals } from '../knex/results/totals.js';
import { AGGREGATES, strayProblem } from '../placeholders/check-spec.js';
import { isHash } from '../request/input/hash.js';
import { Report } from './report.js';

export function totals(
  report: Report,
  params: unknown,
  wanted: Readonly<Record<string, Aggregate>>,
): Promise<Row> {
  const problem = isHash(wanted)
    ? strayProblem('aggregate', Object.values(wanted), AGGREGATES)
    : "needs the columns and their aggregates: { total: 'sum' }";
  if (problem) throw new TemplateError(`totals() ${problem}`);
  return fetchTotals(report.rowsOf(report.parseUnpaged(params)), wanted);
}
