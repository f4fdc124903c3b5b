// All the rows of a request, for a file.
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

/** `fetchRows` gets the request's parameters. By default it sends one query, which holds a connection until the loop ends. */
export async function* batchesOf(
  report: NamedReport,
  source: Servable,
  sent: URLSearchParams,
  fetchRows = (params: URLSearchParams): AsyncIterable<unknown> =>
    source.template.stream(params, { singleQuery: true }),
): AsyncGenerator<Batch, void, undefined> {
  // These come first, as the stream may hold the only connection.
  const read = await rowReaderOf(source);
  const comparison = await fetchComparison(report, source, sent);
  const params = withoutCompareKey(comparison?.params ?? sent, report);
  const finish = (batch: Batch) => (comparison ? withChanges(batch, comparison) : batch);
  let columns: string[] | undefined;
  let rows: Row[] = [];
  for await (const row of fetchRows(params)) {
    columns ??= source.columnsOf(params, row);
    if (rows.push(byColumn(read(row), columns)) < BATCH_ROWS) continue;
    yield finish({ columns, rows });
    rows = [];
  }
  if (rows.length > 0 || !columns)
    yield finish({ columns: columns ?? (await source.fetchColumns(params)), rows });
}
