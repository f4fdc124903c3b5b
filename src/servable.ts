// What the server and the command need from a template, besides its public methods. They load no target themselves.
import type { ComparedReport, CompareOptions } from './knex/methods/compare.js';
import type { RangeName } from './knex/methods/compared-range.js';
import type { Dimensions, SeriesOptions } from './knex/methods/series.js';
import type { Total } from './reports/report.js';
import type { RequestKeys } from './reports/request-keys.js';
import type { UsedParameters } from './reports/used-parameters.js';
import type { Template } from './template-type.js';

export const SERVABLE: unique symbol = Symbol.for('knex-grinder.servable');

/** The connections that a template uses. */
export interface Pool {
  /** The same object for all the templates that share them. */
  readonly id: object;
  readonly size: number;
  close(): Promise<unknown>;
}

/** A request's query, for `showSql`. */
export interface ShownQuery extends UsedParameters {
  readonly language: 'SQL' | 'JSON';
  readonly text: string;
  readonly bindings: readonly unknown[];
}

/** What a served report shows beside its rows. */
export interface Summaries {
  readonly totals?: Readonly<Record<string, Total>> | undefined;
  readonly facets?: readonly string[] | undefined;
}

export interface Servable extends Pick<RequestKeys, keyof RequestKeys> {
  /** The same template, but a DATE in its rows is text, and a time with no zone is read as UTC. */
  readonly template: Pick<Template, 'page' | 'totals' | 'facets' | 'describe' | 'openApi' | 'jsonSchema'>;
  readonly changesRows: boolean;
  readonly pool: Pool;
  /** The first sort of a request, or the default. */
  sortOf(params: unknown): { readonly name: string; readonly isDescending: boolean } | undefined;
  /** Whether a request decides if the rows have this column. */
  isOptionalColumn(name: string): boolean;
  /** The names of the result columns, from one row or more. */
  columnsOf(params: unknown, rows: readonly unknown[]): string[];
  /** The names of the result columns, for a request that has no rows. */
  fetchColumns(params: unknown): Promise<string[]>;
  /** Returns a function that turns the times in a row into days and `Date`s, where the driver cannot tell that they are times. */
  fetchTimeReader(): Promise<(row: unknown) => unknown>;
  /** All the rows, for a file. It may hold a connection until the loop ends. */
  stream(params: unknown): AsyncIterable<unknown>;
  explain(params: unknown): ShownQuery;
  /** Throws a `TemplateError` if the template can never give pages, or these totals and facets. */
  checkAtStartUp?(summaries: Summaries): void;
  /** These two are absent from a search engine's template. */
  series?(params: unknown, options: SeriesOptions): Promise<{ rows: unknown[] } & Dimensions>;
  compare?(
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

/** Returns `undefined` unless it is a Knex template, or a search template with `send`. */
export function servableOf(template: unknown): Servable | undefined {
  return (template as { [SERVABLE]?: Servable } | null | undefined)?.[SERVABLE];
}
