import memoize from 'lodash/memoize.js';
import type { CalendarDate } from './date-text.js';

export const MINUTE = 60_000;
export const DAY = 1_440 * MINUTE;

const OFFSET = /GMT(?:([+\-\u2212])(\d\d):(\d\d)(?::(\d\d))?)?$/;

const formatIn = memoize(
  (timeZone: string) =>
    new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', year: '2-digit' }),
);

export function isZone(zone: unknown): boolean {
  try {
    // In one case, so that the spellings of users' zones cannot fill the memo.
    return Boolean(formatIn((zone as string).toUpperCase()));
  } catch {
    return false;
  }
}

/** How many milliseconds a zone's clocks are ahead of UTC at an instant. */
function offsetAt(instant: number, zone: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(
    formatIn(zone.toUpperCase()).format(instant),
  )!;
  return (sign === '+' || !sign ? 1 : -1) * ((+hours * 60 + +minutes) * MINUTE + +seconds * 1000);
}

/** Midnight on a clock in UTC. `Date.UTC` would take the years 0 to 99 for 1900 to 1999. */
export function midnightOf({ year, month, day }: CalendarDate): number {
  return new Date(0).setUTCFullYear(year, month - 1, day);
}

/**
 * The instant at which a zone's clocks show `wallTime`, itself given as if in UTC. If daylight saving repeats
 * a time, the earlier one is used. A time that it skips moves forward by the length of the gap.
 */
export function instantOf(wallTime: number, zone: string | undefined): number {
  if (zone === undefined) return wallTime;
  const [before, after] = [offsetAt(wallTime - DAY, zone), offsetAt(wallTime + DAY, zone)];
  if (before === after) return wallTime - before;
  return (
    wallTime - ([before, after].find((offset) => offsetAt(wallTime - offset, zone) === offset) ?? before)
  );
}

export function wallTimeOf(instant: number, zone: string | undefined): number {
  return zone === undefined ? instant : instant + offsetAt(instant, zone);
}

/** The name that Intl has for a zone, whatever case it was given in. */
export const canonicalZone = (zone: string) => nameOfZone(zone.toUpperCase());

const nameOfZone = memoize((upper: string) => formatIn(upper).resolvedOptions().timeZone);

/** A zone's offsets in order, and the instants at which each changes to the next. Both are in seconds. */
export interface ZoneHistory {
  readonly offsets: readonly number[];
  readonly changes: readonly number[];
}

const HISTORY = { from: Date.UTC(1840, 0), to: Date.UTC(2101, 0), step: 6 * DAY };

/** For a database that knows no zones. Intl does not list changes, so they are looked for. */
export const historyOf: (zone: string) => ZoneHistory = memoize((zone: string) => {
  const [offsets, changes] = [[offsetAt(HISTORY.from, zone)], [] as number[]];
  for (let at = HISTORY.from; at < HISTORY.to;) {
    let [same, other] = [at, at + HISTORY.step];
    if (offsetAt(other, zone) !== offsets.at(-1)) {
      while (other - same > 1_000) {
        const middle = same + Math.floor((other - same) / 2_000) * 1_000;
        if (offsetAt(middle, zone) === offsets.at(-1)) same = middle;
        else other = middle;
      }
      offsets.push(offsetAt(other, zone));
      changes.push(other / 1_000);
    }
    at = other;
  }
  return { offsets: offsets.map((offset) => offset / 1_000), changes };
});
