import { Argument, type Sql } from '../../building/sql.js';
import { Filler } from '../../fill/filler.js';
import { isTooDeepToNest } from '../../fill/nesting.js';
import { copy } from '../../fill/reshape.js';
import { isBuilder } from '../../internals/builder.js';
import type { Fetched } from '../../run/executor.js';
import { countQuery } from '../count.js';
import { OWN, ResultSet } from '../result-set.js';
import { aliased } from '../select/select.js';
import type { AddedColumns } from './added-columns.js';
import { readsIndex } from './keyset-query.js';

// A page's own statement can compute the total. The query's shape decides how, never an earlier request.

export const TOTAL = `${OWN}total`;

/** A column of a page that holds the number of all rows. */
export interface TotalColumn {
  readonly cacheKey: string;
  build(filler: Filler): Sql;
}

/** The groups have all been computed before the page is cut, so counting them costs little. */
const WINDOW_TOTAL: TotalColumn = {
  cacheKey: 'window',
  build: (filler) => aliased('count(*) over ()', TOTAL, filler),
};

/** A window would read every row, where an index can serve the page and another the count. */
async function subqueryTotal(rows: ResultSet): Promise<TotalColumn | undefined> {
  // MySQL would run a subquery with `rand()` in it again for each row.
  if (rows.template.isRandom) return undefined;
  // The subquery binds each value a second time.
  const { maxBindings, request, driver } = rows.executor;
  if (rows.shape.bindingCount * 4 > maxBindings || isTooDeepToNest(request.bySite, driver)) return undefined;
  const { name, build } = await countQuery(rows);
  return {
    cacheKey: name,
    build(filler) {
      const count = build(filler.forDryRun());
      return aliased(
        new Argument(isBuilder(count) ? copy(count, [], { comments: [], listeners: [] }) : count),
        TOTAL,
        filler,
      );
    },
  };
}

/** Whether a page of this query would count by a window. Any other counts by a subquery. */
export const countsByWindow = (rows: ResultSet) =>
  rows.layout.hasKey ? !readsIndex(rows) : rows.layout.isSummary;

export const totalColumnOf = (rows: ResultSet) => (countsByWindow(rows) ? WINDOW_TOTAL : subqueryTotal(rows));

/** Reads the total from a page's first row. */
export function totalIn(fetched: Fetched, added: AddedColumns): number | undefined {
  const [row] = fetched.rows;
  const total = row && added.getter(TOTAL)(row);
  return total === undefined ? undefined : Number(total);
}
