import type { Conventions } from './locale.js';
import type { Calendar } from './time/calendar.js';

/** The part of a template's settings that decides what a piece of text means. */
export interface ValueSettings {
  readonly conventions: Conventions | undefined;
  readonly timeZone: string | undefined;
  readonly calendar: Calendar;
  /** The clock, in milliseconds. */
  readonly now: () => number;
  readonly limits: { readonly textLength: number };
}
