// Takes the sort values out of a page's rows, and finds out how to do so more cheaply the next time.
import { TemplateError } from '../../../errors.js';
import type { AnalysedTemplate } from '../../analyse/index.js';
import type { ColumnFacts, Dialect, SortValue } from '../../dialects/dialect.js';
import type { Fetched, Row } from '../../executor.js';
import { mergeRenamed } from '../../paging/survey.js';
import { cellsOf, OWN, TOTAL, type Cells } from './cells.js';
import { isDirect, readingsOf, type Readings, type SortReading } from './keyset-query.js';
import type { KeysetNote, Run } from './keyset.js';

/** Gives `undefined` where the driver's own value may have lost something. */
type Decode = (row: Row) => SortValue | undefined;

const sameValue = (a: SortValue | undefined, b: SortValue | undefined) =>
  a?.[0] === b?.[0] && a?.[1] === b?.[1];

class SortColumn {
  readonly decode: Decode;
  /** The driver's value, which is quick to compare. */
  readonly cell: (row: Row) => unknown;
  readonly facts: ColumnFacts | undefined;

  constructor(
    reading: SortReading,
    names: readonly string[],
    cells: Cells,
    { facts }: Fetched,
    dialect: Dialect,
  ) {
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
function cheaperWay(
  reading: SortReading,
  column: SortColumn,
  term: number,
  cells: Cells,
  { rows: [row], facts }: Fetched,
  { sortValues }: Dialect,
): SortReading['way'] | undefined {
  const mayBePlain = sortValues.select('').length > 1;
  if (reading.staysExact || reading.refinement || !row || (reading.key === undefined && !mayBePlain))
    return undefined;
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
  if (reading.key !== undefined && agrees(reading.key)) return 'inRow';
  return mayBePlain && agrees(`${OWN}${term}_0`) ? 'plain' : undefined;
}

function refuseRepeats(rows: readonly Row[], columns: readonly SortColumn[]): void {
  const last = columns.at(-1)?.cell;
  for (let i = 1; i < rows.length; i++) {
    const [a, b] = [rows[i - 1]!, rows[i]!];
    // The key's last column nearly always differs.
    if (last?.(a) !== last?.(b) || columns.some(({ cell }) => cell(a) !== cell(b))) continue;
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
  counts: boolean,
  readings: Readings,
  note: KeysetNote,
  template: AnalysedTemplate,
): Run | undefined {
  const { dialect, layout } = template;
  const cells = cellsOf(counts ? [...readings.ownColumns, TOTAL] : readings.ownColumns, fetched);
  const columns = readings.each.map(
    (reading, i) => new SortColumn(reading, readings.cellNames[i]!, cells, fetched, dialect),
  );
  const rows = fetched.rows.slice(0, size);
  const valuesOf = (row: Row | undefined) => row && columns.map(({ decode }) => decode(row));
  const first = valuesOf(rows[0]);
  const last = valuesOf(rows.at(-1));

  // Another request may have changed the note while this one waited.
  const revise = (term: number, change: Partial<SortReading>) => {
    const { each } = note.readings;
    note.readings = readingsOf(each.with(term, { ...each[term]!, ...change }), note.hasResult, template);
  };
  let isStale = false;
  for (let i = 0; i < columns.length; i++) {
    const reading = readings.each[i]!;
    const { facts } = columns[i]!;
    const refinement =
      reading.refinement || !facts ? undefined : dialect.sortValues.refine?.(facts, note.isComputed[i]!);
    if (refinement || (rows.length > 0 && (first![i] === undefined || last![i] === undefined))) {
      revise(i, { way: 'exact', staysExact: true, ...(refinement && { refinement }) });
      isStale = true;
    } else if (reading.way === 'exact') {
      const way = cheaperWay(note.readings.each[i]!, columns[i]!, i, cells, fetched, dialect);
      if (way) revise(i, { way });
    }
  }
  if (isStale) return undefined;

  refuseRepeats(fetched.rows, columns);
  const total = counts && rows[0] ? Number(cells.getter(TOTAL)(rows[0])) : undefined;
  for (const row of rows) cells.strip(row);
  if (!isDirect(template) && layout!.mayRepeatNames) rows.forEach(mergeRenamed);
  const fewTies = !sameValue(first?.[0], last?.[0]);
  const positionOf = (values: typeof first) => values && { sortValues: values as SortValue[], fewTies };
  return {
    rows,
    hasMore: fetched.rows.length > size,
    first: positionOf(first),
    last: positionOf(last),
    total,
  };
}
