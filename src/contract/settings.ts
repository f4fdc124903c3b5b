import { predicateTable, type PredicateTable } from '../conditions/predicate-table.js';
import { clip, TemplateError } from '../errors.js';
import { settingProblem, unknownNameProblem } from '../placeholders/check-spec.js';
import { timeOf } from '../values/built-ins.js';
import { conventionsOf } from '../values/locale.js';
import type { ValueSettings } from '../values/settings.js';
import { ISO_CALENDAR, WEEKDAYS, type Calendar, type Weekday } from '../values/time/calendar.js';
import { canonicalZone, isZone } from '../values/time/zone.js';
import { keysOf, keysProblem, type KeyNames, type ReservedKey } from './keys.js';
import { DEFAULT_LIMITS, limitsOf, type Limits } from './limits.js';

/** The options that every target has. */
export interface RequestOptions {
  /** What to do with a key or a sort that nothing in the query takes. */
  readonly unknown?: 'reject' | 'ignore';
  /** Keys to skip, such as `utm_source`. */
  readonly ignore?: readonly string[];
  /** With `ignore`, a request's empty list is absent. By default it matches nothing, as one from `with()` always does. */
  readonly emptyLists?: 'ignore';
  /** The key that filters and sorts stand under, as Ransack's `q`. */
  readonly root?: string;
  /** Parameters to use when the request leaves them out. */
  readonly defaults?: Readonly<Record<string, unknown>>;
  /** New names for reserved keys, or `false` to turn one off: `{ order: 'sortBy', direction: 'sortOrder', filter: false }`. */
  readonly keys?: KeyNames;
  /** Decides what `2,900` and `03/04/2024` mean, and adds the language's month names. */
  readonly locale?: string;
  /** The IANA zone of days and times that name none: UTC by default. */
  readonly timeZone?: string;
  /** The first day of a week, for `period()` and spans such as `this week`: `monday` by default. */
  readonly weekStart?: Weekday;
  /** The month in which a year starts, from 1 to 12, for `period()` and spans such as `last quarter`: 1 by default. */
  readonly yearStart?: number;
  /** The clock by which `today` and `last month` are worked out. */
  readonly now?: () => Date;
  /** The rows in a page when the request does not say: 50 by default. With `max`, a larger size is lowered, not refused. */
  readonly perPage?: number | { readonly default?: number; readonly max?: number };
  /** How large a request may be. Past a limit it gets a `ParamError`. */
  readonly limits?: Partial<Limits>;
}

export interface Settings extends ValueSettings {
  readonly unknown: 'reject' | 'ignore' | 'apply';
  readonly ignore: ReadonlySet<string>;
  readonly ignoresEmptyLists: boolean;
  readonly root: string | undefined;
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  /** Each reserved key's spelling in requests. */
  readonly keys: Readonly<Record<ReservedKey, string>>;

  readonly keysOff: ReadonlySet<ReservedKey>;
  readonly perPage: number;
  /** The size to which a larger page is lowered. */
  readonly maxPerPage: number | undefined;
  readonly limits: Limits;
  readonly predicates: PredicateTable;
}

type AllOptions = Omit<RequestOptions, 'unknown'> & {
  readonly unknown?: Settings['unknown'];
  readonly predicates?: Readonly<Record<string, unknown>>;
};

/** What a target adds to the common options. */
export interface Extras {
  readonly options?: readonly string[];
  readonly unknown?: readonly string[];
  /** The engine's own limits, which take the place of the usual defaults. */
  readonly limits?: Partial<Limits> | undefined;
}

/** The options that `using()` can change for one user. */
export const REGION_OPTIONS = ['timeZone', 'locale', 'weekStart', 'yearStart'] as const;
export type RegionOptions = Pick<RequestOptions, (typeof REGION_OPTIONS)[number]>;

const COMMON = [
  'unknown',
  'ignore',
  'emptyLists',
  'root',
  'defaults',
  'keys',
  ...REGION_OPTIONS,
  'now',
  'perPage',
  'limits',
];
const isCount = (limit: unknown) => limit === Infinity || (Number.isInteger(limit) && (limit as number) > 0);

