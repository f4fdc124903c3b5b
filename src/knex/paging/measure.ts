import range from 'lodash/range.js';
import type { Filler } from '../fill/filler.js';
import { clausesOf } from '../internals.js';
import type { Builder } from '../internals.js';
import { copy, derive, DERIVED } from '../reshape.js';
import { commonTable } from '../statements.js';
import { execute, quoteOwn } from './execute.js';
import type { Row } from './execute.js';

const NO_BEARING_ON_COUNT = ['order', 'limit', 'offset', 'lock', 'waitMode', 'as'];

/** For each result column, whether the database can sort by it. It asks where the query does not show. */
export async function surveyColumns(query: Builder, filler: Filler): Promise<boolean[]> {
  const { dialect } = filler;
  const { width } = filler.template.layout!;
  if (width !== undefined && !dialect.isSortable) return range(width).map(() => true);
  const bare = copy(query, NO_BEARING_ON_COUNT);
  // In a subquery, columns of the same name are renamed and so can be counted.
  const probe = dialect.factsOf
    ? bare.limit(0)
    : (dialect.repeatsNamesInSubquery ? derive(bare, []) : bare).limit(1);
  const { rows, facts } = await execute(probe, dialect);
  return (
    facts?.map((column) => dialect.isSortable?.(column) ?? true) ?? Object.keys(rows[0] ?? {}).map(() => true)
  );
}

/**
 * `select * from (query)`, for a query that may repeat a column's name. Where a derived table would refuse that,
 * a CTE renames the later ones as SQLite does by itself: `id`, `id:1`. The builder comes in a list, since a promise
 * would run it.
 */
export async function deriveAny(query: Builder, filler: Filler): Promise<[Builder]> {
  const { dialect } = filler;
  const derived = derive(query, []);
  if (!filler.template.layout!.mayRepeatNames || dialect.repeatsNamesInSubquery || !dialect.factsOf)
    return [derived];
  const { facts = [] } = await execute(copy(query).limit(0), dialect);
  const names = facts.map(({ name }) => String(name));
  const isFirst = (name: string, i: number) =>
    names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === i;
  if (names.every(isFirst)) return [derived];

  const columns = names.map((name, i) =>
    filler.fragment(quoteOwn(query, isFirst(name, i) ? name : `${name}:${i}`)),
  );
  const body = copy(query, ['with', 'as'], { method: 'select', comments: [] });
  clausesOf(derived).statements.push(commonTable(DERIVED, columns, body));
  return [derived.from(DERIVED)];
}

/** Undoes that renaming. Of the columns of one name the last wins, as it does in any row. */
export function mergeRenamed(row: Row): void {
  for (const key of Object.keys(row)) {
    const name = /^(.*):\d+$/.exec(key)?.[1];
    if (name === undefined || !(name in row)) continue;
    row[name] = row[key];
    delete row[key];
  }
}

/** The number of rows that the query gives, before its own LIMIT and OFFSET. */
export async function countRows(query: Builder, filler: Filler): Promise<number> {
  const { dialect } = filler;
  const { mayRepeatNames, isRowByRow, isUnion } = filler.template.layout!;
  const total = filler.fragment(`count(*)${dialect.aliasKeyword}${quoteOwn(query, 'total')}`).asRaw();
  const bare = copy(query, NO_BEARING_ON_COUNT);
  const dropsColumns = isRowByRow && !isUnion && mayRepeatNames && !dialect.repeatsNamesInSubquery;
  const [counted] = dropsColumns ? [copy(bare, ['columns'])] : await deriveAny(bare, filler);
  const { rows } = await execute(counted.select(total), dialect);
  return Number(rows[0]!.total);
}
