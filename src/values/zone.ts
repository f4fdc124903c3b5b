import { DateTime, IANAZone } from 'luxon';
import type { CalendarDate } from './calendar.js';

export const MINUTE = 60_000;
export const DAY = 1_440 * MINUTE;

/** Midnight on a clock in UTC. `Date.UTC` would read the years 0 to 99 as 1900 to 1999. */
export function midnightOf({ year, month, day }: CalendarDate): number {
  return new Date(0).setUTCFullYear(year, month - 1, day);
}

/**
 * The instant at which a zone's clocks show `wallTime`, itself given as if in UTC. Of a time that they show
 * twice it is the first; a time that they skip moves forward by the length of the gap.
 */
export function instantOf(wallTime: number, zone: string | undefined): number {
  if (zone === undefined) return wallTime;
  const local = DateTime.fromMillis(wallTime, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
  return Math.round(Math.min(...local.getPossibleOffsets().map((time) => time.toMillis())));
}

export function wallTimeOf(instant: number, zone: string | undefined): number {
  return zone === undefined ? instant : instant + IANAZone.create(zone).offset(instant) * MINUTE;
}