function problemOf(
  options: AllOptions,
  { limits, perPage, maxPerPage = limits.perPage }: Settings,
  extras: Extras,
) {
  const badLimit = Object.entries(limits).find(([, limit]) => !isCount(limit));
  if (badLimit) return `needs a positive whole number for limits.${badLimit[0]}`;
  if (!isCount(maxPerPage) || maxPerPage > limits.perPage)
    return `needs a perPage.max from 1 to ${limits.perPage}, or a higher limits.perPage`;
  if (!isCount(perPage) || perPage > maxPerPage) return `needs a perPage from 1 to ${maxPerPage}`;
  if (options.ignore !== undefined && !Array.isArray(options.ignore)) return 'needs a list for ignore';

  if (options.now !== undefined && typeof options.now !== 'function') return 'needs a function for now';
  return (
    unknownNameProblem('option', Object.keys(options), [...COMMON, ...(extras.options ?? [])]) ??
    unknownNameProblem(
      'mode',
      [options.unknown ?? 'reject'],
      ['reject', 'ignore', ...(extras.unknown ?? [])],
    ) ??
    settingProblem('emptyLists', options.emptyLists, ['ignore']) ??
    unknownNameProblem('limit', Object.keys(limits), Object.keys(DEFAULT_LIMITS)) ??
    unknownNameProblem('option of perPage', Object.keys(pageSizesOf(options)), ['default', 'max']) ??
    keysProblem(options.keys ?? {})
  );
}

const pageSizesOf = ({ perPage }: AllOptions) =>
  typeof perPage === 'object' && perPage !== null ? perPage : { default: perPage };

function calendarOf({ weekStart, yearStart }: RegionOptions, usual: Calendar): Calendar {
  const weekShift =
    weekStart === undefined
      ? usual.weekShift
      : WEEKDAYS.findIndex((day) => day === String(weekStart).toLowerCase());
  if (weekShift === -1)
    throw new TemplateError(`The option weekStart needs the name of a day, such as 'sunday'`);
  if (yearStart !== undefined && !(Number.isInteger(yearStart) && yearStart >= 1 && yearStart <= 12))
    throw new TemplateError('The option yearStart needs the number of a month, from 1 to 12');
  return { weekShift, yearShift: yearStart === undefined ? usual.yearShift : yearStart - 1 };
}

/** A zone, a locale and a calendar as parsing needs them. What is not given stays as it is in `usual`. */
export function regionOf(
  options: RegionOptions,
  usual?: ValueSettings,
): Pick<ValueSettings, 'conventions' | 'timeZone' | 'calendar'> {
  const { locale, timeZone } = options;
  if (timeZone !== undefined && !isZone(timeZone))
    throw new TemplateError(`The template has the unknown timeZone "${clip(String(timeZone))}"`);
  const zone = timeZone === undefined ? usual?.timeZone : canonicalZone(timeZone);
  return {
    conventions: locale === undefined ? usual?.conventions : conventionsOf(locale),
    timeZone: zone === 'UTC' ? undefined : zone,
    calendar: calendarOf(options, usual?.calendar ?? ISO_CALENDAR),
  };
}

function checkedClock(now: () => Date): () => number {
  return () => {
    const time = timeOf(now());
    if (time === undefined || Number.isNaN(time))
      throw new TemplateError('The option now must return a Date');
    return time;
  };
}

export function settingsOf(options: AllOptions, extras: Extras = {}): Settings {
  const limits = limitsOf(options.limits, extras.limits);
  const sizes = pageSizesOf(options);
  const settings: Settings = {
    unknown: options.unknown ?? 'reject',
    ignore: new Set(options.ignore),
    ignoresEmptyLists: options.emptyLists === 'ignore',
    root: options.root,
    defaults: options.defaults,
    ...keysOf(options.keys ?? {}),
    ...regionOf(options),
    now: options.now ? checkedClock(options.now) : () => Date.now(),
    perPage: sizes.default ?? Math.min(50, sizes.max ?? limits.perPage),
    maxPerPage: sizes.max,
    limits,
    predicates: predicateTable(options.predicates),
  };
  const problem = problemOf(options, settings, extras);
  if (problem) throw new TemplateError(`The template ${problem}`);
  return settings;
}
