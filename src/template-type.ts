import type { Knex } from 'knex';
import type { Problem } from './checks/problem.js';
import type { HasLimits } from './contract/limits.js';
import type { RequestOptions } from './contract/settings.js';
import type { ParameterDescription } from './describe/describe.js';
import type { OpenApiDescription } from './describe/schema/open-api.js';
import type { Compiled } from './knex/cache/plans.js';
import type { CustomPredicate } from './knex/fill/filler.js';
import type { Query } from './knex/internals/builder.js';
import type { ComparedReport, CompareOptions } from './knex/methods/compare.js';
import type { Connection, ConnectionOptions } from './knex/methods/connection.js';
import type { SeriesOptions } from './knex/methods/series.js';
import type { CheckOptions } from './knex/problems/check.js';
import type { KeyOrder } from './knex/tree/ordering.js';
import type { RunOptions, StreamOptions, UsingOptions } from './method-options.js';
import type { Declaration } from './placeholders/declared.js';
import type { Checked, ParamsOf } from './placeholders/types/params.js';
import type { FacetOptions } from './reports/facets.js';
import type { Page, PageOptions } from './reports/page.js';
import type { Facet, Total } from './reports/report.js';
import type { Totals } from './reports/totals.js';
import type { UsedParameters } from './reports/used-parameters.js';
import type { WithOptions } from './request/parser.js';
import type { OtherColumns, RowOf, WithRows } from './row-type.js';
import type { JsonSchema } from './values/schema-patterns.js';

/** The options of `template()`. An unknown or invalid one is a `TemplateError`. */
export interface TemplateOptions extends Omit<RequestOptions, 'unknown'> {
  /** What to do with a key or a sort that nothing in the query takes: `reject` by default. `apply` is for trusted input only. */
  readonly unknown?: 'reject' | 'ignore' | 'apply';
  /** By suffix: a function adds or replaces a predicate, and a name adds a spelling of another: `{ $gte: 'gte' }`. */
  readonly predicates?: Readonly<Record<string, CustomPredicate | string>>;
  /** The column or columns that make a row unique. They end the ORDER BY, and turn on cursors. */
  readonly key?: string | readonly string[];
  /** The direction of `key`: `asc` by default. With `follow` it is that of the last sort, so one index serves "newest first". */
  readonly keyOrder?: KeyOrder;
  /**
   * The database, for a Knex client that does not extend one of Knex's own. `mssql`, `oracle`, `cockroachdb` and
   * `redshift` are experimental: they have never been run against a server.
   */
  readonly dialect?:
    | 'sqlite'
    | 'postgres'
    | 'mysql'
    | 'mariadb'
    | 'mssql'
    | 'oracle'
    | 'cockroachdb'
    | 'redshift'
    | 'standard';
  /** Keeps prepared statements on each connection. It can be slower where a few values have most of the rows. */
  readonly prepare?: boolean;
}

/** What `explain()` returns. */
export interface Explanation extends Compiled, UsedParameters {}

/** The types cannot tell a group from a measure, so any column of a row may have what an added row has. */
type Filled<Row, Fill> = unknown extends Row
  ? Row
  : { [Column in keyof Row]: Row[Column] | FillOf<Column, Fill> };

type FillOf<Column, Fill> = Fill extends Date | string | number | bigint | boolean | null
  ? Fill
  : Column extends keyof Fill
    ? Fill[Column]
    : null;

/**
 * TypeScript can follow `after = page.meta.next_cursor` through a loop only if the method has one signature, and no type
 * parameters. So only a checked template, which needs those anyway, knows from `count` whether the total can be `null`.
 */
type PageMethod<Row, Params> = unknown extends Params
  ? (params?: unknown, options?: PageOptions) => Promise<Page<Row>>
  : <const Given, Count extends PageOptions['count'] = true>(
      params?: Checked<Given, Params>,
      options?: PageOptions & { readonly count?: Count },
    ) => Promise<Page<Row, false extends Count ? number | null : number>>;

/** If the query declares one of these names, the key means that parameter. */
type ConnectionParams<Params> = Omit<Params, 'page' | 'per_page'> &
  Omit<
    { readonly first?: number | null | undefined; readonly last?: number | null | undefined },
    keyof Params
  >;

type ConnectionMethod<Row, Params> = unknown extends Params
  ? (params?: unknown, options?: ConnectionOptions) => Promise<Connection<Row>>
  : <const Given>(
      params?: Checked<Given, ConnectionParams<Params>>,
      options?: ConnectionOptions,
    ) => Promise<Connection<Row>>;

/**
 * A query that has been analysed once, ready for any number of requests. It never changes.
 *
 * Each method takes a request as an object, a query string, a URL, a `Request`, `URLSearchParams` or `FormData`. A bad request is a
 * `ParamError`, and a mistake in the program is a `TemplateError`. Methods that return a promise reject with them.
 */
export interface Template<
  Q extends Query = Knex.QueryBuilder,
  Params = unknown,
  Names = unknown,
