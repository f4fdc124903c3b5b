import { Day, LAST_INSTANT } from '../conditions/field.js';
import { isIsoDate, parseCalendarDate, toIsoDate } from './calendar.js';
import type { CalendarDate } from './calendar.js';
import { toAsciiDigits } from './digits.js';
import { expected, Invalid } from './invalid.js';
import type { ValueSettings } from './settings.js';
import { DAY, instantOf, midnightOf, MINUTE, wallTimeOf } from './zone.js';

const LONGEST = 100;
const FIRST = Date.parse('0001-01-01T00:00:00Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');

// A "+" that was not escaped in a URL arrives as a space, so an offset may have no sign.
const TIME = new RegExp(
  String.raw`^(?<date>.+?)(?:T|,? (?:at )?|(?<=日))(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?` +
    String.raw`(?: ?(?<half>[ap])\.?m\.?)?(?: ?(?<utc>Z|UTC|GMT))?(?:(?<sign> ?[+-]| )(?<hours>\d\d)(?::?(?<minutes>\d\d))?)?(?: \(.*\))?$`,
  'i',
);

interface Moment {
  readonly date: CalendarDate;
  /** Milliseconds since midnight, in whole seconds; absent from a bare day. */
  readonly clock?: number;
  readonly fraction?: string;
  /** Minutes ahead of UTC, if the text says. */
  readonly offset?: number;
}

function parseClock(parts: Record<string, string | undefined>): Omit<Moment, 'date'> | undefined {
  const { hour, minute, second = 0, fraction, half, utc, sign, hours = 0, minutes = 0 } = parts;
  const isHour = half ? +hour! >= 1 && +hour! <= 12 : +hour! <= 23;
  if (!isHour || +minute! > 59 || +second > 59 || +hours > 18 || +minutes > 59) return undefined;
  const hour24 = half ? (+hour! % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hour!;
  const clock = (hour24 * 60 + +minute!) * MINUTE + +second * 1000;
  if (!sign && !utc) return { clock, fraction };
  return { clock, fraction, offset: (sign?.endsWith('-') ? -1 : 1) * (+hours * 60 + +minutes) };
}

function parseMoment(value: unknown, settings: ValueSettings, what: string): Moment | Invalid {
  const text = value instanceof Date ? value.toISOString() : value;
  if (typeof text !== 'string' || text.length > LONGEST) return expected(what, text);
  const spaced = toAsciiDigits(text)
    .replace(/[\u200e\u200f\u061c]/g, '')
    .replace(/\s+/g, ' ');
  const parts = TIME.exec(spaced)?.groups;
  const date = parseCalendarDate(parts?.date ?? spaced, settings.conventions);
  if (date instanceof Invalid) return date;
  const clock = parts ? parseClock(parts) : {};
  return date && clock ? { date, ...clock } : expected(what, text);
}

/** Every database holds the years 1 to 9999, and a day's edge may lie just outside them. */
function toInstant(time: number, fraction = ''): string {
  if (time > LAST) return LAST_INSTANT;
  const micros = fraction
    .slice(0, 6)
    .padEnd(6, '0')
    .replace(/(?:000)+$/, '');
  return `${new Date(Math.max(time, FIRST)).toISOString().slice(0, 19)}${micros && '.'}${micros}Z`;
}

function dayOf(date: CalendarDate, zone: string | undefined): Day {
  const midnight = midnightOf(date);
  return new Day(
    toIsoDate(date),
    toInstant(instantOf(midnight, zone)),
    toInstant(instantOf(midnight + DAY, zone)),
  );
}

const TIME_OF_DAY =
  /^(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?)?(?:\s?(?<half>[ap])\.?m\.?)?$/i;

/** `2:00 pm` → `14:00:00` */
export function parseTimeOfDay(value: unknown): string | Invalid {
  const parts =
    typeof value === 'string' && value.length <= LONGEST
      ? TIME_OF_DAY.exec(toAsciiDigits(value))?.groups
      : undefined;
  const time =
    parts && (parts.minute || parts.half) ? parseClock({ ...parts, minute: parts.minute ?? '0' }) : undefined;
  return time
    ? toInstant(time.clock!, time.fraction).slice(11, -1)
    : expected('a time of day such as 14:00 or 2:00 pm', value);
}

/** An instant as ISO text in UTC, or a whole day in the template's zone. */
export function parseDatetime(value: unknown, settings: ValueSettings): string | Day | Invalid {
  const moment = parseMoment(value, settings, 'a date or time such as 2025-12-14 or 2025-12-14T09:30:00Z');
  if (moment instanceof Invalid) return moment;
  const { date, clock, fraction, offset } = moment;
  if (clock === undefined) return dayOf(date, settings.timeZone);
  const wallTime = midnightOf(date) + clock;
  const time = offset === undefined ? instantOf(wallTime, settings.timeZone) : wallTime - offset * MINUTE;
  return time < FIRST || time > LAST
    ? expected('a time in the years 1 to 9999', value)
    : toInstant(time, fraction);
}

/** `YYYY-MM-DD`; or, for a column whose storage is declared and may hold times of day, the day in UTC. */
export function parseDate(value: unknown, settings: ValueSettings, asSpan: boolean): string | Day | Invalid {
  if (!asSpan && typeof value === 'string' && isIsoDate(value)) return value;
  const moment = parseMoment(value, settings, 'a date such as 2025-12-14');
  if (moment instanceof Invalid) return moment;
  let { date } = moment;
  // A time in UTC is how a program sends an instant; any other time already shows the day that was meant.
  if (moment.offset === 0) {
    const wall = new Date(wallTimeOf(midnightOf(date) + moment.clock!, settings.timeZone));
    date = { year: wall.getUTCFullYear(), month: wall.getUTCMonth() + 1, day: wall.getUTCDate() };
    if (date.year < 1 || date.year > 9999) return expected('a date in the years 1 to 9999', value);
  }
  return asSpan ? dayOf(date, undefined) : toIsoDate(date);
}
