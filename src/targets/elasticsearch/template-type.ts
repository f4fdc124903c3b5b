import type { Problem } from '../../checks/problem.js';
import type { Aggregate } from '../../conditions/field.js';
import type { RequestOptions } from '../../contract/settings.js';
import type { OpenApiDescription } from '../../describe/schema/open-api.js';
import type { UsingOptions } from '../../method-options.js';
import type { FacetOptions } from '../../reports/facets.js';
import type { Page, PageOptions } from '../../reports/page.js';
import type { Facet } from '../../reports/report.js';
import type { Totals } from '../../reports/totals.js';
import type { WithOptions } from '../../request/parser.js';
import type { JsonSchema } from '../../values/schema-patterns.js';
import type { TargetTemplate } from '../target-template.js';
import type { SearchBody } from './body.js';
import type { Hit } from './methods/answer.js';

/** The options of `template()`. An unknown or invalid one is a `TemplateError`. */
export interface TemplateOptions<Row = unknown> extends RequestOptions {
  /** The index's `mappings`. With it, placeholders get their types, and use `keyword` subfields and `nested` queries. */
  readonly mapping?: object;
  /** The field or fields that make a document unique, but not `_id`. They end every sort, and turn on cursors. */
  readonly key?: string | readonly string[];
  /**
   * Sends a search body, and returns the engine's answer. With it, the template has `page()` and the other methods that return rows.
   *
   *     send: (body) => client.search({ index: 'products', ...body })
   */
  readonly send?: (body: SearchBody) => unknown;
  /** Makes a row of a hit. By default a row is the hit's `_source`. */
  readonly row?: (hit: Hit) => Row;
}

/** What `template()` returns. Its `grind()` returns the body of a search request. */
export type Template = TargetTemplate<SearchBody>;

/**
 * What `template()` returns if it has the option `send`. A bad request is a `ParamError`, and a mistake in the program is a
 * `TemplateError`. An answer that timed out, or lacks a shard, is an error too.
 */
export interface SendingTemplate<Row = Record<string, unknown>> extends Template {
  /**
   * Returns one page of rows and their total, and the body's `aggregations` if it has any.
   *
   *     const { results, meta } = await products.page('order=price&per_page=20');
   */
  page(
    params?: unknown,
    options?: Omit<PageOptions, 'transaction'>,
  ): Promise<Page<Row> & { aggregations?: Record<string, unknown> }>;
  /** Returns all the rows one by one, and skips the paging keys. Past the result window it needs a `key`. */
  stream(params?: unknown): AsyncIterableIterator<Row>;
  /** Returns the number of hits. */
  count(params?: unknown): Promise<number>;
  /**
   * Returns an aggregate of each named field, over all the hits.
   *
   *     await products.totals('city=York', { price: 'avg' });   // { price: 12.5 }
   */
  totals<const Wanted extends Readonly<Record<string, Aggregate>>>(
    params: unknown,
    fields: Wanted,
  ): Promise<Totals<Wanted>>;
  /** Returns each field's commonest values, with the number of hits. The request's conditions on that field are left out. */
  facets<const Name extends string>(
    params: unknown,
    fields: readonly Name[],
    options?: Omit<FacetOptions, 'transaction'>,
  ): Promise<Record<Name, Facet[]>>;
  /** Tries every parameter and sort against the real index, and returns the mistakes that it finds. */
  check(options?: { readonly indexes?: boolean }): Promise<Problem[]>;
  /** Returns a template in which the server has fixed these parameters. A bad one is a `TemplateError`. */
  with(params: unknown, options?: WithOptions): SendingTemplate<Row>;
  /** Returns the template for one user's zone, locale or calendar. */
  using(options: Omit<UsingOptions, 'knex'>): SendingTemplate<Row>;
  /** Returns the same template, with this type for its rows. */
  rowsAs<Other>(): SendingTemplate<Other>;
  /** Returns the request as JSON Schema 2020-12. */
  jsonSchema(): JsonSchema;
  /** Returns the request's query parameters for OpenAPI 3.1, one for each field. */
  openApi(): OpenApiDescription;
}
