import { nullsComeFirst } from '../fill/fill-order.js';
import type { SortTerm } from '../fill/fill-order.js';
import type { Job } from '../fill/job.js';
import { joinSql } from '../sql.js';
import type { Sql } from '../sql.js';

/** Some of the rows after a cursor: those that tie with it in the first `pinned` sorts and pass it in the next. */
export interface Stretch {
  readonly condition: Sql;
  readonly pinned: number;
}

/**
 * The rows after a cursor as stretches, in order. Each is one range of an index on the sort, which a single
 * condition with ORs and NULL tests in it is not. A NULL in `values` is `null`.
 */
export function stretchesAfter(
  terms: readonly SortTerm[],
  values: readonly (Sql | null)[],
  job: Job,
): Stretch[] {
  const ties = terms.map(({ expression }, i): Sql =>
    values[i] ? [expression, ' = ', values[i]] : [expression, ' is null'],
  );
  const stretches = terms.map((term, pinned) => {
    const { expression, descending } = term;
    const value = values[pinned];
    const beyond: Sql[] = value ? [[expression, descending ? ' < ' : ' > ', value]] : [];
    const nullsFirst = nullsComeFirst(term, job);
    if (value && !nullsFirst) beyond.push([expression, ' is null']);
    if (!value && nullsFirst) beyond.push([expression, ' is not null']);
    return beyond.map((last) => ({ condition: joinSql([...ties.slice(0, pinned), last], ' and '), pinned }));
  });
  return stretches.reverse().flat();
}

/** Stretches that follow one another, as one. */
export function merged(stretches: readonly Stretch[]): Stretch[] {
  if (stretches.length < 2) return [...stretches];
  const conditions = stretches.map(({ condition }) => ['(', condition, ')']);
  return [{ condition: ['(', joinSql(conditions, ' or '), ')'], pinned: 0 }];
}

/**
 * The same rows in fewer queries: one range of the index from the cursor's first value on. It passes over the
 * rows that tie with the cursor, so it suits only when those are few.
 */
export function fromFirstValue(
  stretches: readonly Stretch[],
  { expression, descending }: SortTerm,
  value: Sql,
): Stretch[] {
  const end = stretches.findIndex(({ pinned }) => pinned === 0) + 1;
  const [{ condition }] = merged(stretches.slice(0, end)) as [Stretch];
  return [
    { condition: [expression, descending ? ' <= ' : ' >= ', value, ' and ', condition], pinned: 0 },
    ...stretches.slice(end),
  ];
}
