// What the databases' own functions take from a date: its month, its weekday, and so on.
import { isOneOf } from '../one-of.js';

/** The units of time, the shortest first. A `moment` is anything under an hour. */
export const TIME_UNITS = ['moment', 'hour', 'day', 'week', 'month', 'quarter', 'year', 'all time'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** A part of a date. It stays the same for one `unit`, and its values come again in each `cycle`. */
export interface TimePart {
  readonly unit: TimeUnit;
  readonly cycle: TimeUnit;
  /** Set if the function takes any text, so that its argument may be no date at all. */
  readonly takesText?: boolean;
}

/** Each part, with its names as a function or in `extract`, and its codes in `strftime`, `date_format` and `to_char`. */
const PARTS: readonly (readonly [TimeUnit, TimeUnit, names: string, string, string, string])[] = [
  ['moment', 'hour', 'minute second', 'M S', 'i s S', 'MI SS'],
  ['hour', 'day', 'hour', 'H I k l p P', 'H h I k l p', 'HH24 HH12 HH AM PM'],
  ['day', 'year', 'dayofyear doy', 'j', 'j', 'DDD'],
  ['day', 'month', 'day dayofmonth', 'd e', 'd e D', 'DD'],
  ['day', 'week', 'weekday dayofweek dayname dow isodow', 'w u', 'w W a', 'DAY DY ID D'],
  ['week', 'year', 'week weekofyear', 'W U V', 'U u V v', 'IW WW'],
  ['month', 'year', 'month monthname', 'm', 'm c M b', 'MONTH MON MM'],
  ['quarter', 'year', 'quarter', '', '', 'Q'],
  ['year', 'all time', 'year isoyear', 'Y G g', 'Y y X x', 'YYYY IYYY YY'],
];

const FORMATS = {
  strftime: { column: 3, code: /%(.)/g },
  date_format: { column: 4, code: /%(.)/g },
  to_char: {
    column: 5,
    code: /(HH24|HH12|MONTH|YYYY|IYYY|DDD|DAY|MON|HH|MI|SS|[AP]M|DD|DY|ID|IW|WW|MM|YY|[A-Z])/g,
  },
} as const;

function partBy(column: 2 | 3 | 4 | 5, word: string | undefined): TimePart | undefined {
  const [unit, cycle] = PARTS.find((part) => word && part[column].split(' ').includes(word)) ?? [];
  return unit && cycle && { unit, cycle };
}

function partOfFormat(name: keyof typeof FORMATS, format = ''): TimePart | undefined {
  const { column, code } = FORMATS[name];
  const text = name === 'to_char' ? format.toUpperCase().replace(/"[^"]*"|FM|TM/g, '') : format;
  const parts = [...text.matchAll(code)].map((match) => partBy(column, match[1]));
  const unit = TIME_UNITS.find((one) => parts.some((part) => part?.unit === one));
  const cycle = TIME_UNITS.findLast((one) => parts.some((part) => part?.cycle === one));
  return unit && cycle && !parts.includes(undefined) ? { unit, cycle } : undefined;
}

const startOf = (unit: string | undefined): TimePart | undefined =>
  isOneOf(unit, TIME_UNITS) ? { unit, cycle: 'all time' } : undefined;

/** The first characters of a date in ISO form. */
const UNITS_BY_LENGTH: Readonly<Record<string, TimeUnit>> = { 4: 'year', 7: 'month', 10: 'day', 13: 'hour' };

function partByLength(length = ''): TimePart | undefined {
  const part = startOf(UNITS_BY_LENGTH[length]);
  return part && { ...part, takesText: true };
}

/** The part that a call takes, and which argument is the date. `words` are the arguments that are one constant or word. */
export function timePartOf(
  name: string,
  words: readonly (string | undefined)[],
): [part: TimePart | undefined, argument: number] {
  const [first, second, third] = words.map((word) => word?.toLowerCase());
  switch (name) {
    case 'strftime':
      return [words.length === 2 ? partOfFormat(name, words[0]) : undefined, 1];
    case 'date_format':
    case 'to_char':
      return [partOfFormat(name, words[1]), 0];
    case 'extract':
    case 'date_part':
    case 'datepart':
    case 'datename':
      return [partBy(2, first), 1];
    case 'date_trunc':
      return [startOf(first), 1];
    case 'date':
      return [startOf(words.length === 1 ? 'day' : undefined), 0];
    case 'cast':
      return [startOf(second === 'date' ? 'day' : undefined), 0];
    case 'left':
      return [partByLength(second), 0];
    case 'substr':
    case 'substring':
      return [second === '1' ? partByLength(third) : undefined, 0];
    default:
      return [partBy(2, name), 0];
  }
}

export const isAtMost = (a: TimeUnit, b: TimeUnit) => TIME_UNITS.indexOf(a) <= TIME_UNITS.indexOf(b);

/** Whether each `inner` lies within one `outer`. A week may be in two months. */
export const liesWithin = (inner: TimeUnit, outer: TimeUnit) =>
  inner === 'week' ? outer === 'week' : isAtMost(inner, outer);
