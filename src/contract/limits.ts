/** How large a request may be. Past any of these it gets a `ParamError` before any SQL is made. */
export interface Limits {
  /** Items in one list. */
  readonly listItems: number;
  /** Values bound to one query. */
  readonly bindings: number;
  readonly conditions: number;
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
}

export const DEFAULT_LIMITS: Limits = {
  listItems: 10_000,
  bindings: 30_000,
  conditions: 500,
  depth: 32,
  textLength: 2_000,
  expressionLength: 10_000,
  queryStringLength: 1_048_576,
  perPage: 1_000,
};

const UNITS: Readonly<Record<keyof Limits, string>> = {
  listItems: 'items in a list',
  bindings: 'bindings',
  conditions: 'conditions',
  depth: 'levels of depth',
  textLength: 'characters in a text value',
  expressionLength: 'characters in an expression',
  queryStringLength: 'characters in a query string',
  perPage: 'rows in a page',
};

export function pastLimit(limits: Limits, limit: keyof Limits): string {
  return `is past the limit of ${limits[limit]} ${UNITS[limit]} (limits.${limit})`;
}
