import type { PrintPeriod } from '../parts/times.js';
import { offsetCase } from '../standard/zones.js';

export const postgresPeriod: PrintPeriod = (column, { unit, isInstant, zone }) => {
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
