// What only the database can say of a query's result columns. It is asked once, and again after a query has failed.
import { isStar } from '../../sql/names.js';
import type { ResultLayout } from '../analyse/layout.js';
import { NoteKey } from '../cache/notes.js';
import type { ColumnFacts } from '../dialects/dialect.js';
import type { Executor, Row } from '../executor.js';
import type { Filler } from '../fill/filler.js';
import { ground } from '../fill/index.js';
import type { Builder, Query } from '../internals/builder.js';
import { copy, limited } from '../reshape.js';
import { BOUNDS, NO_BEARING_ON_ROWS, sourceOf } from './source.js';

/** One result column. Only some drivers give `facts`. */
export interface SurveyedColumn {
  readonly name: string;
  readonly facts: ColumnFacts | undefined;
}

const COLUMNS = new NoteKey<readonly SurveyedColumn[]>();
const STARRED = new NoteKey<readonly ReadonlySet<string>[]>();

/** Gives `undefined` if the driver names columns only in rows, and there are none. */
async function survey(
  executor: Executor,
  name: string,
  build: (filler: Filler, limit: number) => Query,
): Promise<SurveyedColumn[] | undefined> {
  const limit = executor.template.dialect.factsOf ? 0 : 1;
  const { rows, facts } = await executor.fetch({ name, build: (filler) => build(filler, limit) });
  if (facts) return facts.map((one) => ({ name: String(one.name), facts: one }));
  return rows[0] && Object.keys(rows[0]).map((key) => ({ name: key, facts: undefined }));
}

export const surveyedColumns = (executor: Executor) => executor.columnNotes.get(COLUMNS);

export async function surveyColumns(executor: Executor): Promise<readonly SurveyedColumn[] | undefined> {
  const { dialect } = executor.template;
  // In a subquery, columns of the same name are renamed, and so can be counted in a row.
  const isDerived = !dialect.factsOf && dialect.repeatsNamesInSubquery;
  const build = (filler: Filler, limit: number) =>
    isDerived ? limited(sourceOf(filler).derived(false), limit) : sourceOf(filler).sample(limit);
  const columns = surveyedColumns(executor) ?? (await survey(executor, 'columns', build));
  return columns && executor.columnNotes.set(COLUMNS, columns);
}

/** Whether the query's text shows each of its result columns, named or not. */
const isSpeltOut = ({ outputs }: ResultLayout) =>
  outputs.length > 0 && outputs.every(({ column, conditional }) => !isStar(column) && !conditional);

export const mayNeedRenaming = ({ template: { layout, dialect } }: Executor) =>
  layout!.mayRepeatNames &&
  !dialect.repeatsNamesInSubquery &&
  (dialect.factsOf !== undefined || isSpeltOut(layout!));

/** Names for the columns of a derived table, where it would refuse a repeat or a gap: `id`, `id:1`, as in SQLite. */
export async function uniqueNames(executor: Executor): Promise<string[] | undefined> {
  const { dialect, layout, naming } = executor.template;
  const names = dialect.factsOf
    ? (await surveyColumns(executor))!.map(({ name }) => name)
    : layout!.outputs.map(({ name }) => (name ? naming.stored(name) : ''));
  const isUnique = (name: string, i: number) =>
    name !== '' && names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === i;
  return names.every(isUnique)
    ? undefined
    : names.map((name, i) => (isUnique(name, i) ? name : `${name}:${i}`));
}

/** Undoes that renaming. Of the columns of one name the last wins, as it does in any row. */
export function mergeRenamed(row: Row): void {
  for (const key of Object.keys(row)) {
    const name = /^(.*):\d+$/.exec(key)?.[1];
    if (name === undefined || (name !== '' && !(name in row))) continue;
    row[name] = row[key];
    delete row[key];
  }
}

/** The columns of each table that is selected as `t.*`, in lower case; `undefined` if the joins give no row at all. */
export async function surveyStarred(executor: Executor): Promise<readonly ReadonlySet<string>[] | undefined> {
  const known = executor.columnNotes.get(STARRED);
  if (known) return known;
  const tables: Set<string>[] = [];
  for (const [i, table] of executor.template.layout!.starred.entries()) {
    const columns = await survey(executor, `starred ${i}`, (filler, limit) => {
      const joined = copy(
        ground(filler) as Builder,
        ['columns', 'where', 'group', 'having', ...BOUNDS, ...NO_BEARING_ON_ROWS],
        { method: 'select' },
      );
      return limited(joined.select(filler.fragment([table, '.*']).asRaw()), limit);
    });
    if (!columns) return undefined;
    tables.push(new Set(columns.map(({ name }) => name.toLowerCase())));
  }
  return executor.columnNotes.set(STARRED, tables);
}
