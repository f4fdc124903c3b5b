import type { PrintPeriod } from '../parts/times.js';

export const oraclePeriod: PrintPeriod = (column, { unit, isInstant, zone }) => {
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
