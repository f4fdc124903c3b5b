// SQLite has no type for times: Knex stores a Date as epoch milliseconds, and CURRENT_TIMESTAMP is text.
import { toEpoch, type Storage, type Value } from '../../../conditions/field.js';
import { DAY, MINUTE } from '../../../values/time/zone.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { Times } from '../parts/times.js';
import type { Bind, Binder } from '../parts/values.js';
import { PLAIN_TIME } from '../standard/index.js';

const fractionOf = (instant: Value) => (instant as string).slice(20, -1).padEnd(6, '0');
const secondsOf = (instant: Value) => Date.parse(`${(instant as string).slice(0, 19)}Z`) / 1000;

export const toMicroseconds = (instant: Value) => secondsOf(instant) * 1e6 + Number(fractionOf(instant));

/** Microseconds go after the Z, where they sort just past their millisecond. */
function toIsoText(instant: Value): string {
  const fraction = fractionOf(instant);
  return `${(instant as string).slice(0, 19)}.${fraction.slice(0, 3)}Z${fraction.endsWith('000') ? '' : fraction.slice(3)}`;
}

export const STORED_AS: Readonly<Partial<Record<Storage, Binder>>> = {
  text: PLAIN_TIME,
  iso: { mark: '?', convert: toIsoText },
  milliseconds: { mark: '?', convert: (instant) => toEpoch(instant as string, 'milliseconds') },
  seconds: { mark: '?', convert: (instant) => toEpoch(instant as string, 'seconds') },
};

/** A bare date sorts before every time of its day, so it bounds text with a time and text without. */
export const EDGE_OF_DAY: Binder = {
  mark: '?',
  convert: (instant) => (instant as string).replace('T00:00:00Z', ''),
};

const fractionIn = (text: Sql) => sql`cast('0' || substr(${text}, 20) as real)`;

/** `julianday` keeps only milliseconds, so the fraction of the second is read from the text itself. */
const wholeSecondsIn = (text: Sql) =>
  sql`round((julianday(${text}) - 2440587.5) * 86400 - ${fractionIn(text)})`;

export function asMicroseconds(column: Sql): Sql {
  const ofText = sql`${wholeSecondsIn(column)} * 1000000 + round(${fractionIn(column)} * 1000000)`;
  return sql`case typeof(${column}) when 'text' then ${ofText} else ${column} * 1000.0 end`;
}

export function asDate(column: Sql): Sql {
  return sql`case typeof(${column}) when 'text' then date(${column}) else date(${column} / 1000.0, 'unixepoch') end`;
}

/** `14:00` and `14:00:00` are one time, so both sides are written `14:00:00.000`. */
export const asTimeOfDay = (column: Sql): Sql => sql`strftime('%H:%M:%f', ${column})`;
export const TIME_OF_DAY: Binder = {
  mark: '?',
  convert: (time) => ((time as string).length === 8 ? `${time as string}.000` : time),
};

/** A time in any storage as microseconds since 1970. */
export function storedMicroseconds(column: Sql, storage: Storage | undefined): Sql {
  if (storage === 'seconds') return sql`${column} * 1000000.0`;
  return storage === 'milliseconds' ? sql`${column} * 1000.0` : asMicroseconds(column);
}

/** The most that a zone in stored text can be from UTC, in hours. */
const WIDEST_OFFSET = 15;

/** A date counts from its midnight as a lower bound, and to the next midnight as an upper. */
function edgeOf(value: Value, side: 1 | -1): number {
  const text = value as string;
  return Date.parse(text) + (text.length === 10 && side === 1 ? DAY : 0) + side;
}

function dayBeyond(value: Value, side: 1 | -1): string {
  const text = new Date(edgeOf(value, side) + side * WIDEST_OFFSET * 60 * MINUTE).toISOString();
  if (!/^\d/.test(text)) return side === 1 ? '~' : '';
  // `~` sorts after whatever follows the date.
  return text.slice(0, 10) + (side === 1 ? '~' : '');
}

/** With a second to spare, as `julianday` rounds. */
const julianDayBeyond = (value: Value, side: 1 | -1) =>
  (edgeOf(value, side) + side * 1000) / DAY + 2_440_587.5;

/**
 * Numbers sort before all text, so an index holds one stretch of milliseconds and one of ISO text. The second is wide, as
 * text may have any offset, and `julianday` narrows it before the table is read.
 */
export const sqliteTimeHint: NonNullable<Times['indexHint']> = (column, { lower, upper }) => {
  const bound = (bind: Bind | undefined, edge: typeof edgeOf | typeof dayBeyond, side: 1 | -1) =>
    bind?.({ mark: '?', convert: (value) => edge(value, side) });
  const range = (from: Sql | undefined, to: Sql | undefined, of = column) =>
    joinSql(
      [from && sql`${of} >= ${from}`, to && sql`${of} < ${to}`].flatMap((side) => (side ? [side] : [])),
      ' and ',
    );
  const numbers = range(bound(lower, edgeOf, -1), bound(upper, edgeOf, 1) ?? "''");
  const texts = range(bound(lower, dayBeyond, -1) ?? "''", bound(upper, dayBeyond, 1));
  const days = range(
    bound(lower, julianDayBeyond, -1),
    bound(upper, julianDayBeyond, 1),
    sql`julianday(${column})`,
  );
  return sql`(${numbers} or ${texts} and ${days})`;
};

/** The same two stretches, each with its own exact test. Between whole seconds, the fraction does not matter. */
export const sqliteSecondsRange: NonNullable<Times['secondsRange']> = (column, lower, upper) => {
  const bound = (bind: Bind, convert: (value: Value) => unknown) => bind({ mark: '?', convert });
  const milliseconds = (value: Value) => secondsOf(value) * 1000;
  const numbers = sql`${column} >= ${bound(lower, milliseconds)} and ${column} < ${bound(upper, milliseconds)} and typeof(${column}) <> 'text'`;
  const texts = sql`${column} >= ${bound(lower, (value) => dayBeyond(value, -1))} and ${column} < ${bound(upper, (value) => dayBeyond(value, 1))}`;
  const seconds = sql`between ${bound(lower, secondsOf)} and ${bound(upper, (value) => secondsOf(value) - 1)}`;
  return sql`(${numbers} or ${texts} and ${wholeSecondsIn(column)} ${seconds})`;
};