> extends HasLimits {
  /**
   * Returns a new, ordinary Knex builder for this request.
   *
   *     await people.grind('age_gt=17').limit(5);
   */
  grind<const Given>(params?: Checked<Given, Params>): Q;
  /** Returns the SQL and bindings that the builder would have, from a cache. */
  toSQL<const Given>(params?: Checked<Given, Params>): Compiled;
  /**
   * Runs the query from cached SQL, and returns what awaiting the builder would.
   *
   *     const rows = await people.run(req.query);
   */
  run<const Given>(
    params?: Checked<Given, Params>,
    options?: RunOptions,
  ): Promise<OtherColumns<Q> & Awaited<Q>>;
  /**
   * Returns one page of rows and their total. The request picks it by `page`, by `offset`, or by a cursor in `after` or `before`.
   *
   *     const { results, meta } = await people.page('order=name&per_page=20');
   */
  readonly page: PageMethod<RowOf<Q>, Params>;
  /**
   * Returns a Relay connection, in which each row has a cursor. The request pages it by `first`, `after`, `last` and `before`.
   * It needs a `key`.
   *
   *     const { edges, pageInfo } = await people.connection({ first: 20, after });
   */
  readonly connection: ConnectionMethod<RowOf<Q>, Params>;
  /**
   * Returns all the rows one by one, and skips the paging keys. With a `key` or with `singleQuery`, memory stays flat.
   * A bad request throws at once.
   *
   *     for await (const row of people.stream(req.query)) csv.write(row);
   */
  stream<const Given>(
    params?: Checked<Given, Params>,
    options?: StreamOptions,
  ): AsyncIterableIterator<RowOf<Q>>;
  /** Returns the number of result rows. */
  count<const Given>(params?: Checked<Given, Params>, options?: RunOptions): Promise<number>;
  /**
   * Returns an aggregate of each named result column, over all the rows. An unknown column is a `TemplateError`.
   *
   *     await sales.totals('year=2025', { amount: 'sum', buyers: 'overall' });   // { amount: 1200, buyers: 31 }
   */
  totals<const Given, const Wanted extends Readonly<Record<string, Total>>>(
    params: Checked<Given, Params>,
    columns: Wanted,
    options?: RunOptions,
  ): Promise<Totals<Wanted>>;
  /**
   * Returns each field's commonest values, with the number of result rows. The request's conditions on that field are left out.
   *
   *     await sales.facets('', ['category']);   // { category: [{ value: 'Food', count: 12 }] }
   */
  facets<const Given, const Name extends string>(
    params: Checked<Given, Params>,
    fields: readonly Name[],
    options?: FacetOptions,
  ): Promise<Record<Name, Facet[]>>;
  /**
   * Returns the rows of `run()` in the order of their `period()`, and a row for each empty period. A HAVING, a LIMIT, and
   * more rows than `limits.seriesRows` are refused.
   *
   *     await sales.series('by=month&day=2025', { fill: 0 });   // twelve rows
   */
  series<const Given, Fill = null>(
    params?: Checked<Given, Params>,
    options?: SeriesOptions<Fill>,
  ): Promise<Filled<RowOf<Q>, Fill>[]>;
  /**
   * Runs the report for the request's range of a date field and for an earlier one, and pairs the rows. A request with no
   * bounded range is a `ParamError`. In place of the field, a list may name the parameters of the range's first and last day.
   *
   *     const { rows } = await sales.compare('by=shop&day=2025-Q1', 'day', { to: 'year' });
   */
  compare<const Given, Fill = null>(
    params: Checked<Given, Params>,
    range: string | readonly [first: string, last: string],
    options?: CompareOptions<Fill>,
  ): Promise<ComparedReport<Filled<RowOf<Q>, Fill>>>;
  /**
   * Returns a template in which the server has fixed these parameters. A request cannot escape them, and cannot send them
   * unless `narrow` is set. An absent, unknown or invalid value is a `TemplateError`.
   *
   *     await sales.with({ store_id: user.storeId }).page(req.query);
   */
  with<const Given>(params: Checked<Given, Params>, options?: WithOptions): Template<Q, Params, Names>;
  /** Returns the template for another connection of the same dialect, or for one user's zone, locale or calendar. */
  using(options: UsingOptions): Template<Q, Params, Names>;
  /** Returns the same template. The compiler then checks the parameters that are written in the program against these declarations. */
  checkedBy<const Declared extends readonly Declaration[]>(
    ...declared: Declared
  ): Template<Q, ParamsOf<Declared[number], Names>, Names>;
  /**
   * Returns the same template, with this type for its rows. Use it where Knex has lost the type, as it does in `.modify()`.
   *
   *     template(query).rowsAs<{ id: number; title: string }>()
   */
  rowsAs<Row>(): Template<WithRows<Q, Row>, Params, Names>;
  /**
   * Tries every parameter, sort, option and flag against the real schema, and returns the mistakes that it finds.
   * It reads no rows of your tables, and runs no write.
   *
   *     assert.deepEqual(await sales.check({ indexes: true }), []);
   */
  check(options?: CheckOptions): Promise<Problem[]>;
  /** Lists every parameter that a request may send, which is enough to make a form. */
  describe(): ParameterDescription[];
  /** Returns the request as JSON Schema 2020-12. */
  jsonSchema(): JsonSchema;
  /** Returns the request's query parameters for OpenAPI 3.1, one for each field. */
  openApi(): OpenApiDescription;
  /** Returns a request's SQL, with the names that it filled, dropped and ignored. */
  explain<const Given>(params?: Checked<Given, Params>): Explanation;
  /** Returns the canonical query string of a request, which every later release reads back as the same query. */
  toQueryString<const Given>(params?: Checked<Given, Params>): string;
}
