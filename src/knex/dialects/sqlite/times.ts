// SQLite has no type for times: Knex stores a Date as epoch milliseconds, and CURRENT_TIMESTAMP is text.
import { toEpoch, type Storage, type Value } from '../../../conditions/field.js';
import type { Sql } from '../../sql.js';
import type { Binder } from '../parts/values.js';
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

/** `julianday` keeps only milliseconds, so the fraction of the second is read from the text itself. */
export function asMicroseconds(column: Sql): Sql {
  const fraction = ["cast('0' || substr(", column, ', 20) as real)'];
  const seconds = ['round((julianday(', column, ') - 2440587.5) * 86400 - ', fraction, ')'];
  const ofText = [seconds, ' * 1000000 + round(', fraction, ' * 1000000)'];
  return ['case typeof(', column, ") when 'text' then ", ofText, ' else ', column, ' * 1000.0 end'];
}

export function asDate(column: Sql): Sql {
  return [
    'case typeof(',
    column,
    ") when 'text' then date(",
    column,
    ') else date(',
    column,
    " / 1000.0, 'unixepoch') end",
  ];
}

/** `14:00` and `14:00:00` are one time, so both sides are written `14:00:00.000`. */
export const asTimeOfDay = (column: Sql): Sql => ["strftime('%H:%M:%f', ", column, ')'];
export const TIME_OF_DAY: Binder = {
  mark: '?',
  convert: (time) => ((time as string).length === 8 ? `${time as string}.000` : time),
};

/** A time in any storage as microseconds since 1970. */
export function storedMicroseconds(column: Sql, storage: Storage | undefined): Sql {
  if (storage === 'seconds') return [column, ' * 1000000.0'];
  return storage === 'milliseconds' ? [column, ' * 1000.0'] : asMicroseconds(column);
}
