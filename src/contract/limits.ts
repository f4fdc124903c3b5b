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

export const DEFAULT_LIMITS: Limits = {
  listItems: 10_000,
  bindings: 30_000,
  conditions: 500,
  relations: 50,
  depth: 32,
  textLength: 2_000,
  expressionLength: 10_000,
  queryStringLength: 1_048_576,
  perPage: 1_000,
  lastRow: Infinity,
  seriesRows: 10_000,
  patternBytes: Infinity,
  wildcards: Infinity,
  clauses: Infinity,
  work: 200_000,
};

const UNITS: Readonly<Record<keyof Limits, string>> = {
  listItems: 'items in a list',
  bindings: 'bindings',
  conditions: 'conditions',
  relations: 'subqueries',
  depth: 'levels of depth',
  textLength: 'characters in a text value',
  expressionLength: 'characters in an expression',
  queryStringLength: 'characters in a query string',
  perPage: 'rows in a page',
  lastRow: 'rows that pages may reach',
  seriesRows: 'rows in a series',
  patternBytes: 'bytes in a text pattern',
  wildcards: 'underscores after a %',
  clauses: 'clauses in a query',
  work: 'steps of work',
};

export function pastLimit(limits: Limits, limit: keyof Limits): string {
  return limitProblem(limit, limits[limit], UNITS[limit]);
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
