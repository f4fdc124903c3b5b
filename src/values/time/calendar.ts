import { DAY, instantOf, midnightOf, MINUTE, wallTimeOf } from './zone.js';

// The one calendar of spans, periods and series. Times here are a zone's clock written as if in UTC, where no hour is skipped.

/** The units of a period, the shortest first. */
export const PERIOD_UNITS = ['hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type PeriodUnit = (typeof PERIOD_UNITS)[number];

export const WEEKDAYS = [
  'monday',
  'tuesday',
  'wednesday',
  'thursday',
  'friday',
  'saturday',
  'sunday',
] as const;
export type Weekday = (typeof WEEKDAYS)[number];

export interface Calendar {
  /** The days from Monday to the start of a week. */
  readonly weekShift: number;
  /** The months from January to the start of a year. Quarters move with it. */
  readonly yearShift: number;
}

export const ISO_CALENDAR: Calendar = { weekShift: 0, yearShift: 0 };

export const HOUR = 60 * MINUTE;

/** The length of each unit: fixed, or a number of months. */
const LENGTHS: Readonly<Record<PeriodUnit, { milliseconds: number } | { months: number }>> = {
  hour: { milliseconds: HOUR },
  day: { milliseconds: DAY },
  week: { milliseconds: 7 * DAY },
  month: { months: 1 },
  quarter: { months: 3 },
  year: { months: 12 },
};

const floorTo = (number: number, step: number, first = 0) =>
  Math.floor((number - first) / step) * step + first;

/** Months since January of the year 0. */
export function monthNumber(time: number): number {
  const date = new Date(time);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

const startOfMonth = (month: number) => midnightOf({ year: 0, month: month + 1, day: 1 });

/** The start of the unit that is `steps` after the one that holds `time`. */
export function startOf(time: number, unit: PeriodUnit, calendar: Calendar, steps = 0): number {
  const length = LENGTHS[unit];
  if ('months' in length)
    return startOfMonth(
      floorTo(monthNumber(time), length.months, calendar.yearShift) + steps * length.months,
    );
  // The fifth of January 1970 was a Monday.
  return floorTo(time, length.milliseconds, (4 + calendar.weekShift) * DAY) + steps * length.milliseconds;
}

/** The same day and time in another month, or in that month's last day if it is shorter. */
export function addMonths(time: number, months: number): number {
  const month = monthNumber(time);
  const [start, end] = [startOfMonth(month + months), startOfMonth(month + months + 1)];
  const midnight = floorTo(time, DAY);
  return Math.min(start + midnight - startOfMonth(month), end - DAY) + time - midnight;
}

/** The same time some units later, or earlier. */
export function addUnits(time: number, unit: PeriodUnit, count: number): number {
  const length = LENGTHS[unit];
  return 'months' in length ? addMonths(time, count * length.months) : time + count * length.milliseconds;
}

export const toDateText = (time: number) => new Date(time).toISOString().slice(0, 10);

export const isShorterThanDay = (unit: PeriodUnit) => addUnits(0, unit, 1) < DAY;

/** A period as `period()` writes it: `2025-03-01`, or for an hour `2025-03-01 14:00`. */
export const toPeriodText = (start: number, unit: PeriodUnit) =>
  isShorterThanDay(unit) ? new Date(start).toISOString().slice(0, 16).replace('T', ' ') : toDateText(start);

/** Returns `NaN` for text that is not a period. */
export const parsePeriodText = (text: string) =>
  Date.parse(text.length > 10 ? `${text.replace(' ', 'T')}Z` : text);

/** The starts of the periods from the one that holds `first` to the one that holds `last`, but for those that the zone's clocks skip. */
export function* periodsBetween(
  [first, last]: readonly [number, number],
  unit: PeriodUnit,
  calendar: Calendar,
  zone: string | undefined,
): Generator<number> {
  const exists = (time: number) => wallTimeOf(instantOf(time, zone), zone) === time;
  for (let start = startOf(first, unit, calendar); start <= last;) {
    const next = startOf(start, unit, calendar, 1);
    if (next - start > DAY || exists(start) || exists(next - 1)) yield start;
    start = next;
  }
}
