import type { Aggregate } from '../conditions/field.js';
import { TemplateError } from '../errors.js';
import type { Engine } from '../knex/engine.js';
import { Executor, type Row } from '../knex/executor.js';
import { countRows } from '../knex/results/count.js';
import { asSelectTemplate, ResultSet } from '../knex/results/result-set.js';
import { fetchTotals } from '../knex/results/totals.js';
import type { RunOptions } from '../method-options.js';
import { AGGREGATES, strayProblem } from '../placeholders/check-spec.js';
import { isHash } from '../request/input/hash.js';
import type { RequestParser } from '../request/parser.js';

/** The rows of a request, whose paging keys are skipped. */
function rowsFor(
  method: string,
  parser: RequestParser,
  engine: Engine,
  params: unknown,
  { transaction }: RunOptions,
): ResultSet {
  const template = asSelectTemplate(engine.template, method);
  return new ResultSet(
    template,
    new Executor(engine, parser.parse(params, { purpose: 'summary' }), transaction),
  );
}

export function count(
  parser: RequestParser,
  engine: Engine,
  params: unknown,
  options: RunOptions,
): Promise<number> {
  return countRows(rowsFor('count', parser, engine, params, options));
}

export function totals(
  parser: RequestParser,
  engine: Engine,
  params: unknown,
  wanted: Readonly<Record<string, Aggregate>>,
  options: RunOptions,
): Promise<Row> {
  const problem = isHash(wanted)
    ? strayProblem('aggregate', Object.values(wanted), AGGREGATES)
    : "needs the columns and their aggregates: { total: 'sum' }";
  if (problem) throw new TemplateError(`totals() ${problem}`);
  return fetchTotals(rowsFor('totals', parser, engine, params, options), wanted);
}
