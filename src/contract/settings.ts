import { predicateTable } from '../conditions/predicate-table.js';
import type { PredicateTable } from '../conditions/predicate-table.js';
import { clip, TemplateError } from '../errors.js';
import { strayProblem } from '../placeholders/check-spec.js';
import { timeOf } from '../values/built-ins.js';
import { conventionsOf } from '../values/locale.js';
import type { ValueSettings } from '../values/settings.js';
import { canonicalZone, isZone } from '../values/time/zone.js';
import { DEFAULT_LIMITS, limitsOf } from './limits.js';
import type { Limits } from './limits.js';

const SORT_KEYS = ['order', 'sort', 's', 'sorts'] as const;
const PAGING_KEYS = ['page', 'per_page', 'after', 'before', 'limit', 'offset'] as const;
const RESERVED = [...SORT_KEYS, 'filter', 'and', 'or', 'not', 'm', 'g', 'c', ...PAGING_KEYS] as const;

export type ReservedKey = (typeof RESERVED)[number];
export type PagingKey = (typeof PAGING_KEYS)[number];

export const isSortKey = (key: ReservedKey) =>
  key === 'order' || key === 's' || key === 'sort' || key === 'sorts';
export const isPagingKey = (key: ReservedKey | undefined): key is PagingKey =>
  key === 'page' || key === 'per_page' || key === 'after' || isLaterKey(key);

/** Keys that came after the first release. They give way to any other use of their name, and only paging takes them. */
export const isLaterKey = (key: ReservedKey | undefined) =>
  key === 'before' || key === 'limit' || key === 'offset';

/** Paging keys that say one thing in different ways. A request has one of each group, and it replaces the others' defaults. */
export const RIVALS: readonly (readonly PagingKey[])[] = [
  ['per_page', 'limit'],
  ['page', 'offset', 'after', 'before'],
];

const FIXED_TOGETHER: readonly (readonly PagingKey[])[] = [
  ['per_page', 'limit'],
  ['page', 'offset'],
  ['after', 'before'],
];

/** The keys that `with()` fixes when it fixes this one. */
export const lockedWith = (key: PagingKey) => FIXED_TOGETHER.find((keys) => keys.includes(key)) ?? [];

export const BRACKETED_KEY = /^([^[\]]+)\[([^[\]]+)\]$/;

/** Only what stands at the top of a request can have a pair of brackets in its name. */
function isSpelling(key: ReservedKey, spelling: unknown): boolean {
  if (typeof spelling !== 'string' || !spelling.endsWith(']')) return true;
  return BRACKETED_KEY.test(spelling) && (isSortKey(key) || isPagingKey(key));
}

/** The options that every target has. */
export interface RequestOptions {
  /** What to do with a key or a sort that nothing in the query takes. */
  readonly unknown?: 'reject' | 'ignore';
  /** Keys to skip, such as `utm_source`. */
  readonly ignore?: readonly string[];
  /** The key that filters and sorts stand under, as Ransack's `q`. */
  readonly root?: string;
  /** Parameters to use when the request leaves them out. */
  readonly defaults?: Readonly<Record<string, unknown>>;
  /** New names for reserved keys: `{ order: 'sort_by' }`. */
  readonly keys?: { readonly [Key in ReservedKey]?: string };
  /** Decides what `2,900` and `03/04/2024` mean, and adds the language's month names. */
  readonly locale?: string;
  /** The IANA zone of days and times that name none: UTC by default. */
  readonly timeZone?: string;
  /** The clock by which `today` and `last month` are worked out. */
  readonly now?: () => Date;
  /** Rows in a page when the request does not say: 50 by default. */
  readonly perPage?: number;
  readonly limits?: Partial<Limits>;
}

export interface Settings extends ValueSettings {
  readonly unknown: 'reject' | 'ignore' | 'apply';
  readonly ignore: ReadonlySet<string>;
  readonly root: string | undefined;
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  /** Each reserved key's spelling in requests. */
  readonly keys: Readonly<Record<ReservedKey, string>>;

