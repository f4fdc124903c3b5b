import type { Problem } from '../checks/problem.js';
import type { Query } from '../knex/internals/builder.js';
import type { SeriesOptions } from '../knex/methods/series.js';
import type { PageOptions } from '../reports/page.js';
import type { Total } from '../reports/report.js';
import type { Template } from '../template-type.js';

/** A template, whatever the types of its rows and its parameters are. */
export interface AnyTemplate extends Pick<Template, 'describe'> {
  check(options?: { readonly indexes?: boolean }): Promise<Problem[]>;
}

/** Bars for the rows of the page, or lines over the query's `period()`. `y` is the first measure by default. */
export type Chart =
  | { readonly type: 'bar'; readonly x: string; readonly y: string }
  | { readonly type: 'line'; readonly y?: string };

/** A template, with what its page is to show. Only `template` is needed. */
export interface ServedReport {
  /** It must only select. */
  readonly template: AnyTemplate;
  /** By default it is made from the report's name. */
  readonly title?: string;
  /** A sentence under the title. */
  readonly description?: string;
  /** The headings of result columns, by name. By default they are made from the names. */
  readonly labels?: Readonly<Record<string, string>>;
  /** The aggregates under the table, as `totals()` takes them: `{ amount: 'sum' }`. */
  readonly totals?: Readonly<Record<string, Total>>;
  /** The fields whose commonest values are checkboxes, each with its number of rows. */
  readonly facets?: readonly string[];
  /** `{ type: 'bar', x: 'name', y: 'total' }`, or `{ type: 'line' }` for a query with a `period()`. */
  readonly chart?: Chart;
  /** Offers a comparison with an earlier range of this date field, or of these two parameters. */
  readonly compare?: string | readonly [first: string, last: string];
  /** The options of `series()`, for a line chart and a comparison. */
  readonly series?: Omit<SeriesOptions, 'transaction'>;
  /** As for `page()`: `{ max: 1000 }` or `false` makes the pages of a large table fast. */
  readonly count?: PageOptions['count'];
}

/** The reports to serve. Each key is a report's name in its URL. */
export type Reports = Readonly<Record<string, AnyTemplate | ServedReport>>;

/** The options of `nodeHandler()` and `fetchHandler()`. `Req` is the framework's request. */
export interface HandlerOptions<Req> {
  /** Returns the template for this user, or `undefined` to hide the report. It runs for every route, and may be async. */
  readonly forRequest?: (
    template: Template<Query>,
    request: Req,
    name: string,
  ) => AnyTemplate | undefined | Promise<AnyTemplate | undefined>;
  /** The path under which the routes are, such as `/reports`. Express and Connect need none, as they say where it is mounted. */
  readonly basePath?: string;
  /** The heading of the list, and the title of the OpenAPI document: `Reports` by default. */
  readonly title?: string;
  /** Shows each page's SQL and bindings. They may hold what `with()` has fixed. */
  readonly showSql?: boolean;
  /** Gets each error that is not the request's fault, while the client gets a plain 500. By default it is `console.error`. */
  readonly onError?: (error: unknown, request: Req) => unknown;
}
