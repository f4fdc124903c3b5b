import { limitProblem, paramError } from '../errors.js';

/** How large a request may be. Past any of these it gets a `ParamError` before any SQL is made. */
export interface Limits {
  /** Items in one list. */
  readonly listItems: number;
  /** Values bound to one query. */
  readonly bindings: number;
  /** Conditions on fields. */
  readonly conditions: number;
  /** Subqueries for relations and lists. */
  readonly relations: number;
  /** Groups within groups. */
  readonly depth: number;
  /** Characters in one text value. */
  readonly textLength: number;
  /** Characters in a filter expression. */
  readonly expressionLength: number;
  /** Characters in a query string, or in a filter sent as JSON text. */
  readonly queryStringLength: number;
  /** Rows in a page. */
  readonly perPage: number;
  /** The number of the last row that a page may reach by counting from the first. */
  readonly lastRow: number;
  /** Rows that `series()` returns, and that `compare()` has for each range of periods. */
  readonly seriesRows: number;
  /** Bytes in a text pattern, and `_`s after a `%` in one, for engines that make an automaton of it. */
  readonly patternBytes: number;
  readonly wildcards: number;
  /** Clauses in one query, for engines that are built on Lucene. A number or a time counts as two. */
  readonly clauses: number;
  /** Steps of parsing in one request, whatever they are spent on. */
  readonly work: number;
}

type OptionalLimit =
  'relations' | 'lastRow' | 'seriesRows' | 'patternBytes' | 'wildcards' | 'clauses' | 'work';

/** How large a request may be. Past a limit it gets a `ParamError`. */
export type PublicLimits = Omit<Limits, OptionalLimit> & Partial<Limits>;

const LIMITS: Readonly<Record<keyof Limits, readonly [byDefault: number, unit: string]>> = {
  listItems: [10_000, 'items in a list'],
  bindings: [30_000, 'bindings'],
  conditions: [500, 'conditions'],
  relations: [50, 'subqueries'],
  depth: [32, 'levels of depth'],
  textLength: [2_000, 'characters in a text value'],
  expressionLength: [10_000, 'characters in an expression'],
  queryStringLength: [1_048_576, 'characters in a query string'],
  perPage: [1_000, 'rows in a page'],
  lastRow: [Infinity, 'rows that pages may reach'],
  seriesRows: [10_000, 'rows in a series'],
  patternBytes: [Infinity, 'bytes in a text pattern'],
  wildcards: [Infinity, 'underscores after a %'],
  clauses: [Infinity, 'clauses in a query'],
  work: [200_000, 'steps of work'],
};

export const DEFAULT_LIMITS = Object.fromEntries(
  Object.entries(LIMITS).map(([limit, [byDefault]]) => [limit, byDefault]),
) as Record<keyof Limits, number>;

export function pastLimit(limits: Limits, limit: keyof Limits): string {
  return limitProblem(limit, limits[limit], LIMITS[limit][1]);
}

export const limitError = (limits: Limits, limit: keyof Limits, param: string) =>
  paramError(param, 'limit', pastLimit(limits, limit));

export function refusePast(limits: Limits, limit: keyof Limits, size: number, param: string): void {
  if (size > limits[limit]) throw limitError(limits, limit, param);
}

const SIZES = [
  'listItems',
  'bindings',
  'conditions',
  'textLength',
  'expressionLength',
  'queryStringLength',
] as const;

/** The work that is allowed grows with the limit that was raised most, or it would undo the raise. */
export function limitsOf(given: Partial<Limits> | undefined, ofEngine?: Partial<Limits>): Limits {
  const limits = { ...DEFAULT_LIMITS, ...ofEngine, ...given };
  const growth = Math.max(1, ...SIZES.map((size) => limits[size] / DEFAULT_LIMITS[size] || 1));
  return { ...limits, work: given?.work ?? Math.ceil(limits.work * growth) };
}

export const LIMITS_OF: unique symbol = Symbol.for('knex-grinder.limits');

/** A template, as a client adapter sees it. */
export interface HasLimits {
  readonly [LIMITS_OF]?: Limits;
}
