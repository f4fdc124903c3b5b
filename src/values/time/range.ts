import { addUnits, ISO_CALENDAR, monthNumber, startOf, type PeriodUnit } from './calendar.js';
import { DAY, instantOf, wallTimeOf } from './zone.js';

// Stretches of time, and how one is moved back to be compared with.

/** From one instant up to another, in milliseconds since 1970. An open end is infinite. */
export interface TimeRange {
  readonly start: number;
  readonly end: number;
}

export const ALL_TIME: TimeRange = { start: -Infinity, end: Infinity };
const NO_TIME: TimeRange = { start: Infinity, end: -Infinity };

export const isEmptyRange = ({ start, end }: TimeRange) => start >= end;
export const isBounded = ({ start, end }: TimeRange) => Number.isFinite(start) && Number.isFinite(end);

export const intersection = (ranges: readonly TimeRange[]) =>
  ranges.reduce((a, b) => ({ start: Math.max(a.start, b.start), end: Math.min(a.end, b.end) }), ALL_TIME);

/** The shortest range that holds them all. */
export const hull = (ranges: readonly TimeRange[]) =>
  ranges.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }), NO_TIME);

/** The time on the zone's clock. A day whose midnight the clocks skip still starts at midnight. */
export function clockTimeOf(instant: number, zone: string | undefined): number {
  const time = wallTimeOf(instant, zone);
  const midnight = startOf(time, 'day', ISO_CALENDAR);
  return instantOf(midnight, zone) === instant ? midnight : time;
}

const startsUnit = (instant: number, unit: PeriodUnit, zone: string | undefined) =>
  startOf(clockTimeOf(instant, zone), unit, ISO_CALENDAR) === clockTimeOf(instant, zone);

export const startsDay = (instant: number, zone: string | undefined) => startsUnit(instant, 'day', zone);

/** Moves an edge of a range, or of a condition within it. An end is the instant after the last. */
export type MoveBack = (edge: number, isEnd: boolean) => number;

export interface MoveOptions {
  readonly to: 'previous' | 'year' | 'length';
  /** For `month to date` and the like. */
  readonly toDate: PeriodUnit | undefined;
  readonly zone: string | undefined;
}

function moveByCalendar(range: TimeRange, { to, toDate, zone }: MoveOptions): MoveBack {
  const { start, end } = range;
  const [first, last] = [clockTimeOf(start, zone), clockTimeOf(end, zone)];
  const isWhole = (unit: PeriodUnit) => startsUnit(start, unit, zone) && startsUnit(end, unit, zone);
  const keepsMonthEnds = isWhole('month') && !toDate && to !== 'length';
  const byClock =
    (unit: PeriodUnit, count: number): MoveBack =>
    (edge, isEnd) => {
      // It is the last day that moves: "up to 30 March" must not become "up to 28 February" in a leap year.
      const day = isEnd && !keepsMonthEnds && startsDay(edge, zone) ? DAY : 0;
      return instantOf(addUnits(clockTimeOf(edge, zone) - day, unit, -count) + day, zone);
    };
  if (to === 'year') return byClock('year', 1);
  if (toDate && to !== 'length') return byClock(toDate, 1);
  if (keepsMonthEnds) return byClock('month', monthNumber(last) - monthNumber(first));
  if (isWhole('day')) return byClock('day', (last - first) / DAY);
  // From 10:00 to 12:00, both included, is two hours. The earlier range then ends just before 10:00.
  const seconds = Math.round((end - start) / 1000) * 1000;
  const length = seconds > 0 && Math.abs(end - start - seconds) <= 1 ? seconds : end - start;
  return (edge, isEnd) => (isEnd && edge === end ? start : edge - length);
}

export function moveBackOf(range: TimeRange, options: MoveOptions): MoveBack {
  const move = moveByCalendar(range, options);
  if (move(range.start, false) < move(range.end, true)) return move;
  // The earlier range is a day that the zone skipped, as Samoa did in 2011. The day before it takes its place.
  return (edge, isEnd) => move(edge, isEnd) - (edge === range.end ? 0 : DAY);
}
