import { LAST_INSTANT, Relative, Span } from '../../conditions/field.js';
import { toAsciiDigits } from '../digits.js';
import { expected, Invalid } from '../invalid.js';
import type { ValueSettings } from '../settings.js';
import { toDateText } from './calendar.js';
import { isIsoDate, parseCalendarDate, type CalendarDate } from './date-text.js';
import { parseFromNow } from './from-now.js';
import { parseDays, type Days } from './span.js';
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
  const { hour = 0, minute = 0, second = 0, fraction, half, utc, sign, hours = 0, minutes = 0 } = parts;
  const isHour = half ? +hour >= 1 && +hour <= 12 : +hour <= 23;
  if (!isHour || +minute > 59 || +second > 59 || +hours > 18 || +minutes > 59) return undefined;
  const hour24 = half ? (+hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hour;
  const clock = (hour24 * 60 + +minute) * MINUTE + +second * 1000;
  if (!sign && !utc) return { clock, fraction };
  return { clock, fraction, offset: (sign?.endsWith('-') ? -1 : 1) * (+hours * 60 + +minutes) };
}

const SPANS = '; or a span such as 2025-12, 2025-Q4, today, last month, last 30 days or year to date';
const OUT_OF_RANGE = 'in the years 1 to 9999';

/** The text of a time, with one kind of digit and of space; `undefined` for what cannot be one. */
function tidied(value: unknown): string | undefined {
  // A number may be a year, or milliseconds since 1970.
  const isDigits = Number.isInteger(value) && [4, 13].includes(String(value).length);
  const text = value instanceof Date ? value.toISOString() : (isDigits && String(value)) || value;
  if (typeof text !== 'string' || text.length > LONGEST) return undefined;
  return toAsciiDigits(text)
    .replace(/[\u200e\u200f\u061c]/g, '')
    .replace(/\s+/g, ' ');
}

function parseMoment(spaced: string, settings: ValueSettings): Moment | Invalid | undefined {
  const parts = TIME.exec(spaced)?.groups;
  const date = parseCalendarDate(parts?.date ?? spaced, settings.conventions);
  if (date instanceof Invalid) return date;
  const clock = parts ? parseClock(parts) : {};
  return date && clock ? { date, ...clock } : undefined;
}

/** Every database holds the years 1 to 9999, and a day's edge may lie just outside them. */
export function toInstant(time: number, fraction = ''): string {
  if (time > LAST) return LAST_INSTANT;
  const micros = fraction
    .slice(0, 6)
    .padEnd(6, '0')
    .replace(/(?:000)+$/, '');
  return `${new Date(Math.max(time, FIRST)).toISOString().slice(0, 19)}${micros && '.'}${micros}Z`;
}

/** `zone` is `null` for a column of dates, which needs no instants. */
function spanOf({ from, to, text }: Days, zone: string | undefined | null): Span {
  const [first, last] = [toDateText(from), toDateText(to - DAY)];
  const instants =
    zone === null
      ? undefined
      : { start: toInstant(instantOf(from, zone)), end: toInstant(instantOf(to, zone)) };
  return new Span(first === last ? first : (text ?? `${first}..${last}`), first, last, instants);
}

const dayOf = (midnight: number, zone: string | undefined | null) =>
  zone === null ? toDateText(midnight) : spanOf({ from: midnight, to: midnight + DAY }, zone);

/** What is not a single date: a longer span, or words that move with the clock. `atInstant` says what `now` is. */
function parseWords(
  text: string,
  settings: ValueSettings,
  zone: string | undefined | null,
  atInstant: (time: number) => string | Span | Invalid,
) {
  if (/^\d{13}$/.test(text)) return atInstant(Number(text));
  const fromNow = parseFromNow(text, settings);
  const found = fromNow ?? parseDays(text, settings);
  if (!found) return undefined;
  const edges = Object.values(found).filter((edge) => typeof edge === 'number');
  if (!edges.every((edge) => edge >= FIRST && edge <= LAST + 1))
    return expected(`a span ${OUT_OF_RANGE}`, text);
  // In `now-1M` the case of the unit matters.
  const words = fromNow && /^now/i.test(text) ? `now${text.slice(3)}` : text.toLowerCase();
  if ('from' in found) {
    const meaning = found.to - found.from === DAY ? dayOf(found.from, zone) : spanOf(found, zone);
    return found.text ? meaning : new Relative(words, meaning, found.toDate);
  }
  if ('instant' in found) {
    const meaning = atInstant(found.instant);
    return meaning instanceof Invalid ? meaning : new Relative(words, meaning);
  }
  if (atInstant !== atMillisecond) return expected('whole days, as the field is a date', text);
  // It has no first and last day, so its ends stand for those.
  const [start, end] = [atMillisecond(found.start), atMillisecond(found.end)];
  return new Relative(words, new Span(`${start}..${end}`, start, end, { start, end }));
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
    ? toInstant(time.clock ?? 0, time.fraction).slice(11, -1)
    : expected('a time of day such as 14:00 or 2:00 pm', value);
}

export const atMillisecond = (time: number) => toInstant(time, new Date(time).toISOString().slice(20, 23));

/** An instant as ISO text in UTC, or whole days in the template's zone. */
export function parseDatetime(value: unknown, settings: ValueSettings): string | Span | Relative | Invalid {
  const text = tidied(value);
  const moment = text === undefined ? undefined : parseMoment(text, settings);
  if (!moment) {
    const words =
      text === undefined ? undefined : parseWords(text, settings, settings.timeZone, atMillisecond);
    return (
      words ?? expected(`a date or time such as 2025-12-14 or 2025-12-14T09:30:00Z${SPANS}`, text ?? value)
    );
  }
  if (moment instanceof Invalid) return moment;
  const { date, clock, fraction, offset } = moment;
  if (clock === undefined) return dayOf(midnightOf(date), settings.timeZone);
  const wallTime = midnightOf(date) + clock;
  const time = offset === undefined ? instantOf(wallTime, settings.timeZone) : wallTime - offset * MINUTE;
  return time < FIRST || time > LAST ? expected(`a time ${OUT_OF_RANGE}`, value) : toInstant(time, fraction);
}

/** `YYYY-MM-DD`, or a span of such days. For a column whose storage is declared and may hold times, their instants in UTC. */
export function parseDate(
  value: unknown,
  settings: ValueSettings,
  isStored: boolean,
): string | Span | Relative | Invalid {
  return !isStored && typeof value === 'string' && isIsoDate(value)
    ? value
    : parseAnyDate(value, settings, isStored);
}

function parseAnyDate(
  value: unknown,
  settings: ValueSettings,
  isStored: boolean,
): string | Span | Relative | Invalid {
  const zone = isStored ? undefined : null;
  const dayAt = (instant: number) => {
    const wallTime = wallTimeOf(instant, settings.timeZone);
    return wallTime < FIRST || wallTime > LAST
      ? expected(`a date ${OUT_OF_RANGE}`, value)
      : dayOf(Math.floor(wallTime / DAY) * DAY, zone);
  };
  const text = tidied(value);
  const moment = text === undefined ? undefined : parseMoment(text, settings);
  if (!moment) {
    const words = text === undefined ? undefined : parseWords(text, settings, zone, dayAt);
    return words ?? expected(`a date such as 2025-12-14${SPANS}`, text ?? value);
  }
  if (moment instanceof Invalid) return moment;
  // A time in UTC is how a program sends an instant; any other time already shows the day that was meant.
  return moment.offset === 0
    ? dayAt(midnightOf(moment.date) + (moment.clock ?? 0))
    : dayOf(midnightOf(moment.date), zone);
}
