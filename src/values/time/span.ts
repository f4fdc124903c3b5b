// Whole spans of days: `2024-Q1`, `March 2024`, `last 30 days`. Days are counted on a clock in UTC, where none is skipped.
import type { Conventions } from '../locale.js';
import type { ValueSettings } from '../settings.js';
import { monthNamed } from './date-text.js';
import { DAY, midnightOf, MINUTE, wallTimeOf } from './zone.js';

export type PeriodUnit = 'day' | 'week' | 'month' | 'quarter' | 'year';

/** From one midnight up to another. Only a span that does not move with the clock has a `text`. */
export interface Days {
  readonly from: number;
  readonly to: number;
  readonly text?: string;
}

const MONTHS_IN = { month: 1, quarter: 3, year: 12 };
const UNIT = '(day|week|month|quarter|year)';
const NAMED_DAYS: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };
const STEPS: Readonly<Record<string, number>> = { last: -1, previous: -1, past: -1, this: 0, next: 1 };

const ADJACENT = new RegExp(`^(this|last|previous|next) ${UNIT}$`);
const SEVERAL = new RegExp(String.raw`^(last|previous|past|next) (\d{1,7}) ${UNIT}s?$`);
const AWAY = new RegExp(String.raw`^(?:(\d{1,7}) ${UNIT}s? ago|in (\d{1,7}) ${UNIT}s?)$`);
const SAME_DAY = /^today (\d{1,4}) months? ago$/;
// A "+" that was not escaped in a URL arrives as a space.
const FROM_NOW = /^[nN][oO][wW](?: ?([-+ ]) ?(\d{1,9}) ?([smhdw]))?$/;
const LENGTHS: Readonly<Record<string, number>> = { s: 1_000, m: MINUTE, h: 60 * MINUTE, d: DAY, w: 7 * DAY };

/** The start of the unit that is `steps` after the one that holds `day`. Weeks start on Monday. */
function startOf(day: number, unit: PeriodUnit, steps: number): number {
  const date = new Date(day);
  if (unit === 'day') return day + steps * DAY;
  if (unit === 'week') return day + (steps * 7 - ((date.getUTCDay() + 6) % 7)) * DAY;
  const months = MONTHS_IN[unit];
  return midnightOf({
    year: date.getUTCFullYear(),
    month: (Math.floor(date.getUTCMonth() / months) + steps) * months + 1,
    day: 1,
  });
}

function units(day: number, unit: string, first: number, count = 1, text?: string): Days {
  return {
    from: startOf(day, unit as PeriodUnit, first),
    to: startOf(day, unit as PeriodUnit, first + count),
    text,
  };
}

/** Whole units, without the current one: on 11 March, `last 2 days` is 9 and 10 March. */
function parseRelative(words: string, today: () => number): Days | undefined {
  if (Object.hasOwn(NAMED_DAYS, words)) return units(today(), 'day', NAMED_DAYS[words]!);
  const adjacent = ADJACENT.exec(words);
  if (adjacent) return units(today(), adjacent[2]!, STEPS[adjacent[1]!]!);
  const [, way, count, unit] = SEVERAL.exec(words) ?? [];
  if (way)
    return Number(count) > 0 ? units(today(), unit!, way === 'next' ? 1 : -count!, Number(count)) : undefined;
  const months = SAME_DAY.exec(words)?.[1];
  if (months) {
    const { from, to } = units(today(), 'month', -months);
    return units(Math.min(from + (new Date(today()).getUTCDate() - 1) * DAY, to - DAY), 'day', 0);
  }
  const [away, back, backUnit, ahead, aheadUnit] = AWAY.exec(words) ?? [];
  return away ? units(today(), (backUnit ?? aheadUnit)!, back ? -back : Number(ahead)) : undefined;
}

function weekOf(year: number, week: number): Days | undefined {
  // Week 1 holds 4 January, and a week belongs to the year of its Thursday.
  const days = units(
    midnightOf({ year, month: 1, day: 4 }),
    'week',
    week - 1,
    1,
    `${pad(year, 4)}-W${pad(week)}`,
  );
  return new Date(days.from + 3 * DAY).getUTCFullYear() === year ? days : undefined;
}

const pad = (number: number, digits = 2) => String(number).padStart(digits, '0');

function parseAbsolute(text: string, conventions: Conventions | undefined): Days | undefined {
  const [, digits, rest = ''] = /^(\d{4})(\D.*)?$/.exec(text) ?? [];
  const [, name = '', last] = /^(.+?)(?:[ ,./-]+| (?:de|of) )(\d{4})$/.exec(text) ?? [];
  const year = Number(digits ?? last);
  if (!(year >= 1)) return undefined;
  const january = midnightOf({ year, month: 1, day: 1 });
  if (digits && !rest) return units(january, 'year', 0, 1, digits);
  const part = digits ? rest.replace(/^(?:[-/ ]|[年년] ?)|[月월]$/g, '') : name;
  if (/^q[1-4]$/.test(part))
    return units(january, 'quarter', Number(part[1]) - 1, 1, `${pad(year, 4)}-${part.toUpperCase()}`);
  if (/^w\d\d?$/.test(part)) return weekOf(year, Number(part.slice(1)));
  const month = /^\d\d?$/.test(part) ? Number(part) : monthNamed(part, conventions);
  return month && month <= 12
    ? units(january, 'month', month - 1, 1, `${pad(year, 4)}-${pad(month)}`)
    : undefined;
}

/** Gives `undefined` for text that is no span. */
export function parseDays(text: string, { conventions, now, timeZone }: ValueSettings): Days | undefined {
  const today = () => Math.floor(wallTimeOf(now(), timeZone) / DAY) * DAY;
  const lower = text.toLowerCase();
  return parseRelative(lower.replace(/[_-]/g, ' '), today) ?? parseAbsolute(lower, conventions);
}

/** `now` and `now-6h`, in milliseconds. `M` is left out, as some mean months by it and some minutes. */
export function parseFromNow(text: string, { now }: ValueSettings): number | undefined {
  const [match, sign, count = 0, unit = 's'] = FROM_NOW.exec(text) ?? [];
  return match ? now() + (sign === '-' ? -1 : 1) * Number(count) * LENGTHS[unit]! : undefined;
}
