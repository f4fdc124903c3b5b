// What the server and the command need from a template, besides its public methods. They load no target themselves.
import type { ReservedKey } from './contract/keys.js';
import type { Query } from './knex/internals/builder.js';
import type { ComparedReport, CompareOptions } from './knex/methods/compare.js';
import type { RangeName } from './knex/methods/compared-range.js';
import type { Dimensions, SeriesOptions } from './knex/methods/series.js';
import type { Template } from './template-type.js';

export const SERVABLE: unique symbol = Symbol.for('knex-grinder.servable');

/** The connections that a template uses. */
export interface Pool {
  /** The same object for all the templates that share them. */
  readonly id: object;
  readonly size: number;
  close(): Promise<unknown>;
}

export interface Servable {
  /** The same template, but a DATE in its rows is text, and a time with no zone is read as UTC. */
  readonly template: Template<Query>;
  readonly changesRows: boolean;
  readonly timeZone: string | undefined;
  readonly pool: Pool;
  /** A parameter's key in a query string: `age` may be `q[age]`. */
  keyOf(name: string): string;
  /** The keys in a query string that have one of these meanings. */
  reservedKeys(...meanings: ReservedKey[]): string[];
  /** Whether `with()` has set a field equal to a value. Its other predicates are then of little use. */
  isFixed(field: string): boolean;
  /** The first sort of a request, or the default. */
  sortOf(params: unknown): { readonly name: string; readonly isDescending: boolean } | undefined;
  /** Whether a request decides if the rows have this column. */
  isOptionalColumn(name: string): boolean;
  /** The names of the result columns, from one of the rows. */
  columnsOf(params: unknown, row: unknown): string[];
  /** The names of the result columns, for a request that has no rows. */
  fetchColumns(params: unknown): Promise<string[]>;
  /** Returns a function that turns the times in a row into days and `Date`s, where the driver cannot tell that they are times. */
  fetchTimeReader(): Promise<(row: unknown) => unknown>;
  series(params: unknown, options: SeriesOptions): Promise<{ rows: unknown[] } & Dimensions>;
  compare(
    params: unknown,
    range: RangeName,
    options: CompareOptions,
  ): Promise<ComparedReport<unknown> & Dimensions>;
}

/** Whether a row is an object or a list. A row of `pluck()` is a bare value. */
export const hasColumns = (row: unknown): row is Record<string, unknown> =>
  typeof row === 'object' && row !== null && !(row instanceof Date) && !(row instanceof Uint8Array);

export const hasNamedColumns = (row: unknown): row is Record<string, unknown> =>
  hasColumns(row) && !Array.isArray(row);

/** Returns `undefined` for anything that is not a Knex template. */
export function servableOf(template: unknown): Servable | undefined {
  return (template as { [SERVABLE]?: Servable } | null | undefined)?.[SERVABLE];
}
