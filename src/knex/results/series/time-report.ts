import type { ConditionsBySite } from '../../../conditions/written-condition.js';
import { refusePast, type Limits } from '../../../contract/limits.js';
import type { DeclaredField } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import { isHash } from '../../../request/input/hash.js';
import { boundPart } from '../../../sql/names.js';
import { ISO_CALENDAR, type PeriodUnit } from '../../../values/time/calendar.js';
import { ALL_TIME, intersection, type TimeRange } from '../../../values/time/range.js';
import { NoteKey } from '../../cache/notes.js';
import type { Row } from '../../run/executor.js';
import { ResultSet } from '../result-set.js';
import { timesUnder } from '../roles/formula.js';
import { ReportColumns, type NamedColumns } from '../roles/report-columns.js';
import { fieldsOnTime } from '../roles/time-axis.js';
import { fetchAllRows } from '../run.js';
import { literalBoundsOf, rangeOfColumn, type LiteralBound } from './axis-range.js';
import { clockEndsOf, pointsBetween, withoutGaps, type Axis, type AxisPoint } from './gaps.js';
import { groupFiltersOf, type GroupFilter } from './group-filters.js';
import { measuresOf, nameOfKey, toReportRows, type ReportRows } from './report-rows.js';

/** What is the same for all requests of one shape. */
interface Findings {
  readonly columns: ReportColumns;
  readonly filters: readonly GroupFilter[];
  readonly literals: readonly LiteralBound[];
}

const FINDINGS = new NoteKey<{ readonly options: string; readonly findings: Findings }>();

export interface TimeReportOptions extends NamedColumns {
  /** For errors. */
  readonly method: 'series' | 'compare';
  readonly limits: Limits;
  /** The fields that a comparison gives other values. */
  readonly movedFields?: readonly DeclaredField[];
}

function findingsOf(
  rows: ResultSet,
  { method, groups, period, movedFields = [] }: TimeReportOptions,
): Findings {
  const { shapeNotes } = rows.executor;
  const options = JSON.stringify([method, groups, period, movedFields.map(({ id }) => id)]);
  const known = shapeNotes.get(FINDINGS);
  if (known?.options === options) return known.findings;
  const columns = new ReportColumns(method, rows, { groups, period }, movedFields);
  const findings = {
    columns,
    filters: groupFiltersOf(rows, columns),
    literals: literalBoundsOf(columns.shape),
  };
  return shapeNotes.set(FINDINGS, { options, findings }).findings;
}

/** One request's rows as a report over time. */
export class TimeReport {
  readonly columns: ReportColumns;
  readonly filters: readonly GroupFilter[];
  /** Absent if no period has been chosen. */
  readonly axis: Axis | undefined;
  private readonly literals: readonly LiteralBound[];

  constructor(
    readonly rows: ResultSet,
    private readonly options: TimeReportOptions,
  ) {
    ({ columns: this.columns, filters: this.filters, literals: this.literals } = findingsOf(rows, options));
    this.axis = this.axisOf(this.columns.axis.map(({ periods }) => periods[0].period.node.unit));
  }

  /** The range that all the query's conditions leave for the axis. */
  get range(): TimeRange {
    return this.rangeBy(this.rows.executor.request.bySite, this.literals);
  }

  /** The range that some conditions of a request leave for the axis. */
  rangeBy(bySite: ConditionsBySite, literals: readonly LiteralBound[] = []): TimeRange {
    const { axis, columns } = this;
    if (!axis) return ALL_TIME;
    const context = { ...axis, shape: columns.shape, bySite };
    return intersection(columns.axis.map((column) => rangeOfColumn(column, literals, context)));
  }

  /** Whether a comparison moves a condition on the time that the axis is made from. */
  get isAxisMoved(): boolean {
    const { axis, shape } = this.columns;
    return axis
      .flatMap(({ formula }) => fieldsOnTime(formula, shape))
      .some(({ field }) => shape.formulas.movedFields.includes(field));
  }

  /** The points of a range. There are none if it has an open end. Throws a `ParamError` if there are too many. */
  pointsOf(range: TimeRange): AxisPoint[] {
    return this.axis ? pointsBetween(...clockEndsOf(range, this.axis), this.axis) : [];
  }

  /** With `dropsLimit`, the outermost query runs without its LIMIT. */
  async fetch(dropsLimit = false): Promise<ReportRows> {
    const { rows, axis } = this;
    const { method, limits } = this.options;
    const isBounded = axis && Number.isFinite(limits.seriesRows) && (dropsLimit || !rows.shape.isLimited);
    // One row past the limit is enough to refuse the request.
    const range = isBounded ? { limit: limits.seriesRows + 1 } : undefined;
    const fetched = await fetchAllRows(rows, { range, keepsLimit: !dropsLimit });
    axis?.checkSize(fetched.rows.length);
    return toReportRows(method, fetched, rows, this.columns);
  }

  withoutGaps(report: ReportRows, range: TimeRange, fill: unknown): readonly Row[] {
    const axis = this.axisOf(report.periods.map(({ unit }) => unit));
    if (!axis) return report.rows;
    return withoutGaps(report, range, axis, this.addedMeasuresOf(report, fill));
  }

  private addedMeasuresOf(report: ReportRows, fill: unknown): Row {
    const measures = measuresOf(report);
    if (!isHash(fill)) return Object.fromEntries(measures.map((key) => [key, fill ?? null]));
    const { naming } = this.rows.template;
    const entries = Object.entries(fill).flatMap(([text, value]) => {
      const name = boundPart(text);
      const key = measures.find((one) => naming.same(nameOfKey(one), name));
      if (key !== undefined) return [[key, value ?? null]];
      // An option that this request has not chosen needs no value.
      if (this.columns.shape.outerArms.some((scope) => scope.output(name)?.conditional)) return [];
      throw new TemplateError(
        `${this.options.method}() has a fill for ${text}, which is not one of the query's measures: ${measures.join(', ')}`,
      );
    });
    return Object.fromEntries(entries) as Row;
  }

  private axisOf(units: readonly PeriodUnit[]): Axis | undefined {
    const [first] = this.columns.axis;
    if (!first || units.length === 0) return undefined;
    const { timeZone, calendar = ISO_CALENDAR } = this.rows.executor.request;
    // A period of a period has the zone of the inner one.
    const periods = first.periods.flatMap(timesUnder).filter((one) => one.kind === 'period');
    const column = first.periods[0].period.column.path?.at(-1)?.text ?? 'the range';
    return {
      units,
      calendar,
      zone: periods.some(({ period }) => period.node.stored.isInstant) ? timeZone : undefined,
      checkSize: (size) => refusePast(this.options.limits, 'seriesRows', size, column),
    };
  }
}
