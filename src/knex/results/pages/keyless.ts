// With no key, every column breaks ties. Rows that still tie are alike, and their order does not matter.
import { GrinderError, TemplateError } from '../../../errors.js';
import { isStar } from '../../../sql/names.js';
import type { ResultLayout } from '../../analyse/layout.js';
import { Executor, type Fetched, type Row } from '../../executor.js';
import { fillOrdering, isTerm } from '../../fill/fill-order.js';
import { Filler } from '../../fill/filler.js';
import { isTransacting, quoteAsIs } from '../../internals/client.js';
import { orderingOf } from '../../paging/paging-note.js';
import { isSorted, sourceOf, withOffset } from '../../paging/source.js';
import { surveyColumns, surveyedColumns, type SurveyedColumn } from '../../paging/survey.js';
import type { Sql } from '../../sql.js';

/** Rows that differ only in case, or far into a long text, tie under the usual collations. */
function exactSorts(columns: readonly SurveyedColumn[], { template }: Filler): Sql[] {
  const { dialect, layout, naming, state } = template;
  if (!dialect.exactSort || layout!.isSummary) return [];
  const quote = (name: unknown) => quoteAsIs(state.client, String(name));
  return columns.flatMap(({ name, facts }) => {
    const isRepeated = columns.filter((other) => other.name.toLowerCase() === name.toLowerCase()).length > 1;
    // The name of an expression with no alias is its text, which may hold a request's value.
    const isAlias =
      (layout!.isRowByRow || layout!.isUnion) &&
      layout!.aliases.some((alias) => naming.same(alias, { text: name, spelling: 'quoted' }));
    if (isRepeated ? !facts!.table || !facts!.orgName : !isAlias && !facts!.orgName) return [];
    const sort = dialect.exactSort!(
      isRepeated ? [quote(facts!.table), '.', quote(facts!.orgName)] : quote(name),
      facts!,
    );
    return sort ? [sort] : [];
  });
}

/** Which result columns the query sorts by already. A `*` is known only by the names that the survey found. */
function sortedAlready(columns: readonly SurveyedColumn[], filler: Filler): boolean[] {
  const { template } = filler;
  const { layout, naming } = template;
  const ordering = orderingOf(template);
  const terms = ordering ? fillOrdering(ordering, filler.aside()).filter(isTerm) : [];
  const isVisible = layout!.width !== undefined;
  if (
    terms.length > 0 &&
    !isVisible &&
    layout!.mayRepeatNames &&
    layout!.outputs.some(({ column }) => isStar(column))
  )
    throw new TemplateError(
      'page() needs the option key, or columns by name, to sort a join on this database',
    );
  const names = terms.map(
    ({ result, column }) => result?.name ?? (isVisible ? undefined : column.path?.at(-1)),
  );
  return columns.map(({ name }, i) => {
    const own = isVisible ? layout!.outputs[i]!.name : ({ text: name, spelling: 'quoted' } as const);
    return names.some((sorted) => naming.same(sorted, own));
  });
}

function tieBreakers(columns: readonly SurveyedColumn[], filler: Filler): Sql[] {
  const { dialect, layout } = filler.template;
  // `with rollup` takes no ORDER BY, and has an order of its own.
  if (layout!.hasRollup && !dialect.sortsRollup && !isSorted(filler)) return [];
  const skipped = dialect.repeatsSorts ? [] : sortedAlready(columns, filler);
  return [
    ...columns.flatMap(({ facts }, i) => (skipped[i] ? [] : (dialect.tieBreaker(i + 1, facts) ?? []))),
    ...exactSorts(columns, filler),
  ];
}

const signatures = new WeakMap<object, string>();

/** What of a survey goes into the SQL. */
function signatureOfColumns(columns: readonly SurveyedColumn[]): string {
  if (!signatures.has(columns))
    signatures.set(
      columns,
      JSON.stringify(
        columns.map(({ facts }) => [facts?.orgName, facts?.dataTypeID ?? facts?.columnType ?? facts?.type]),
      ),
    );
  return signatures.get(columns)!;
}

function hasOtherColumns(
  { rows: [row], facts }: Fetched,
  columns: readonly SurveyedColumn[],
  { mayRepeatNames }: ResultLayout,
): boolean {
  return facts
    ? facts.length !== columns.length
    : row !== undefined && !mayRepeatNames && Object.keys(row).length !== columns.length;
}

export async function fetchWithoutKey(executor: Executor, limit: number, offset: number): Promise<Row[]> {
  const { dialect, layout } = executor.template;
  const { width } = layout!;
  const wasKnown = surveyedColumns(executor) !== undefined;
  const isVisible = width !== undefined && !dialect.factsOf;
  const columns = isVisible
    ? Array.from({ length: width }, () => ({ name: '', facts: undefined }))
    : await surveyColumns(executor);
  if (!columns) return [];
  const variant = withOffset(offset, dialect, {
    name: `page ${limit} ${isVisible ? '' : signatureOfColumns(columns)}`,
    build: (filler, skipped) => sourceOf(filler).page(tieBreakers(columns, filler), limit, skipped),
  });
  if (!wasKnown) return (await executor.fetch(variant)).rows;
  // The survey may be from before a change to the schema. A failure has it forgotten, so the second try is the last.
  const fetched = await executor.fetch(variant).catch((error: unknown) => {
    if (
      isTransacting(executor.client) ||
      (error as Error).name === 'KnexTimeoutError' ||
      error instanceof GrinderError
    )
      throw error;
  });
  if (fetched && !hasOtherColumns(fetched, columns, layout!)) return fetched.rows;
  executor.forget();
  return fetchWithoutKey(executor, limit, offset);
}
