import type { Knex } from 'knex';
import type { Aggregate } from './conditions/field.js';
import type { RequestOptions } from './contract/settings.js';
import type { ParameterDescription } from './describe/describe.js';
import type { OpenApiDescription } from './describe/schema/open-api.js';
import type { Compiled } from './knex/cache/plans.js';
import type { CustomPredicates } from './knex/fill/filler.js';
import type { Query } from './knex/internals/builder.js';
import type { RunOptions, UsingOptions } from './method-options.js';
import type { Declaration } from './placeholders/declared.js';
import type { Checked, ParamsOf } from './placeholders/types/params.js';
import type { Explanation } from './reports/explain.js';
import type { Facet, FacetOptions } from './reports/facets.js';
import type { Page, PageOptions } from './reports/page.js';
import type { JsonSchema } from './values/schema-patterns.js';

export interface TemplateOptions extends Omit<RequestOptions, 'unknown'> {
  /** What to do with a key or a sort that nothing in the query takes. `apply` is for trusted hashes only. */
  readonly unknown?: 'reject' | 'ignore' | 'apply';
  /** Predicates to add or replace, by suffix or by a parameter's whole name. */
  readonly predicates?: CustomPredicates;
  /** The unique column or columns. They end the ORDER BY, and turn on cursors. */
  readonly key?: string | readonly string[];
  /** Keeps prepared statements on each connection. It can be a loss behind a pooler, or with a generic plan. */
  readonly prepare?: boolean;
}

type RowOf<Result> = Result extends readonly (infer Row)[] ? Row : NonNullable<Result>;

/** A sum that a number cannot hold exactly is text. An option that was not chosen has no total. */
type Totals<Wanted> = {
  [Name in keyof Wanted]?: Wanted[Name] extends 'count'
    ? number
    : Wanted[Name] extends 'sum' | 'avg'
      ? number | string | null
      : unknown;
};

/** A query that has been analysed once, ready for any number of requests. It never changes. */
export interface Template<Q extends Query = Knex.QueryBuilder, Params = unknown> {
  /** A new, ordinary Knex builder for this request. */
  grind<const Given>(params?: Given & Checked<Given, Params>): Q;
  /** The SQL and bindings that the builder would give, without making one. */
  toSQL<const Given>(params?: Given & Checked<Given, Params>): Compiled;
  /** What awaiting the builder would give, by the fastest way. */
  run<const Given>(params?: Given & Checked<Given, Params>, options?: RunOptions): Promise<Awaited<Q>>;
  /** One page of rows, by its number, by `offset`, or by the cursor in `after` or `before`. */
  page<const Given>(
    params?: Given & Checked<Given, Params>,
    options?: PageOptions,
  ): Promise<Page<RowOf<Awaited<Q>>>>;
  /** The number of result rows. */
  count<const Given>(params?: Given & Checked<Given, Params>, options?: RunOptions): Promise<number>;
  /** An aggregate of each named result column, over all the result rows: `{ total: 'sum' }`. */
  totals<const Given, const Wanted extends Readonly<Record<string, Aggregate>>>(
    params: Given & Checked<Given, Params>,
    columns: Wanted,
    options?: RunOptions,
  ): Promise<Totals<Wanted>>;
  /** For each field, its commonest values with the number of result rows, leaving out its own conditions. */
  facets<const Given, const Name extends string>(
    params: Given & Checked<Given, Params>,
    fields: readonly Name[],
    options?: FacetOptions,
  ): Promise<Record<Name, Facet[]>>;
  /** A template in which the server has fixed these parameters. A request can neither resend nor escape them. */
  with<const Given>(params: Given & Checked<Given, Params>): Template<Q, Params>;
  /** The template on another connection of the same dialect, or for one user's zone or locale. */
  using(options: UsingOptions): Template<Q, Params>;
  /** The same template, with parameters written in the program checked against these declarations. */
  checkedBy<const Declared extends readonly Declaration[]>(
    ...declared: Declared
  ): Template<Q, ParamsOf<Declared[number]>>;
  /** Every parameter that a request may send. */
  describe(): ParameterDescription[];
  /** The request as JSON Schema 2020-12. */
  jsonSchema(): JsonSchema;
  /** The request's query parameters for OpenAPI 3.1, one for each field. */
  openApi(): OpenApiDescription;
  /** What a request filled, dropped and ignored, with its SQL. */
  explain<const Given>(params?: Given & Checked<Given, Params>): Explanation;
  /** The canonical, shareable form of a request. */
  toQueryString<const Given>(params?: Given & Checked<Given, Params>): string;
}
