import { Bound } from '../../building/sql.js';
import { NoteKey } from '../../cache/notes.js';
import type { Dialect } from '../../dialects/dialect.js';
import type { EncodedValue } from '../../dialects/parts/paging.js';
import type { SortTerm } from '../../fill/fill-order.js';
import { isTransacting } from '../../internals/client.js';
import type { Fetched, Variant } from '../../run/executor.js';
import { fetchStarredColumns } from '../columns.js';
import { DerivedTable } from '../derived-table.js';
import { ResultSet } from '../result-set.js';
import { addColumns } from '../select/select.js';
import { KeysetQuery, keysQuery, mayBeStarred, reversed, type KeysetSchema } from './keyset-query.js';
import { withFreshSchema, withOffset, type FetchedRows, type PageShape } from './page-query.js';
import { fromFirstValue, merged, narrowed, rangesAfter, type IndexRange } from './seek.js';
import { SortValueReader } from './sort-values.js';
import type { PageStrategy } from './strategy.js';

// Pages of a query that has a `key`. Each row comes with its sort values, from which cursors are made.

/** Each page's response is checked against it. */
const REFINEMENTS = new NoteKey<KeysetSchema['refinements']>();
/** If a table loses or gains a column that matters here, the page fails, and this is forgotten. */
const STARRED = new NoteKey<KeysetSchema['starred']>();

async function schemaOf(rows: ResultSet, strategy: PageStrategy): Promise<KeysetSchema> {
  const { executor, layout, shape } = rows;
  const needsStarred = layout.starred.length > 0 && shape.sorts.some(mayBeStarred);
  const remembered = isTransacting(executor.client) ? undefined : executor.columnNotes.get(STARRED);
  const starred = needsStarred ? (remembered ?? (await fetchStarredColumns(rows))) : [];
  if (needsStarred && starred.every(({ length }) => length > 0)) executor.columnNotes.set(STARRED, starred);
  return {
    table: strategy.rows === 'keyset in place' ? undefined : await DerivedTable.of(rows),
    starred,
    refinements: executor.shapeNotes.get(REFINEMENTS) ?? [],
  };
}

/** Sends the queries in turn until there is one row more than `size`, which shows that more follow. */
function fetchRows(
  rows: ResultSet,
  { strategy, size, total, keepsPositions }: PageShape,
  variantsOf: (schema: KeysetSchema) => Variant[],
): Promise<FetchedRows> {
  const { executor } = rows;
  const isRemembered =
    executor.columnNotes.get(STARRED) !== undefined || executor.shapeNotes.get(REFINEMENTS) !== undefined;
  return withFreshSchema(rows, isRemembered, async () => {
    const schema = await schemaOf(rows, strategy);
    let fetched: Fetched = { rows: [], metadata: undefined };
    for (const variant of variantsOf(schema)) {
      if (fetched.rows.length > size) break;
      const more = await executor.fetch(variant);
      fetched = { ...more, rows: fetched.rows.concat(more.rows) };
    }
    const values = new SortValueReader(rows, schema, fetched, total !== undefined);
    if (values.refinements.some((refinement, i) => refinement !== schema.refinements[i])) {
      executor.shapeNotes.set(REFINEMENTS, values.refinements);
      return undefined;
    }
    const page = values.take(size, keepsPositions);
    const { table } = schema;
    return table ? { ...page, rows: page.rows.map((row) => table.restoreNames(row)) } : page;
  });
}

export function fetchFromOffset(rows: ResultSet, offset: number, page: PageShape): Promise<FetchedRows> {
  const { total, size } = page;
  return fetchRows(rows, page, (schema) => [
    withOffset({ ...page, schema }, offset, rows.dialect, (filler, skipped) => {
      const query = new KeysetQuery(rows, schema, filler, false).page({ limit: size + 1, offset: skipped });
      return addColumns(query, total ? [total.build(filler)] : [], filler);
    }),
  ]);
}

/** The positions of some rows, without the rows themselves. */
export function fetchKeys(rows: ResultSet, offset: number, page: PageShape): Promise<FetchedRows> {
  const inPlace: PageShape = { ...page, strategy: { ...page.strategy, rows: 'keyset in place' } };
  return fetchRows(rows, inPlace, (schema) => [
    withOffset({ ...inPlace, schema, isKeysOnly: true }, offset, rows.dialect, (filler, skipped) =>
      keysQuery(rows, schema, filler, { limit: page.size + 1, offset: skipped }),
    ),
  ]);
}

/** A cursor's sort values, as the dialect binds them. */
export interface SeekBound {
  readonly values: readonly (EncodedValue | null)[];
  readonly firstSortIsSelective: boolean;
}

/** The rows between two cursors, in the order in which they are read. With no cursor, that end is open. */
export interface Seek {
  readonly from?: SeekBound | undefined;
  readonly until?: SeekBound | undefined;
  readonly isBackwards: boolean;
}

const asSql = ({ values }: SeekBound, bound: readonly unknown[]) =>
  values.map((one, i) => one && new Bound([bound[i]], one.mark));

/** The rows after a cursor, as one range of the index for each query. */
function rangesFrom(
  from: SeekBound,
  terms: readonly SortTerm[],
  bound: readonly unknown[],
  { dialect, strategy }: { dialect: Dialect; strategy: PageStrategy },
): IndexRange[] {
  const sql = asSql(from, bound);
  const ranges = rangesAfter(terms, sql, dialect);
  // A query that is not read straight from an index costs the same however few of its rows are wanted.
  if (strategy.rows === 'keyset over derived table' || dialect.paging.seeksThroughOr) return merged(ranges);
  const [term, value] = [terms[0], sql[0]];
  return from.firstSortIsSelective && term && value && sql.length > 1
    ? fromFirstValue(ranges, term, value)
    : ranges;
}

export function fetchFromCursor(
  rows: ResultSet,
  { from, until, isBackwards }: Seek,
  page: PageShape,
): Promise<FetchedRows> {
  const { dialect, shape } = rows;
  const values = [...(from?.values ?? []), ...(until?.values ?? [])];
  const extras = values.map((one) => one?.value ?? null);
  const rangesOf = (termsOf: (cursor: SeekBound) => readonly SortTerm[], bound: readonly unknown[]) => {
    const ranges = from ? rangesFrom(from, termsOf(from), bound, { dialect, ...page }) : [undefined];
    if (!until) return ranges;
    const untilSql = asSql(until, bound.slice(from?.values.length));
    const ends = merged(rangesAfter(termsOf(until).map(reversed), untilSql, dialect));
    return ends.flatMap((end) =>
      ranges.map((range) => (range ? narrowed(range, end) : { ...end, pinned: 0 })),
    );
  };
  // The number of ranges does not depend on the sorts' SQL.
  const sorts = shape.sorts.map((sort) => ({ ...(isBackwards ? reversed(sort) : sort), expression: '' }));
  const forms = values.map((one) => one && [one.mark, one.compare !== undefined]);
  return fetchRows(rows, page, (schema) =>
    rangesOf(() => sorts, extras).map((_range, i) => ({
      key: [page, schema, i, forms, isBackwards, from?.firstSortIsSelective],
      extras,
      keepsForm: true,
      build(filler, bound) {
        const query = new KeysetQuery(rows, schema, filler, isBackwards);
        const ranges = rangesOf((cursor) => query.termsComparedWith(cursor.values), bound);
        return query.page({ limit: page.size + 1 }, ranges[i]);
      },
    })),
  );
}
