// The first day of a time's day, week, month, quarter or year, on each database.
import chunk from 'lodash/chunk.js';
import type { Storage } from '../../conditions/field.js';
import type { PeriodUnit } from '../../placeholders/field-spec.js';
import { historyOf } from '../../values/time/zone.js';
import type { Sql } from '../sql.js';
import type { Dialect } from './dialect.js';
import { storedMicroseconds } from './sqlite/times.js';

export interface PeriodShape {
  readonly unit: PeriodUnit;
  /** Whether the column holds instants, whose day depends on the zone. */
  readonly isInstant: boolean;
  /** A canonical name, or `undefined` for UTC. */
  readonly zone: string | undefined;
  readonly storage: Storage | undefined;
}

type Period = NonNullable<Dialect['period']>;

/** A zone's offset in seconds at `seconds`, in two levels so that a row meets few of the tests. */
function offsetCase(seconds: Sql, zone: string): Sql {
  const { offsets, changes } = historyOf(zone);
  const branches = (ends: readonly number[], results: readonly Sql[]): Sql =>
    results.length === 1
      ? results[0]!
      : [
          'case',
          results.slice(0, -1).map((result, i) => [' when ', seconds, ` < ${ends[i]} then `, result]),
          ' else ',
          results.at(-1)!,
          ' end',
        ];
  const [runs, ends] = [chunk(offsets.map(String), 20), chunk(changes, 20)];
  return branches(
    ends.map((run) => run.at(-1)!),
    runs.map((run, i) => branches(ends[i] ?? [], run)),
  );
}

export const postgresPeriod: Period = (column, { unit, isInstant, zone }) => {
  // The epoch is the same with or without a zone in the column, whatever the session's is.
  const seconds = ['floor(extract(epoch from ', column, '))'];
  // To PostgreSQL, `CET` is one fixed offset, and `+05:30` is west of Greenwich.
  const [shift, name] =
    zone === undefined || zone.includes('/')
      ? ['', zone ?? 'UTC']
      : [[' + ', offsetCase(seconds, zone)], 'UTC'];
  const local = isInstant
    ? ['to_timestamp(', seconds, shift, `) at time zone '${name}'`]
    : ['cast(', column, ' as timestamp)'];
  return [`to_char(date_trunc('${unit}', `, local, "), 'YYYY-MM-DD')"];
};

export const redshiftPeriod: Period = (column, shape) => {
  const { isInstant, zone } = shape;
  return postgresPeriod(
    isInstant && zone ? [`convert_timezone('UTC', '${zone}', cast(`, column, ' as timestamp))'] : column,
    { ...shape, isInstant: false },
  );
};

/** Its zone tables are often empty. `interval` finds a number's place in a sorted list, and `elt` takes that item. */
function mysqlLocal(column: Sql, zone: string): Sql {
  const { offsets, changes } = historyOf(zone);
  const place =
    changes.length > 0
      ? ["interval(timestampdiff(second, '1970-01-01', ", column, `), ${changes.join(',')}) + 1`]
      : '1';
  return ['(', column, ' + interval elt(', place, `, ${offsets.join(',')}) + 0 second)`];
}

export const mysqlPeriod: Period = (column, { unit, isInstant, zone }) => {
  const local = isInstant && zone ? mysqlLocal(column, zone) : column;
  if (unit === 'week') return ['date_format(', local, ' - interval weekday(', local, ") day, '%Y-%m-%d')"];
  if (unit === 'quarter')
    return ['date_format(', local, ' - interval (month(', local, ") - 1) mod 3 month, '%Y-%m-01')"];
  return ['date_format(', local, `, '${{ day: '%Y-%m-%d', month: '%Y-%m-01', year: '%Y-01-01' }[unit]}')`];
};

/** Seconds from the year 0 to 1970. Added first, they make an integer division round down before 1970 too. */
const EPOCH = 62_167_219_200;

export const sqlitePeriod: Period = (column, { unit, isInstant, zone, storage }) => {
  const seconds = [
    '((cast(',
    storedMicroseconds(column, storage),
    ` as integer) + ${EPOCH}000000) / 1000000 - ${EPOCH})`,
  ];
  const local =
    isInstant && zone
      ? ['(select t + ', offsetCase('t', zone), ' from (select ', seconds, ' as t))']
      : seconds;
  const time = !isInstant && storage === 'text' ? ['substr(', column, ', 1, 10)'] : [local, ", 'unixepoch'"];
  const date = (modifiers: Sql) => ['date(', time, modifiers, ')'];
  if (unit === 'quarter')
    return date([", 'start of month', ((1 - strftime('%m', ", time, ")) % 3) || ' months'"]);
  return date(
    { day: '', week: ", '-6 days', 'weekday 1'", month: ", 'start of month'", year: ", 'start of year'" }[
      unit
    ],
  );
};

/** Its zones have Windows' names. The first of January of the year 1 was a Monday. */
export const mssqlPeriod: Period = (column, { unit, isInstant, zone }) => {
  const local =
    isInstant && zone
      ? [
          'dateadd(second, ',
          offsetCase(["datediff_big(second, '19700101', ", column, ')'], zone),
          ', ',
          column,
          ')',
        ]
      : column;
  const [first, part] = ["cast('00010101' as date)", unit === 'week' ? 'day' : unit];
  return [
    `convert(char(10), dateadd(${part}, datediff(${part}, ${first}, `,
    local,
    `)${unit === 'week' ? ' / 7 * 7' : ''}, ${first}), 23)`,
  ];
};

export const oraclePeriod: Period = (column, { unit, isInstant, zone }) => {
  const local =
    isInstant && zone
      ? ['cast(from_tz(cast(', column, ` as timestamp), 'UTC') at time zone '${zone}' as date)`]
      : column;
  return [
    'to_char(trunc(',
    local,
    `, '${{ day: 'DD', week: 'IW', month: 'MM', quarter: 'Q', year: 'YYYY' }[unit]}'), 'YYYY-MM-DD')`,
  ];
};
