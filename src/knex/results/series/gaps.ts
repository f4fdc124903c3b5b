import { append, type NonEmpty } from '../../../non-empty.js';
import {
  parsePeriodText,
  PERIOD_UNITS,
  periodsBetween,
  startOf,
  toPeriodText,
  type Calendar,
  type PeriodUnit,
} from '../../../values/time/calendar.js';
import type { TimeRange } from '../../../values/time/range.js';
import { wallTimeOf } from '../../../values/time/zone.js';
import type { Row } from '../../run/executor.js';
import { groupKeyOf, type ReportRows } from './report-rows.js';

// Adds a row for each empty period.

/** One place on the time axis: the text of each period column there. */
export type AxisPoint = readonly string[];

export interface Axis {
  /** The unit of each period column. */
  readonly units: readonly PeriodUnit[];
  readonly calendar: Calendar;
  readonly zone: string | undefined;
  /** Throws if a series of this many rows is past the limit. */
  checkSize(rows: number): void;
}

/** The shortest unit, unless weeks cross the ends of longer ones. */
function stepOf(axis: Axis): PeriodUnit {
  const units = PERIOD_UNITS.filter((unit) => axis.units.includes(unit));
  return units[0] === 'week' && units.length > 1 ? 'day' : (units[0] ?? 'day');
}

/** The points from one time on the zone's clock to another, both included. */
export function pointsBetween(first: number, last: number, axis: Axis): AxisPoint[] {
  const { units, calendar, zone } = axis;
  const points: AxisPoint[] = [];
  if (!Number.isFinite(first) || !Number.isFinite(last) || first > last) return points;
  for (const time of periodsBetween([first, last], stepOf(axis), calendar, zone)) {
    const point = units.map((unit) => toPeriodText(startOf(time, unit, calendar), unit));
    if (point.join() === points.at(-1)?.join()) continue;
    axis.checkSize(points.push(point));
  }
  return points;
}

/** The first and the last time of a range on the zone's clock. An open end stays infinite. */
export function clockEndsOf({ start, end }: TimeRange, { zone }: Axis): [first: number, last: number] {
  const onClock = (instant: number) => (Number.isFinite(instant) ? wallTimeOf(instant, zone) : instant);
  return start < end ? [onClock(start), onClock(end - 1)] : [Infinity, -Infinity];
}

export const pointKeyOf = (row: Row, { periods }: ReportRows) =>
  periods.map(({ key }) => String(row[key])).join();

/** The first time that a row's periods share. It is `NaN` if the row has no time. */
const timeOf = (row: Row, { periods }: ReportRows) =>
  Math.max(...periods.map(({ key }) => parsePeriodText(String(row[key]))));

/** The rows in the order of their period, and one for each group in each period that lacks it. Rows with no time come last. */
export function withoutGaps(report: ReportRows, range: TimeRange, axis: Axis, measures: Row): Row[] {
  const groupKey = groupKeyOf(report);
  const groups = new Map<string, Row>(report.groups.length === 0 ? [[groupKey({}), {}]] : []);
  const [byPoint, timeless] = [new Map<string, NonEmpty<Row>>(), [] as Row[]];
  let [earliest, latest] = [Infinity, -Infinity];
  for (const row of report.rows) {
    const time = timeOf(row, report);
    if (!groups.has(groupKey(row)))
      groups.set(groupKey(row), Object.fromEntries(report.groups.map((key) => [key, row[key]])));
    if (Number.isNaN(time)) timeless.push(row);
    else {
      append(byPoint, pointKeyOf(row, report), row);
      [earliest, latest] = [Math.min(earliest, time), Math.max(latest, time)];
    }
  }
  // An open end stops at the data. A row beyond a closed end, which an OR of the developer's can bring, is kept too.
  const [first, last] = clockEndsOf(range, axis);
  const [from, to] = [Number.isFinite(first) ? first : Infinity, Number.isFinite(last) ? last : -Infinity];

  const points = pointsBetween(Math.min(from, earliest), Math.max(to, latest), axis);
  axis.checkSize(points.length * groups.size + timeless.length);

  const blank = { ...Object.fromEntries(report.keys.map((key) => [key, null])), ...measures };
  const series = points.flatMap((point) => {
    const rows = byPoint.get(point.join()) ?? [];
    byPoint.delete(point.join());
    const present = new Set(rows.map(groupKey));
    const periods = Object.fromEntries(report.periods.map(({ key }, i) => [key, point[i]]));
    // The rows that there are keep their order, and an added one stands where its group first stood.
    let next = 0;
    const all = [...groups].map(([key, group]) =>
      present.has(key) ? (rows[next++] as Row) : { ...blank, ...group, ...periods },
    );
    return [...all, ...rows.slice(next)];
  });
  return [...series, ...[...byPoint.values()].flat(), ...timeless];
}
