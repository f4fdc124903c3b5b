// Patterns and not formats, which a validator may refuse unless it has a plug-in.

/** A JSON Schema, draft 2020-12. */
export type JsonSchema = { [keyword: string]: unknown };

export const textLike = (pattern: string): JsonSchema => ({ type: 'string', pattern: `^(${pattern})$` });

const YEAR = String.raw`(\d{3}[1-9]|\d\d[1-9]0|\d[1-9]00|[1-9]000)`;
const MONTH = '(0[1-9]|1[0-2])';
const BY_FOUR = '(0[48]|[2468][048]|[13579][26])';
const DAY = String.raw`(${MONTH}-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)`;
const UNIT = '(day|week|month|quarter|year)';

export const DATE = String.raw`(${YEAR}-${DAY}|(\d\d${BY_FOUR}|${BY_FOUR}00)-02-29)`;
export const CLOCK = String.raw`([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?`;
export const OFFSET = String.raw`(Z|[+-](0\d|1[0-4]):[0-5]\d)`;
export const SPAN = String.raw`${YEAR}(-${MONTH}|-Q[1-4])?|yesterday|today|tomorrow|(this|last|next) ${UNIT}|(last|next) [1-9]\d{0,2} ${UNIT}s|(week|month|quarter|year) to date|[wmqy]td|now([+-]\d{1,3}[dwMQy])?/[dwMQy]`;
/** What only a `datetime` takes. */
export const SHORT_SPAN = String.raw`(last|next) [1-9]\d{0,3} (minute|hour)s`;
export const UUID = '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';

/** The digits of a whole number from `least` to `most`. */
export function digitsUpTo(most: number | bigint, least: 0 | 1): string {
  const digits = String(most);
  const shorter = least
    ? String.raw`[1-9]\d{0,${digits.length - 2}}`
    : String.raw`\d{1,${digits.length - 1}}`;
  const lower = [...digits].flatMap((digit, i) => {
    const [from, to] = [i === 0 ? least : 0, Number(digit) - 1];
    return from > to ? [] : [String.raw`${digits.slice(0, i)}[${from}-${to}]\d{${digits.length - i - 1}}`];
  });
  return [...(digits.length > 1 ? [shorter] : []), ...lower, digits].join('|');
}

/** A whole number, or its digits as a query string has them. */
export function countSchema(least: 0 | 1, most: number): JsonSchema {
  const maximum = Math.min(most, Number.MAX_SAFE_INTEGER);
  return { anyOf: [{ type: 'integer', minimum: least, maximum }, textLike(digitsUpTo(maximum, least))] };
}
