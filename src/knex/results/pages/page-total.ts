import { Argument, type Sql } from '../../building/sql.js';
import { Filler } from '../../fill/filler.js';
import { copy } from '../../fill/reshape.js';
import { isBuilder } from '../../internals/builder.js';
import type { Fetched } from '../../run/executor.js';
import { countQuery } from '../count.js';
import { OWN, ResultSet } from '../result-set.js';
import { aliased } from '../select/select.js';
import type { AddedColumns } from './added-columns.js';
import type { PageStrategy } from './strategy.js';

export const TOTAL = `${OWN}total`;

/** A column of a page that holds the number of all rows. */
export interface TotalColumn {
  /** That of the subquery, if it is one. */
  readonly key?: unknown;
  build(filler: Filler): Sql;
}

/** Returns `undefined` unless the page's own statement counts. */
export async function totalColumnOf(
  rows: ResultSet,
  { total }: PageStrategy,
  max: number | undefined,
): Promise<TotalColumn | undefined> {
  if (total === 'window') return { build: (filler) => aliased('count(*) over ()', TOTAL, filler) };
  if (total !== 'subquery') return undefined;
  const { key, build } = await countQuery(rows, max);
  return {
    key,
    build(filler) {
      const count = build(filler.forDryRun());
      const subquery = isBuilder(count) ? copy(count, [], { comments: [], listeners: [] }) : count;
      return aliased(new Argument(subquery), TOTAL, filler);
    },
  };
}

/** Reads the total from a page's first row. */
export function totalIn(fetched: Fetched, added: AddedColumns): number | undefined {
  const [row] = fetched.rows;
  const total = row && added.getter(TOTAL)(row);
  return total === undefined ? undefined : Number(total);
}
