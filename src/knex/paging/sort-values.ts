// Takes the sort values out of a page's rows, and finds out how to do so more cheaply the next time.
import { TemplateError } from '../../errors.js';
import type { AnalysedTemplate } from '../analyse/index.js';
import type { ColumnFacts, Dialect, SortValue } from '../dialects/dialect.js';
import type { Fetched, Row } from '../executor.js';
import { cellsOf, OWN } from './cells.js';
import type { Cells } from './cells.js';
import { cellNames, isDirect, ownColumns } from './keyset-query.js';
import type { SortReading } from './keyset-query.js';
import type { KeysetNote, Run } from './keyset.js';
import { mergeRenamed } from './survey.js';

/** Gives `undefined` where the driver's own value may have lost something. */
type Decode = (row: Row) => SortValue | undefined;

const sameValue = (a: SortValue | undefined, b: SortValue | undefined) =>
  a?.[0] === b?.[0] && a?.[1] === b?.[1];

class SortColumn {
  readonly decode: Decode;
  /** The driver's value, which is quick to compare. */
  readonly cell: (row: Row) => unknown;
  readonly facts: ColumnFacts | undefined;

  constructor(reading: SortReading, term: number, cells: Cells, { facts }: Fetched, dialect: Dialect) {
    const names = reading.way === 'inRow' ? [reading.key!] : cellNames(reading, term, dialect);
    const getters = names.map((name) => cells.getter(name));
    this.facts = facts?.findLast(({ name }) => name === names[0]);
    this.cell = getters.at(-1)!;
    this.decode =
      reading.way === 'exact'
        ? (row) =>
            dialect.sortValues.decode(
              getters.map((get) => get(row)),
              this.facts,
            )
        : (row) =>
            this.cell(row) === null
              ? null
              : this.cell(row) === undefined
                ? undefined
                : dialect.sortValues.decodePlain!(this.cell(row), this.facts);
  }
}

/** If the driver's own value of a sort has proved exact, the next page need not select the dialect's form of it. */
function learn(
  reading: SortReading,
  column: SortColumn,
  term: number,
  cells: Cells,
  { rows: [row], facts }: Fetched,
  { sortValues }: Dialect,
): void {
  if (reading.way !== 'exact' || reading.staysExact || reading.refinement || !row) return;
  const exact = column.decode(row);
  const agrees = (name: string) => {
    const value = cells.getter(name)(row);
    return (
      exact !== null &&
      value !== undefined &&
      sameValue(
        exact,
        sortValues.decodePlain?.(
          value,
          facts?.findLast((one) => one.name === name),
        ),
      )
    );
  };
  if (reading.key !== undefined && agrees(reading.key)) reading.way = 'inRow';
  else if (sortValues.select('').length > 1 && agrees(`${OWN}${term}_0`)) reading.way = 'plain';
}

function refuseRepeats(rows: readonly Row[], columns: readonly SortColumn[]): void {
  for (let i = 1; i < rows.length; i++) {
    const [a, b] = [rows[i - 1]!, rows[i]!];
    if (columns.findLastIndex(({ cell }) => cell(a) !== cell(b)) !== -1) continue;
    if (columns.every(({ decode }) => decode(a) !== undefined && sameValue(decode(a), decode(b)))) {
      throw new TemplateError(
        'page() found two rows with the same key, which a cursor cannot tell apart. If a join repeats rows, add its key to the option key',
      );
    }
  }
}

/** Gives `undefined` if the rows have to be fetched again, in the way that the note now says. */
export function takeRun(
  fetched: Fetched,
  size: number,
  readings: readonly SortReading[],
  note: KeysetNote,
  template: AnalysedTemplate,
): Run | undefined {
  const { dialect, layout } = template;
  const cells = cellsOf(ownColumns(template, note.hasResult, readings), fetched);
  const columns = readings.map((reading, i) => new SortColumn(reading, i, cells, fetched, dialect));
  const rows = fetched.rows.slice(0, size);
  const [first, last] = [rows[0], rows.at(-1)].map((row) => row && columns.map(({ decode }) => decode(row)));

  let isStale = false;
  columns.forEach((column, i) => {
    const known = note.readings[i]!;
    const refinement =
      readings[i]!.refinement || !column.facts
        ? undefined
        : dialect.sortValues.refine?.(column.facts, note.isComputed[i]!);
    const isInexact = rows.length > 0 && (first![i] === undefined || last![i] === undefined);
    if (refinement) known.refinement = refinement;
    if (refinement || isInexact) Object.assign(known, { way: 'exact', staysExact: true });
    else if (readings[i]!.way === 'exact') learn(known, column, i, cells, fetched, dialect);
    isStale ||= refinement !== undefined || isInexact;
  });
  if (isStale) return undefined;

  refuseRepeats(fetched.rows, columns);
  for (const row of rows) cells.strip(row);
  if (!isDirect(template) && layout!.mayRepeatNames) rows.forEach(mergeRenamed);
  const fewTies = !sameValue(first?.[0], last?.[0]);
  const positionOf = (values: typeof first) => values && { sortValues: values as SortValue[], fewTies };
  return { rows, hasMore: fetched.rows.length > size, first: positionOf(first), last: positionOf(last) };
}
