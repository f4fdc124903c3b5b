import type { ValueSettings } from '../settings.js';
import { addUnits, HOUR, type PeriodUnit } from './calendar.js';
import { wholeUnits, type Days } from './span.js';
import { DAY, instantOf, MINUTE, wallTimeOf } from './zone.js';

// Times that are counted from this instant: `now-6h`, `2 hours ago`, `last 15 minutes`, and Grafana's `now-1M/M`.

/** An instant, a stretch between two instants, or whole days. */
export type FromNow = { readonly instant: number } | { readonly start: number; readonly end: number } | Days;

// A "+" that was not escaped in a URL arrives as a space. `m` is a minute, and `M` a month.
const NOW = /^[nN][oO][wW](?: ?([-+ ]) ?(\d{1,9}) ?([smhdwMQy]))?(?:\/([mhdwMQy]))?$/;
const SHORT = '(\\d{1,7}) (second|minute|hour)s?';
const UP_TO_NOW = new RegExp(`^(last|previous|past|next) ${SHORT}$`);
const AWAY = new RegExp(`^${SHORT} ago$|^in ${SHORT}$`);

const LENGTHS: Readonly<Record<string, number>> = { s: 1_000, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };
const UNITS: Readonly<Record<string, PeriodUnit>> = {
  d: 'day',
  w: 'week',
  M: 'month',
  Q: 'quarter',
  y: 'year',
};

const lengthOf = (count: string | number, unit: string) => Number(count) * (LENGTHS[unit.charAt(0)] ?? NaN);

function parseNow(
  [, sign, digits = '0', letter = 's', rounding = '']: RegExpExecArray,
  { now, timeZone, calendar }: ValueSettings,
): FromNow {
  const count = sign === '-' ? -digits : Number(digits);
  const [unit, whole] = [UNITS[letter], UNITS[rounding]];
  // `now-1d` is 24 hours ago, but `now-1d/d` is yesterday even when the clocks have changed.
  const byClock =
    unit && (whole || !LENGTHS[letter]) ? addUnits(wallTimeOf(now(), timeZone), unit, count) : undefined;
  const elapsed = now() + lengthOf(count, letter);
  // Intl throws for a time that a `Date` cannot hold.
  if (!(Math.abs(byClock ?? elapsed) < 8e15)) return { instant: NaN };
  if (whole) return wholeUnits(byClock ?? wallTimeOf(elapsed, timeZone), whole, calendar, [0, 1]);
  const instant = byClock === undefined ? elapsed : instantOf(byClock, timeZone);
  if (!rounding) return { instant };
  const length = lengthOf(1, rounding);
  const wallTime = wallTimeOf(instant, timeZone);
  const start = instant - (wallTime - Math.floor(wallTime / length) * length);
  return { start, end: start + length };
}

/** Returns `undefined` for other text. */
export function parseFromNow(text: string, settings: ValueSettings): FromNow | undefined {
  const now = NOW.exec(text);
  if (now) return parseNow(now, settings);
  const words = text.toLowerCase().replace(/[_-]/g, ' ');
  const [, way, count = 0, unit] = UP_TO_NOW.exec(words) ?? [];
  if (unit && Number(count) > 0) {
    const [instant, length] = [settings.now(), lengthOf(count, unit)];
    return way === 'next'
      ? { start: instant, end: instant + length }
      : { start: instant - length, end: instant };
  }
  const [, back, backUnit, ahead = 0, aheadUnit = backUnit] = AWAY.exec(words) ?? [];
  return aheadUnit ? { instant: settings.now() + lengthOf(back ? -back : ahead, aheadUnit) } : undefined;
}
