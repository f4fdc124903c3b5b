import type { Conventions } from '../locale.js';
import type { ValueSettings } from '../settings.js';
import { addMonths, ISO_CALENDAR, startOf, type Calendar, type PeriodUnit } from './calendar.js';
import { monthNamed } from './date-text.js';
import { DAY, midnightOf, wallTimeOf } from './zone.js';

// Words for stretches of time: `2024-Q1`, `March 2024`, `last 30 days`, `year to date`, `now-1M/M`.

/** From one midnight up to another, on the zone's clock. Only a span that does not move with the clock has a `text`. */
export interface Days {
  readonly from: number;
  readonly to: number;
  readonly text?: string | undefined;
  /** For `month to date` and the like. */
  readonly toDate?: PeriodUnit;
}

const UNIT = '(day|week|month|quarter|year)';
const NAMED_DAYS: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };
const STEPS: Readonly<Record<string, number>> = { last: -1, previous: -1, this: 0, next: 1 };
const ABBREVIATIONS: Readonly<Record<string, PeriodUnit>> = {
  wtd: 'week',
  mtd: 'month',
  qtd: 'quarter',
  ytd: 'year',
};

const ADJACENT = new RegExp(`^(this|last|previous|next) ${UNIT}$`);
const SEVERAL = new RegExp(String.raw`^(last|previous|past|next) (\d{1,7}) ${UNIT}s?$`);
const AWAY = new RegExp(String.raw`^(?:(\d{1,7}) ${UNIT}s? ago|in (\d{1,7}) ${UNIT}s?)$`);
const SAME_DAY = /^today (\d{1,4}) months? ago$/;
const TO_DATE = /^(week|month|quarter|year) to date$/;

/** `count` whole units, from the one that is `first` after the one that holds `day`. */
export function wholeUnits(
  day: number,
  unit: string,
  calendar: Calendar,
  [first, count]: [number, number],
): Days {
  return {
    from: startOf(day, unit as PeriodUnit, calendar, first),
    to: startOf(day, unit as PeriodUnit, calendar, first + count),
  };
}

/** Whole units, without the current one: on 11 March, `last 2 days` is 9 and 10 March. */
function parseRelative(words: string, today: () => number, calendar: Calendar): Days | undefined {
  const units = (unit: string, first: number, count = 1) =>
    wholeUnits(today(), unit, calendar, [first, count]);
  if (Object.hasOwn(NAMED_DAYS, words)) return units('day', NAMED_DAYS[words] ?? 0);
  const [, which = '', adjacent] = ADJACENT.exec(words) ?? [];
  if (adjacent) return units(adjacent, STEPS[which] ?? 0);
  const [, way, count, several] = SEVERAL.exec(words) ?? [];
  if (several)
    return Number(count) > 0 ? units(several, way === 'next' ? 1 : -Number(count), Number(count)) : undefined;
  const toDate = Object.hasOwn(ABBREVIATIONS, words)
    ? ABBREVIATIONS[words]
    : (TO_DATE.exec(words)?.[1] as PeriodUnit | undefined);
  if (toDate) return { from: units(toDate, 0).from, to: units('day', 0).to, toDate };
  const months = SAME_DAY.exec(words)?.[1];
  if (months) return wholeUnits(addMonths(today(), -months), 'day', calendar, [0, 1]);
  const [, back, backUnit, ahead, aheadUnit = backUnit] = AWAY.exec(words) ?? [];
  return aheadUnit ? units(aheadUnit, back ? -back : Number(ahead)) : undefined;
}

const pad = (number: number, digits = 2) => String(number).padStart(digits, '0');

/** These keep their meaning under any `weekStart` and `yearStart`. */
function parseAbsolute(text: string, conventions: Conventions | undefined): Days | undefined {
  const [, digits, rest = ''] = /^(\d{4})(\D.*)?$/.exec(text) ?? [];
  const [, name = '', last] = /^(.+?)(?:[ ,./-]+| (?:de|of) )(\d{4})$/.exec(text) ?? [];
  const year = Number(digits ?? last);
  if (!(year >= 1)) return undefined;
  // Week 1 holds 4 January, and a week belongs to the year of its Thursday.
  const nth = (unit: PeriodUnit, number: number, suffix: string): Days => ({
    ...wholeUnits(midnightOf({ year, month: 1, day: 4 }), unit, ISO_CALENDAR, [number - 1, 1]),
    text: pad(year, 4) + suffix,
  });
  if (digits && !rest) return nth('year', 1, '');
  const part = digits ? rest.replace(/^(?:[-/ ]|[年년] ?)|[月월]$/g, '') : name;
  const number = Number(part.slice(1));
  if (/^q[1-4]$/.test(part)) return nth('quarter', number, `-Q${number}`);
  if (/^w\d\d?$/.test(part)) {
    const week = nth('week', number, `-W${pad(number)}`);
    return new Date(week.from + 3 * DAY).getUTCFullYear() === year ? week : undefined;
  }
  const month = /^\d\d?$/.test(part) ? Number(part) : monthNamed(part, conventions);
  return month && month <= 12 ? nth('month', month, `-${pad(month)}`) : undefined;
}

/** Returns `undefined` for text that is not a span of days. */
export function parseDays(
  text: string,
  { conventions, now, timeZone, calendar }: ValueSettings,
): Days | undefined {
  const today = () => startOf(wallTimeOf(now(), timeZone), 'day', calendar);
  const lower = text.toLowerCase();
  return parseRelative(lower.replace(/[_-]/g, ' '), today, calendar) ?? parseAbsolute(lower, conventions);
}
