import type { Epoch } from '../../../conditions/field.js';
import type { Sql } from '../../building/sql.js';
import type { PeriodShape, PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';
import { hasType } from './types.js';

/** An instant as the clock of a zone shows it. */
type LocalTime = (column: Sql, shape: Pick<PeriodShape, 'zone' | 'years'>) => Sql;

/** The epoch is the same with or without a zone in the column, whatever the session's is. */
export const localTimeByEpoch: LocalTime = (column, { zone = 'UTC', years }) => {
  const seconds = ['floor(extract(epoch from ', column, '))'];
  // To PostgreSQL, `CET` is one fixed offset, and `+05:30` is west of Greenwich.
  const [shift, name] =
    zone === 'UTC' || zone.includes('/') ? ['', zone] : [[' + ', offsetCase(seconds, zone, years)], 'UTC'];
  return ['(to_timestamp(', seconds, shift, `) at time zone '${name}')`];
};

/** The same without the slow arithmetic. A column with no zone is in UTC. */
export const localTime: LocalTime = (column, shape) => {
  const { zone } = shape;
  if (zone && !zone.includes('/')) return localTimeByEpoch(column, shape);
  const withZone = ['cast(', column, ` as timestamptz) at time zone '${zone ?? 'UTC'}'`];
  const withoutZone = [
    'cast(',
    column,
    ' as timestamp)',
    zone ? ` at time zone 'UTC' at time zone '${zone}'` : '',
  ];
  return ['case when ', hasType(column, 'timestamptz'), ' then ', withZone, ' else ', withoutZone, ' end'];
};

function shiftOf({ unit, calendar: { weekShift, yearShift } }: PeriodShape): string | undefined {
  if (unit === 'week' && weekShift > 0) return `interval '${weekShift} days'`;
  return (unit === 'quarter' || unit === 'year') && yearShift > 0
    ? `interval '${yearShift} months'`
    : undefined;
}

export function periodsWith(localOf: LocalTime): { period: PrintPeriod; periodKey: PrintPeriod } {
  const periodKey: PrintPeriod = (column, shape) => {
    const local = shape.isInstant ? localOf(column, shape) : ['cast(', column, ' as timestamp)'];
    const shift = shiftOf(shape);
    return [`date_trunc('${shape.unit}', `, local, shift ? ` - ${shift}) + ${shift}` : ')'];
  };
  return {
    periodKey,
    period: (column, shape) => [
      'to_char(',
      periodKey(column, shape),
      `, 'YYYY-MM-DD${shape.unit === 'hour' ? ' HH24:00' : ''}')`,
    ],
  };
}

export const postgresFromEpoch = (column: Sql, unit: Epoch): Sql => [
  "(timestamp 'epoch' + ",
  column,
  ` * interval '1 ${unit.slice(0, -1)}')`,
];