  readonly perPage: number;
  readonly limits: Limits;
  readonly predicates: PredicateTable;
}

type AllOptions = Omit<RequestOptions, 'unknown'> & {
  readonly unknown?: Settings['unknown'];
  readonly predicates?: object;
};

/** What a target adds to the common options. */
export interface Extras {
  readonly options?: readonly string[];
  readonly unknown?: readonly string[];
  /** The engine's own limits, which take the place of the usual defaults. */
  readonly limits?: Partial<Limits> | undefined;
}

const COMMON = [
  'unknown',
  'ignore',
  'root',
  'defaults',
  'keys',
  'locale',
  'timeZone',
  'now',
  'perPage',
  'limits',
];
const isCount = (limit: unknown) => limit === Infinity || (Number.isInteger(limit) && (limit as number) > 0);

function problemOf(options: AllOptions, { limits, keys, perPage }: Settings, extras: Extras) {
  const badLimit = Object.entries(limits).find(([, limit]) => !isCount(limit));
  if (badLimit) return `needs a positive whole number for limits.${badLimit[0]}`;
  if (!isCount(perPage) || perPage > limits.perPage) return `needs a perPage from 1 to ${limits.perPage}`;
  if (options.ignore !== undefined && !Array.isArray(options.ignore)) return 'needs a list for ignore';
  const misspelt = RESERVED.find((key) => !isSpelling(key, keys[key]));
  if (misspelt) return `cannot match keys.${misspelt}: only sorting and paging take brackets, and one pair`;
  if (options.now !== undefined && typeof options.now !== 'function') return 'needs a function for now';
  return (
    strayProblem('option', Object.keys(options), [...COMMON, ...(extras.options ?? [])]) ??
    strayProblem('mode', [options.unknown ?? 'reject'], ['reject', 'ignore', ...(extras.unknown ?? [])]) ??
    strayProblem('limit', Object.keys(limits), Object.keys(DEFAULT_LIMITS)) ??
    strayProblem('reserved key', Object.keys(keys), RESERVED)
  );
}

const DEFAULT_KEYS = Object.fromEntries(RESERVED.map((key) => [key, key])) as Record<ReservedKey, string>;

/** A zone and a locale as parsing needs them. What is not given stays as it is in `usual`. */
export function regionOf(
  { locale, timeZone }: Pick<RequestOptions, 'locale' | 'timeZone'>,
  usual?: ValueSettings,
): Pick<ValueSettings, 'conventions' | 'timeZone'> {
  if (timeZone !== undefined && !isZone(timeZone))
    throw new TemplateError(`The template has the unknown timeZone "${clip(String(timeZone))}"`);
  const zone = timeZone === undefined ? usual?.timeZone : canonicalZone(timeZone);
  return {
    conventions: locale === undefined ? usual?.conventions : conventionsOf(locale),
    timeZone: zone === 'UTC' ? undefined : zone,
  };
}

function checkedClock(now: () => Date): () => number {
  return () => {
    const time = timeOf(now());
    if (time === undefined || Number.isNaN(time)) throw new TemplateError('The option now must give a Date');
    return time;
  };
}

export function settingsOf(options: AllOptions, extras: Extras = {}): Settings {
  const limits = limitsOf(options.limits, extras.limits);
  const settings: Settings = {
    unknown: options.unknown ?? 'reject',
    ignore: new Set(options.ignore),
    root: options.root,
    defaults: options.defaults,
    keys: { ...DEFAULT_KEYS, ...options.keys },
    ...regionOf(options),
    now: options.now ? checkedClock(options.now) : () => Date.now(),
    perPage: options.perPage ?? Math.min(50, limits.perPage),
    limits,
    predicates: predicateTable(Object.keys(options.predicates ?? {})),
  };
  const problem = problemOf(options, settings, extras);
  if (problem) throw new TemplateError(`The template ${problem}`);
  return settings;
}
