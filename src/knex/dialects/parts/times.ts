import type { Epoch, Storage } from '../../../conditions/field.js';
import { NotSupported } from '../../../conditions/operator-table.js';
import type { Calendar, PeriodUnit } from '../../../values/time/calendar.js';
import type { Sql } from '../../building/sql.js';
import type { Bind, Binder } from './values.js';

/** The first and the last year in UTC, both included. An open end is infinite. */
export type Years = readonly [first: number, last: number];

export interface PeriodShape {
  /** Whether the column holds instants, whose day depends on the zone. */
  readonly isInstant: boolean;
  /** A canonical name, or `undefined` for UTC. */
  readonly zone: string | undefined;
  /** The years that the column's values are known to lie in. */
  readonly years?: Years | undefined;
  readonly storage: Storage | undefined;
  readonly calendar: Calendar;
}

/** The bounds of a column of times, or of dates. Each binds its value. */
export interface TimeBounds {
  readonly lower?: Bind | undefined;
  readonly upper?: Bind | undefined;
}

export type PrintPeriod = (column: Sql, period: PeriodShape) => Sql;

export type PeriodTable = Readonly<Record<PeriodUnit, PrintPeriod | NotSupported>>;

/** SQL for days, instants and periods. */
export interface Times {
  /** Binds a date as its last instant, in a form that a column of dates takes as well as one of times. */
  readonly endOfDay?: Binder;
  /** The text around a time that cuts it to its date. */
  readonly dateOf: readonly [before: string, after: string];
  /** A time of day as a facet groups by it, if that is not the column itself. */
  timeOfDayKey?(column: Sql): Sql;
  /** A time as microseconds since 1970, or as ISO text in UTC, whatever the zones of the session and the process. */
  instantOf?(column: Sql, storage: Storage | undefined): Sql;
  /** The first day of a column's period, as `YYYY-MM-DD` text. It binds nothing, so GROUP BY can repeat it. */
  readonly periods: PeriodTable;
  /** A cheaper expression to group by, of which the period is a function. */
  readonly periodKeys?: PeriodTable | undefined;
  /** A number since 1970 as a time in UTC. Absent where `storage` says the same. */
  fromEpoch?(column: Sql, unit: Epoch): Sql;
  /** For a column with no `storage`: a condition that an index can serve, and that holds for every time within the bounds. */
  indexHint?(column: Sql, bounds: TimeBounds): Sql;
  /** For such a column: the exact condition from one whole second up to another, which needs no hint. */
  secondsRange?(column: Sql, lower: Bind, upper: Bind): Sql;
}
