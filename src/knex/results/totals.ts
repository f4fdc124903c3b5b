import type { Aggregate } from '../../conditions/field.js';
import { TemplateError } from '../../errors.js';
import { toNumberIfExact } from '../../values/number.js';
import { sql, type Sql } from '../building/sql.js';
import { openAggregate } from '../dialects/parts/grammar.js';
import type { Row } from '../run/executor.js';
import { DerivedTable } from './derived-table.js';
import { findResultColumn } from './result-column.js';
import { OWN, ResultSet } from './result-set.js';
import { addColumns, aliased } from './select/select.js';

function toTotal(aggregate: Aggregate, value: unknown): unknown {
  if (aggregate === 'min' || aggregate === 'max' || value === null) return value;
  return aggregate === 'avg' ? Number(value) : toNumberIfExact(value);
}

/** An aggregate of each named result column, over all the rows, in one query. */
export async function fetchTotals(
  rows: ResultSet,
  wanted: Readonly<Record<string, Aggregate>>,
): Promise<Row> {
  const totals: { name: string; aggregate: Aggregate; column: Sql }[] = [];
  for (const [name, aggregate] of Object.entries(wanted)) {
    const column = await findResultColumn(rows, { text: name, spelling: 'bound' });
    if (column === undefined)
      throw new TemplateError(`totals() cannot find ${name} among the query's result columns`);
    if (column !== 'absent') totals.push({ name, aggregate, column });
  }
  if (totals.length === 0) return {};
  const table = await DerivedTable.of(rows);
  const fetched = await rows.executor.fetch({
    key: ['totals', wanted, table],
    build(filler) {
      const columns = totals.map(({ aggregate, column }, i) =>
        aliased(sql`${openAggregate(aggregate, rows.dialect.grammar)}${column})`, OWN + i, filler),
      );
      return addColumns(table.from(filler), columns, filler);
    },
  });
  return Object.fromEntries(
    totals.map(({ name, aggregate }, i) => [name, toTotal(aggregate, fetched.rows[0]?.[OWN + i])]),
  );
}
