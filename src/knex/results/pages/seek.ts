import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { Dialect } from '../../dialects/dialect.js';
import { nullsComeFirst, type SortTerm } from '../../fill/fill-order.js';

/** Some of the rows after a cursor: those that tie with it in the first `pinned` sorts and pass it in the next. */
export interface IndexRange {
  readonly condition: Sql;
  readonly pinned: number;
}

/**
 * The rows after a cursor as stretches, in order. Each is one range of an index on the sort, which a single
 * condition with ORs and NULL tests in it is not. A NULL in `values` is `null`.
 */
export function rangesAfter(
  terms: readonly SortTerm[],
  values: readonly (Sql | null)[],
  dialect: Dialect,
): IndexRange[] {
  const ties = terms.map(({ expression }, i): Sql =>
    values[i] ? sql`${expression} = ${values[i]}` : [expression, dialect.paging.isNull],
  );
  const ranges = terms.map((term, pinned) => {
    const { expression, descending } = term;
    const value = values[pinned];
    const beyond: Sql[] = value ? [[expression, descending ? ' < ' : ' > ', value]] : [];
    const nullsFirst = nullsComeFirst(term, dialect);
    if (value && !nullsFirst) beyond.push([expression, dialect.paging.isNull]);
    if (!value && nullsFirst) beyond.push(sql`${expression} is not null`);
    return beyond.map((last) => ({ condition: joinSql([...ties.slice(0, pinned), last], ' and '), pinned }));
  });
  return ranges.reverse().flat();
}

/** Stretches that follow one another, as one. */
export function merged(ranges: readonly IndexRange[]): IndexRange[] {
  if (ranges.length < 2) return [...ranges];
  const conditions = ranges.map(({ condition }) => ['(', condition, ')']);
  return [{ condition: sql`(${joinSql(conditions, ' or ')})`, pinned: 0 }];
}

/** The rows of a stretch that are also in another. */
export const narrowed = ({ condition, pinned }: IndexRange, other: IndexRange): IndexRange => ({
  condition: sql`${condition} and ${other.condition}`,
  pinned,
});

/**
 * The same rows in fewer queries: one range of the index from the cursor's first value on. It passes over the
 * rows that tie with the cursor, so it suits only when those are few.
 */
export function fromFirstValue(
  ranges: readonly IndexRange[],
  { expression, descending }: SortTerm,
  value: Sql,
): IndexRange[] {
  const end = ranges.findIndex(({ pinned }) => pinned === 0) + 1;
  const [{ condition }] = merged(ranges.slice(0, end)) as [IndexRange];
  return [
    { condition: sql`${expression}${descending ? ' <= ' : ' >= '}${value} and ${condition}`, pinned: 0 },
    ...ranges.slice(end),
  ];
}
