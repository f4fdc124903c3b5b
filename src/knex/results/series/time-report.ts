import type { Field } from '../../../conditions/field.js';
import { refusePast, type Limits } from '../../../contract/limits.js';
import { TemplateError } from '../../../errors.js';
import { isHash } from '../../../request/input/hash.js';
import { boundPart } from '../../../sql/names.js';
import { ISO_CALENDAR, startOf } from '../../../values/time/calendar.js';
import { ALL_TIME, intersection, type TimeRange } from '../../../values/time/range.js';
import { instantOf } from '../../../values/time/zone.js';
import { NoteKey } from '../../cache/notes.js';
import type { DeclaredPeriod } from '../../model/template.js';
import { columnAt, isColumnOf, requestedRange, type AndedSite } from '../../model/time-filters.js';
import type { Row } from '../../run/executor.js';
import { ResultSet } from '../result-set.js';
import { fetchAllRows } from '../run.js';
import { ColumnRoles } from './column-roles.js';
import { clockEndsOf, pointsBetween, withoutGaps, type Axis, type AxisPoint } from './gaps.js';
import { groupFiltersOf, type GroupFilter } from './group-filters.js';
import { periodsOfOneColumn, toReportRows, type ReportRows } from './report-rows.js';

const ROLES = new NoteKey<{ roles: ColumnRoles; filters: readonly GroupFilter[] }>();

/** One request's rows as a report over time. `method` is for errors. */
export class TimeReport {
  readonly roles: ColumnRoles;
  readonly filters: readonly GroupFilter[];
  /** Absent if no period has been chosen. */
  readonly axis: Axis | undefined;

  constructor(
    readonly method: string,
    readonly rows: ResultSet,
    private readonly limits: Limits,
  ) {
    const { shapeNotes } = rows.executor;
    const find = (roles: ColumnRoles) => ({ roles, filters: groupFiltersOf(rows, roles) });
    ({ roles: this.roles, filters: this.filters } =
      shapeNotes.get(ROLES) ?? shapeNotes.set(ROLES, find(new ColumnRoles(rows))));
    this.axis = this.axisOf(
      periodsOfOneColumn(
        this.roles.columns.map(({ role }) => role),
        rows,
      ),
    );
    if (!this.axis && this.roles.hasHiddenPeriod)
      throw new TemplateError(
        `${method}() needs the period() as a result column by itself, and it is only a part of an expression`,
      );
  }

  /** The range that the request allows for the period's column. */
  range(bySite = this.rows.executor.request.bySite): TimeRange {
    const { axis, roles, rows } = this;
    if (!axis) return ALL_TIME;
    const ranges = axis.periods.flatMap((period) => {
      const isPeriodItself = (field: Field, place: AndedSite) =>
        roles.ofSource(place.scope, columnAt(place, field) ?? []) === period;
      // An outer query compares the period's first day, so a period is within its range whole or not at all.
      const nextStart = (time: number) =>
        Number.isFinite(time)
          ? instantOf(startOf(time - 1, period.node.unit, axis.calendar, 1), axis.zone)
          : time;
      const { start, end } = requestedRange(rows.template, bySite, isPeriodItself, undefined);
      return [
        requestedRange(rows.template, bySite, isColumnOf(period), axis.zone),
        { start: nextStart(start), end: nextStart(end) },
      ];
    });
    return intersection(ranges);
  }

  /** The points of a range. There are none if it has an open end. Throws a `ParamError` if there are too many. */
  pointsOf(range: TimeRange): AxisPoint[] {
    return this.axis ? pointsBetween(...clockEndsOf(range, this.axis), this.axis) : [];
  }

  /** With `dropsLimit`, the outermost query runs without its LIMIT. */
  async fetch(dropsLimit = false): Promise<ReportRows> {
    const { rows, axis, limits } = this;
    const isBounded = axis && Number.isFinite(limits.seriesRows) && (dropsLimit || !rows.shape.isLimited);
    // One row past the limit is enough to refuse the request.
    const range = isBounded ? { limit: limits.seriesRows + 1 } : undefined;
    const fetched = await fetchAllRows(rows, { range, keepsLimit: !dropsLimit });
    axis?.checkSize(fetched.rows.length);
    return toReportRows(this.method, fetched, rows, this.roles);
  }

  withoutGaps(report: ReportRows, range: TimeRange, fill: unknown): readonly Row[] {
    const axis = this.axisOf(report.periods.map(({ period }) => period));
    return axis ? withoutGaps(report, range, axis, this.figuresOf(report, fill)) : report.rows;
  }

  private figuresOf({ keys, groups, periods }: ReportRows, fill: unknown): Row {
    const measures = keys.filter(
      (key) => !groups.includes(key) && !periods.some((period) => period.key === key),
    );
    if (!isHash(fill)) return Object.fromEntries(measures.map((key) => [key, fill ?? null]));
    const { naming, layout } = this.rows.template;
    const entries = Object.entries(fill).flatMap(([text, value]) => {
      const name = boundPart(text);
      const key = measures.find((one) => naming.same({ text: one, spelling: 'quoted' }, name));
      if (key !== undefined) return [[key, value ?? null]];
      // An option that this request has not chosen needs no value.
      const scopes = [layout.scope, ...this.roles.scopes.values()];
      if (scopes.some((scope) => scope.output(name)?.conditional)) return [];
      throw new TemplateError(
        `${this.method}() has a fill for ${text}, which is not one of the query's measures: ${measures.join(', ')}`,
      );
    });
    return Object.fromEntries(entries) as Row;
  }

  private axisOf(periods: readonly DeclaredPeriod[]): Axis | undefined {
    const [first] = periods;
    if (!first) return undefined;
    const { timeZone, calendar = ISO_CALENDAR } = this.rows.executor.request;
    const column = first.column.path?.at(-1)?.text ?? 'the range';
    return {
      periods,
      calendar,
      zone: first.node.stored.isInstant ? timeZone : undefined,
      checkSize: (size) => refusePast(this.limits, 'seriesRows', size, column),
    };
  }
}
