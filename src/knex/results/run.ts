import { fillTemplate } from '../fill/index.js';
import type { Builder } from '../internals/builder.js';
import type { SelectTemplate } from '../model/template.js';
import { Executor, type Fetched, type Variant } from '../run/executor.js';
import { fetchColumns, signatureOfColumns, type FetchedColumn } from './columns.js';
import { ResultSet } from './result-set.js';
import { addSorts, type Changes } from './select/select.js';
import { tieBreakers } from './tie-breakers.js';

/** The result columns, if they have to break ties so that all methods keep the same rows. */
async function tieColumns(rows: ResultSet): Promise<FetchedColumn[] | undefined> {
  return rows.ties === 'broken by all columns' && rows.hasMetadata && !rows.layout.raw?.hasTies
    ? fetchColumns(rows)
    : undefined;
}

const AS_WRITTEN: Changes = { keepsOrder: true, keepsLimit: true, keepsLock: true };

/** What awaiting the query would return. */
export async function runSelect(template: SelectTemplate, executor: Executor): Promise<unknown> {
  const { dialect, layout } = template;
  const rows =
    dialect.sorting.tiesVary && layout.hasLimit && !layout.hasKey
      ? new ResultSet(template, executor)
      : undefined;
  const columns = rows && (await tieColumns(rows));
  if (!columns) return executor.run();
  return executor.run({
    key: ['run', signatureOfColumns(columns)],
    build(filler) {
      const sorts = tieBreakers(columns, rows, filler);
      return layout.raw
        ? rows.select(filler).change({ ...AS_WRITTEN, sorts })
        : addSorts(fillTemplate(filler) as Builder, sorts, filler);
    },
  });
}

/** The query for the rows of `run()` as a plain list, before the application's `postProcessResponse`. */
export async function allRowsQuery(
  rows: ResultSet,
  changes: Omit<Changes, 'columns' | 'sorts'> = {},
): Promise<Variant> {
  const columns = await tieColumns(rows);
  return {
    key: ['all', changes, signatureOfColumns(columns ?? [])],
    keepsForm: true,
    build: (filler) =>
      rows
        .select(filler)
        .change({ ...AS_WRITTEN, ...changes, sorts: columns ? tieBreakers(columns, rows, filler) : [] }),
  };
}

export const fetchAllRows = async (
  rows: ResultSet,
  changes?: Omit<Changes, 'columns' | 'sorts'>,
): Promise<Fetched> => rows.executor.fetch(await allRowsQuery(rows, changes));
