import { Bound } from '../../building/sql.js';
import { NoteKey } from '../../cache/notes.js';
import type { EncodedValue } from '../../dialects/parts/paging.js';
import type { SortTerm } from '../../fill/fill-order.js';
import { isTransacting } from '../../internals/client.js';
import type { Fetched, Variant } from '../../run/executor.js';
import { fetchStarredColumns } from '../columns.js';
import { DerivedTable } from '../derived-table.js';
import { ResultSet } from '../result-set.js';
import { addColumns } from '../select/select.js';
import {
  KeysetQuery,
  mayBeStarred,
  pagesInPlace,
  readsIndex,
  reversed,
  type KeysetSchema,
} from './keyset-query.js';
import { withFreshSchema, withOffset, type FetchedRows } from './page-query.js';
import { totalColumnOf } from './page-total.js';
import { fromFirstValue, merged, rangesAfter } from './seek.js';
import { SortValueReader } from './sort-values.js';

// Pages of a query that has a `key`. Each row comes with its sort values, from which cursors are made.

/** Each page's response is checked against it. */
const REFINEMENTS = new NoteKey<KeysetSchema['refinements']>();
/** If a table loses or gains a column that matters here, the page fails, and this is forgotten. */
const STARRED = new NoteKey<KeysetSchema['starred']>();

async function schemaOf(rows: ResultSet): Promise<KeysetSchema> {
  const { executor, layout, shape } = rows;
  const needsStarred = layout.starred.length > 0 && shape.sorts.some(mayBeStarred);
  const remembered = isTransacting(executor.client) ? undefined : executor.columnNotes.get(STARRED);
  const starred = needsStarred ? (remembered ?? (await fetchStarredColumns(rows))) : [];
  if (needsStarred && starred.every(({ size }) => size > 0)) executor.columnNotes.set(STARRED, starred);
  return {
    table: pagesInPlace(rows) ? undefined : await DerivedTable.of(rows),
    starred,
    refinements: executor.shapeNotes.get(REFINEMENTS) ?? [],
  };
}

function cacheKeyOf({ table, starred, refinements }: KeysetSchema): string {
  return `${table?.cacheKey} ${starred.map((columns) => [...columns]).join(';')} ${refinements.map((one) => one?.name).join()}`;
}

/** Sends the queries in turn until there is one row more than `size`, which shows that more follow. */
function fetchRows(
  rows: ResultSet,
  size: number,
  counts: boolean,
  variantsOf: (schema: KeysetSchema) => Variant[],
): Promise<FetchedRows> {
  const { executor } = rows;
  const isRemembered =
    executor.columnNotes.get(STARRED) !== undefined || executor.shapeNotes.get(REFINEMENTS) !== undefined;
  return withFreshSchema(rows, isRemembered, async () => {
    const schema = await schemaOf(rows);
    let fetched: Fetched = { rows: [], metadata: undefined };
    for (const variant of variantsOf(schema)) {
      if (fetched.rows.length > size) break;
      const more = await executor.fetch(variant);
      fetched = { ...more, rows: fetched.rows.concat(more.rows) };
    }
    const values = new SortValueReader(rows, fetched, counts);
    if (values.refinements.some((refinement, i) => refinement !== schema.refinements[i])) {
      executor.shapeNotes.set(REFINEMENTS, values.refinements);
      return undefined;
    }
    const page = values.take(size);
    const { table } = schema;
    return table ? { ...page, rows: page.rows.map((row) => table.restoreNames(row)) } : page;
  });
}

export async function fetchFromOffset(
  rows: ResultSet,
  offset: number,
  size: number,
  counts: boolean,
): Promise<FetchedRows> {
  const total = counts ? await totalColumnOf(rows) : undefined;
  return fetchRows(rows, size, total !== undefined, (schema) => [
    withOffset(offset, rows.dialect, {
      name: `page ${size} ${total?.cacheKey} ${cacheKeyOf(schema)}`,
      build(filler, skipped) {
        const query = new KeysetQuery(rows, schema, filler, false).page({ limit: size + 1, offset: skipped });
        return addColumns(query, total ? [total.build(filler)] : [], filler);
      },
    }),
  ]);
}

/** A cursor's sort values, as the dialect binds them. */
export interface Seek {
  readonly values: readonly (EncodedValue | null)[];
  readonly fewTies: boolean;
  readonly isBackwards: boolean;
}

export function fetchFromCursor(
  rows: ResultSet,
  { values, fewTies, isBackwards }: Seek,
  size: number,
): Promise<FetchedRows> {
  const { dialect, shape } = rows;
  const extras = values.map((one) => one?.value ?? null);
  const rangesOf = (terms: readonly SortTerm[], bound: readonly unknown[]) => {
    const sql = values.map((one, i) => one && new Bound([bound[i]], one.mark));
    const ranges = rangesAfter(terms, sql, dialect);
    // A query that is not read straight from an index costs the same however few of its rows are wanted.
    if (!readsIndex(rows) || dialect.paging.seeksThroughOr) return merged(ranges);
    const [term, value] = [terms[0], sql[0]];
    return fewTies && term && value && sql.length > 1 ? fromFirstValue(ranges, term, value) : ranges;
  };
  // The number of ranges does not depend on the sorts' SQL.
  const sorts = shape.sorts.map((sort) => ({ ...(isBackwards ? reversed(sort) : sort), expression: '' }));
  const kind = `${isBackwards} ${fewTies} ${values.map((one) => `${one?.mark} ${!one?.compare}`).join()}`;
  return fetchRows(rows, size, false, (schema) =>
    rangesOf(sorts, extras).map((_range, i) => ({
      name: `range ${i} ${size} ${kind} ${cacheKeyOf(schema)}`,
      extras,
      keepsForm: true,
      build(filler, bound) {
        const query = new KeysetQuery(rows, schema, filler, isBackwards);
        return query.page({ limit: size + 1 }, rangesOf(query.termsComparedWith(values), bound)[i]);
      },
    })),
  );
}
