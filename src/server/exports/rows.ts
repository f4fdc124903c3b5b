// All the rows of a request, for a file.
import { TemplateError } from '../../errors.js';
import type { Servable } from '../../servable.js';
import { changeOf, fetchComparison, withoutCompareKey, type Comparison } from '../comparison.js';
import type { NamedReport } from '../reports.js';
import { byColumn, rowReaderOf, type Row } from '../values.js';

/** Some rows in order. There is at least one batch, so that a file with no rows still has its columns. */
export interface Batch {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

const BATCH_ROWS = 1_000;

/** An added column must not replace one of the query's own. */
function unusedName(name: string, columns: readonly string[]): string {
  let unused = name;
  for (let n = 2; columns.includes(unused); n++) unused = `${name}_${n}`;
  return unused;
}

/** Each measure is followed by its earlier value, and by its change. */
function withChanges({ columns, rows }: Batch, { measures, earlierOf }: Comparison): Batch {
  const namesFor = (measure: string) =>
    [unusedName(`${measure}_previous`, columns), unusedName(`${measure}_change_percent`, columns)] as const;
  const added = (row: Row) =>
    measures.flatMap((measure) => {
      const before = earlierOf(row)?.[measure] ?? null;
      const change = changeOf(row[measure], before);
      const [previous, percent] = namesFor(measure);
      return [
        [previous, before],
        [percent, change === undefined ? null : Number(change.toFixed(2))],
      ];
    });
  return {
    columns: columns.flatMap((name) => (measures.includes(name) ? [name, ...namesFor(name)] : name)),
    rows: rows.map((row) => ({ ...row, ...Object.fromEntries(added(row)) })),
  };
}

async function* inBatches(rows: AsyncIterable<unknown>): AsyncGenerator<unknown[], void, undefined> {
  let batch: unknown[] = [];
  for await (const row of rows) {
    if (batch.push(row) < BATCH_ROWS) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** Documents need not all have the same keys, and the line of column names has been sent already. */
function refuseNewColumns({ name }: NamedReport, sent: readonly string[], found: readonly string[]): void {
  const added = found.find((column) => !sent.includes(column));
  if (added !== undefined)
    throw new TemplateError(
      `The report ${name} has a row with the column ${added}, which its first ${BATCH_ROWS} rows lack. Add it to the mapping, or give every row the same keys`,
    );
}

/** `fetchRows` gets the request's parameters. By default it may hold a connection until the loop ends. */
export async function* batchesOf(
  report: NamedReport,
  source: Servable,
  sent: URLSearchParams,
  fetchRows = (params: URLSearchParams): AsyncIterable<unknown> => source.stream(params),
): AsyncGenerator<Batch, void, undefined> {
  // These come first, as the stream may hold the only connection.
  const read = await rowReaderOf(source);
  const comparison = await fetchComparison(report, source, sent);
  const params = withoutCompareKey(comparison?.params ?? sent, report);
  const finish = (rows: readonly unknown[], columns: readonly string[]): Batch => {
    const batch = { columns, rows: rows.map((row) => byColumn(read(row), columns)) };
    return comparison ? withChanges(batch, comparison) : batch;
  };
  let columns: readonly string[] | undefined;
  for await (const rows of inBatches(fetchRows(params))) {
    const own = source.columnsOf(params, rows);
    columns ??= own;
    refuseNewColumns(report, columns, own);
    yield finish(rows, columns);
  }
  if (!columns) yield finish([], await source.fetchColumns(params));
}
