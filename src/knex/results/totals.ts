import type { Aggregate } from '../../conditions/field.js';
import { TemplateError } from '../../errors.js';
import type { Executor, Row } from '../executor.js';
import { sourceOf } from '../paging/source.js';
import { mayNeedRenaming, uniqueNames } from '../paging/survey.js';
import type { Sql } from '../sql.js';
import { selectAs } from './count.js';
import { OWN } from './pages/cells.js';
import { findResultColumn, toNumberIfExact } from './result-column.js';

/** An aggregate of each named result column, over all the rows, in one query. */
export async function fetchTotals(
  executor: Executor,
  wanted: Readonly<Record<string, Aggregate>>,
): Promise<Row> {
  const totals: { name: string; aggregate: Aggregate; column: Sql }[] = [];
  for (const [name, aggregate] of Object.entries(wanted)) {
    const column = await findResultColumn(executor, name);
    if (column === undefined)
      throw new TemplateError(`totals() cannot find ${name} among the query's result columns`);
    if (column !== 'absent') totals.push({ name, aggregate, column });
  }
  if (totals.length === 0) return {};
  const names = mayNeedRenaming(executor) ? await uniqueNames(executor) : undefined;
  const { rows } = await executor.fetch({
    name: `totals ${JSON.stringify([wanted, names])}`,
    build(filler) {
      const query = sourceOf(filler).derived(true, names);
      totals.forEach(({ aggregate, column }, i) =>
        selectAs(query, [`${aggregate}(`, column, ')'], `${OWN}${i}`, filler),
      );
      return query;
    },
  });
  const valueOf = (aggregate: Aggregate, value: unknown) =>
    aggregate === 'avg' && value !== null
      ? Number(value)
      : aggregate === 'min' || aggregate === 'max'
        ? value
        : toNumberIfExact(value);
  return Object.fromEntries(
    totals.map(({ name, aggregate }, i) => [name, valueOf(aggregate, rows[0]![`${OWN}${i}`])]),
  );
}
