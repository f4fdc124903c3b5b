import range from 'lodash/range.js';
import type { Job } from '../fill/job.js';
import type { Builder } from '../internals.js';
import { copy, derive, DERIVED } from '../reshape.js';
import { execute, quoteOwn } from './execute.js';

const NO_BEARING_ON_COUNT = ['order', 'limit', 'offset', 'lock', 'waitMode', 'as'];

/** For each result column, whether the database can sort by it. It asks where the query does not show. */
export async function surveyColumns(query: Builder, job: Job): Promise<boolean[]> {
  const { dialect } = job;
  const { width } = job.blueprint.outlook!;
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

/** The number of rows that the query gives, before its own LIMIT and OFFSET. */
export async function countRows(query: Builder, job: Job): Promise<number> {
  const { dialect } = job;
  const { mayRepeatNames, isRowByRow, isUnion } = job.blueprint.outlook!;
  const total = job.fragment(`count(*)${dialect.aliasKeyword}${quoteOwn(query, 'total')}`).asRaw();
  const bare = copy(query, NO_BEARING_ON_COUNT);
  let counted = derive(bare, []);
  if (isRowByRow && !isUnion && mayRepeatNames && !dialect.repeatsNamesInSubquery) {
    counted = copy(bare, ['columns']);
  } else if (mayRepeatNames && !dialect.repeatsNamesInSubquery) {
    // A CTE can rename the columns that a derived table would refuse.
    const names = (await surveyColumns(query, job)).map((_, i) => `c${i}`);
    const body = copy(bare, ['with'], { method: 'select', comments: [] });
    counted = copy(counted, ['table']).with(DERIVED, names, body).from(DERIVED);
  }
  const { rows } = await execute(counted.select(total), dialect);
  return Number(rows[0]!.total);
}
