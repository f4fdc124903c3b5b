import mapValues from 'lodash/mapValues.js';
import type { Epoch } from '../../../conditions/field.js';
import type { Calendar, PeriodUnit } from '../../../values/time/calendar.js';
import { sql, type Sql } from '../../building/sql.js';
import type { PeriodShape, PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';
import { hasType } from './types.js';

/** An instant as the clock of a zone shows it. */
type LocalTime = (column: Sql, shape: Pick<PeriodShape, 'zone' | 'years'>) => Sql;

/** The epoch is the same with or without a zone in the column, whatever the session's is. */
export const localTimeByEpoch: LocalTime = (column, { zone = 'UTC', years }) => {
  const seconds = sql`floor(extract(epoch from ${column}))`;
  // To PostgreSQL, `CET` is one fixed offset, and `+05:30` is west of Greenwich.
  const [shift, name] =
    zone === 'UTC' || zone.includes('/') ? ['', zone] : [[' + ', offsetCase(seconds, zone, years)], 'UTC'];
  return sql`(to_timestamp(${seconds}${shift}) at time zone '${name}')`;
};

/** The same without the slow arithmetic. A column with no zone is in UTC. */
export const localTime: LocalTime = (column, shape) => {
  const { zone } = shape;
  if (zone && !zone.includes('/')) return localTimeByEpoch(column, shape);
  const withZone = sql`cast(${column} as timestamptz) at time zone '${zone ?? 'UTC'}'`;
  const withoutZone = sql`cast(${column} as timestamp)${zone ? ` at time zone 'UTC' at time zone '${zone}'` : ''}`;
  return sql`case when ${hasType(column, 'timestamptz')} then ${withZone} else ${withoutZone} end`;
};

/** For each unit: how its start is written, and what moves that start in a business calendar. */
const UNITS: Readonly<Record<PeriodUnit, readonly [format: string, by?: keyof Calendar]>> = {
  hour: ['YYYY-MM-DD HH24:00'],
  day: ['YYYY-MM-DD'],
  week: ['YYYY-MM-DD', 'weekShift'],
  month: ['YYYY-MM-DD'],
  quarter: ['YYYY-MM-DD', 'yearShift'],
  year: ['YYYY-MM-DD', 'yearShift'],
};

/** `localOf` gives a column of instants on the zone's clock. */
export function periodsWith(localOf: LocalTime) {
  const periodKeys = mapValues(UNITS, ([, by], unit): PrintPeriod => (column, shape) => {
    const local = shape.isInstant ? localOf(column, shape) : sql`cast(${column} as timestamp)`;
    const count = by && shape.calendar[by];
    const shift = count && `interval '${count} ${by === 'weekShift' ? 'days' : 'months'}'`;
    return sql`date_trunc('${unit}', ${local}${shift ? ` - ${shift}) + ${shift}` : ')'}`;
  });
  const periods = mapValues(
    UNITS,
    ([format], unit): PrintPeriod =>
      (column, shape) =>
        sql`to_char(${periodKeys[unit as PeriodUnit](column, shape)}, '${format}')`,
  );
  return { periods, periodKeys };
}

export const postgresFromEpoch = (column: Sql, unit: Epoch): Sql =>
  sql`(timestamp 'epoch' + ${column} * interval '1 ${unit.slice(0, -1)}')`;
