import { digitsAt } from '../digits.js';
import { ambiguous, type Invalid } from '../invalid.js';
import { conventionsOf, type Conventions } from '../locale.js';

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const COMPACT = /^(\d{4})()(\d\d)(\d\d)$/;
const EAST_ASIAN = /^(\d{4}) ?[年년]() ?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?$/;
const FILLER = /^(?:of|de|г)$/;
const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function exists(year: number, month: number, day: number): boolean {
  if (year < 1 || month < 1 || month > 12 || day < 1) return false;
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return day <= (month === 2 && isLeap ? 29 : MONTH_LENGTHS[month - 1]!);
}

function dateOf(year: unknown, month: unknown, day: unknown): CalendarDate | undefined {
  const date = { year: Number(year), month: Number(month), day: Number(day) };
  return exists(date.year, date.month, date.day) ? date : undefined;
}

/** Whether the text is a real date that is already written `YYYY-MM-DD`. */
export function isIsoDate(text: string): boolean {
  if (text.length !== 10 || text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45) return false;
  return exists(digitsAt(text, 0, 4), digitsAt(text, 5, 7), digitsAt(text, 8, 10));
}

function toIsoDate({ year, month, day }: CalendarDate): string {
  return [String(year).padStart(4, '0'), ...[month, day].map((n) => String(n).padStart(2, '0'))].join('-');
}

function parseYearLast(match: RegExpExecArray, conventions: Conventions | undefined) {
  const [text, first, mark, second, year] = match;
  const dayFirst = dateOf(year, second, first);
  const monthFirst = dateOf(year, first, second);
  if (!dayFirst || !monthFirst || dayFirst.day === dayFirst.month) return dayFirst ?? monthFirst;
  if (conventions) return conventions.monthFirst ? monthFirst : dayFirst;
  if (mark === '.') return dayFirst;
  return ambiguous(text, `needs a locale; or write ${toIsoDate(monthFirst)} or ${toIsoDate(dayFirst)}`);
}

export function monthNamed(word: string, conventions: Conventions | undefined): number | undefined {
  return conventions?.months.get(word) ?? conventionsOf('en').months.get(word === 'sept' ? 'sep' : word);
}

/** `14 Dec 2025`, `December 14th, 2025`, `Sun, 14-Dec-2025`, `14. Dezember 2025`. */
function parseNamedMonth(text: string, conventions: Conventions | undefined): CalendarDate | undefined {
  const words = text
    .toLowerCase()
    .split(/[\s,./-]+/)
    .filter((word) => word && !WEEKDAY.test(word) && !FILLER.test(word));
  const year = words.find((word) => /^\d{4}$/.test(word));
  const day = words.find((word) => /^\d\d?(?:st|nd|rd|th|er)?$/.test(word));
  const name = words.find((word) => !/^\d/.test(word));
  const month = name && monthNamed(name, conventions);
  return words.length === 3 && year && day && month ? dateOf(year, month, parseInt(day)) : undefined;
}

/** Returns `undefined` for text that is not a date. */
export function parseCalendarDate(
  text: string,
  conventions: Conventions | undefined,
): CalendarDate | Invalid | undefined {
  const yearFirst = YEAR_FIRST.exec(text) ?? COMPACT.exec(text) ?? EAST_ASIAN.exec(text);
  if (yearFirst) return dateOf(yearFirst[1], yearFirst[3], yearFirst[4]);
  const yearLast = YEAR_LAST.exec(text);
  return yearLast ? parseYearLast(yearLast, conventions) : parseNamedMonth(text, conventions);
}
