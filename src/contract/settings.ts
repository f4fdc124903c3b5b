import { predicateTable } from '../conditions/predicate-table.js';
import type { PredicateTable } from '../conditions/predicate-table.js';
import { TemplateError } from '../errors.js';
import { strayProblem } from '../placeholders/check-spec.js';
import { conventionsOf } from '../values/locale.js';
import type { ValueSettings } from '../values/settings.js';
import { isZone } from '../values/zone.js';
import { DEFAULT_LIMITS, limitsOf } from './limits.js';
import type { Limits } from './limits.js';

const SORT_KEYS = ['order', 'sort', 's', 'sorts'] as const;
const PAGING_KEYS = ['page', 'per_page', 'after'] as const;
const RESERVED = [...SORT_KEYS, 'filter', 'and', 'or', 'not', 'm', 'g', 'c', ...PAGING_KEYS] as const;

export type ReservedKey = (typeof RESERVED)[number];
export type PagingKey = (typeof PAGING_KEYS)[number];

export const isSortKey = (key: ReservedKey) =>
  key === 'order' || key === 's' || key === 'sort' || key === 'sorts';
export const isPagingKey = (key: ReservedKey | undefined): key is PagingKey =>
  key === 'page' || key === 'per_page' || key === 'after';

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
  readonly options: readonly string[];
  readonly unknown: readonly string[];
}

const COMMON = ['unknown', 'ignore', 'root', 'defaults', 'keys', 'locale', 'timeZone', 'perPage', 'limits'];
const isCount = (limit: unknown) => limit === Infinity || (Number.isInteger(limit) && (limit as number) > 0);

function problemOf(options: AllOptions, { limits, keys, perPage }: Settings, extras: Extras) {
  const badLimit = Object.entries(limits).find(([, limit]) => !isCount(limit));
  if (badLimit) return `needs a positive whole number for limits.${badLimit[0]}`;
  if (!isCount(perPage) || perPage > limits.perPage) return `needs a perPage from 1 to ${limits.perPage}`;
  if (options.ignore !== undefined && !Array.isArray(options.ignore)) return 'needs a list for ignore';
  if (options.timeZone !== undefined && !isZone(options.timeZone)) {
    return `has the unknown timeZone "${options.timeZone}"`;
  }
  return (
    strayProblem('option', Object.keys(options), [...COMMON, ...extras.options]) ??
    strayProblem('mode', [options.unknown ?? 'reject'], ['reject', 'ignore', ...extras.unknown]) ??
    strayProblem('limit', Object.keys(limits), Object.keys(DEFAULT_LIMITS)) ??
    strayProblem('reserved key', Object.keys(keys), RESERVED)
  );
}

const DEFAULT_KEYS = Object.fromEntries(RESERVED.map((key) => [key, key])) as Record<ReservedKey, string>;

export function settingsOf(options: AllOptions, extras: Extras = { options: [], unknown: [] }): Settings {
  const limits = limitsOf(options.limits);
  const settings: Settings = {
    unknown: options.unknown ?? 'reject',
    ignore: new Set(options.ignore),
    root: options.root,
    defaults: options.defaults,
    keys: { ...DEFAULT_KEYS, ...options.keys },
    conventions: options.locale === undefined ? undefined : conventionsOf(options.locale),
    timeZone: options.timeZone === 'UTC' ? undefined : options.timeZone,
    perPage: options.perPage ?? Math.min(50, limits.perPage),
    limits,
    predicates: predicateTable(Object.keys(options.predicates ?? {})),
  };
  const problem = problemOf(options, settings, extras);
  if (problem) throw new TemplateError(`The template ${problem}`);
  return settings;
}
