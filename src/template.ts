import { LIMITS_OF } from './contract/limits.js';
import { REGION_OPTIONS } from './contract/settings.js';
import { describe } from './describe/describe.js';
import { toQueryString } from './describe/query-string.js';
import { jsonSchema } from './describe/schema/json-schema.js';
import { openApi } from './describe/schema/open-api.js';
import { TemplateError } from './errors.js';
import type { Query } from './knex/internals/builder.js';
import { fetchComparison, type CompareOptions } from './knex/methods/compare.js';
import type { RangeName } from './knex/methods/compared-range.js';
import { fetchConnection, type ConnectionOptions } from './knex/methods/connection.js';
import { KnexReport } from './knex/methods/report.js';
import { fetchSeries, type SeriesOptions } from './knex/methods/series.js';
import { KnexServable } from './knex/methods/servable.js';
import { isSelectTemplate } from './knex/model/template.js';
import { checkTemplate, type CheckOptions } from './knex/problems/check.js';
import { countRows } from './knex/results/count.js';
import { runSelect } from './knex/results/run.js';
import { streamRows, streamSingleQuery } from './knex/results/stream.js';
import type { Engine } from './knex/run/engine.js';
import { Executor } from './knex/run/executor.js';
import { withCallersStack } from './knex/run/stack-traces.js';
import {
  checkMethodOptions,
  type RunOptions,
  type StreamOptions,
  type UsingOptions,
} from './method-options.js';
import { CallSite } from './placeholders/call-site.js';
import type { Marker } from './placeholders/marker.js';
import { fetchFacets, type FacetOptions } from './reports/facets.js';
import { fetchPage, type PageOptions } from './reports/page.js';
import { parseUnpaged, type Total } from './reports/report.js';
import { totals } from './reports/totals.js';
import { usedParametersOf } from './reports/used-parameters.js';
import type { RequestParser, WithOptions } from './request/parser.js';
import { SERVABLE, type Servable } from './servable.js';
import { setUpTemplate } from './template-setup.js';
import type { Template, TemplateOptions } from './template-type.js';

class KnexTemplate {
  readonly #parser: RequestParser;
  readonly #engine: Engine;
  readonly #callSite: CallSite;
  #servable: Servable | undefined = undefined;

  constructor(parser: RequestParser, engine: Engine, callSite: CallSite) {
    this.#parser = parser;
    this.#engine = engine;
    this.#callSite = callSite;
  }

  grind(params?: unknown, options?: unknown) {
    checkMethodOptions('grind', options, []);
    return this.#engine.grind(this.#parser.parse(params));
  }

  toSQL(params?: unknown, options?: unknown) {
    if (options !== undefined) checkMethodOptions('toSQL', options, []);
    return this.#engine.compile(this.#parser.parse(params));
  }

  run(params?: unknown, options?: RunOptions) {
    return this.#traced(this.run, () => {
      checkMethodOptions('run', options, ['transaction']);
      const engine = this.#engine;
      const request = this.#parser.parse(params);
      return isSelectTemplate(engine.template)
        ? runSelect(engine.template, new Executor(engine, request, options?.transaction))
        : engine.runWrite(request, options?.transaction);
    });
  }

  page(params?: unknown, options?: PageOptions) {
    return this.#traced(this.page, () =>
      fetchPage(this.#report('page', options, 'count'), params, options ?? {}),
    );
  }

  connection(params?: unknown, options?: ConnectionOptions) {
    const report = () => this.#report('connection', options, 'count');
    return this.#traced(this.connection, () => fetchConnection(report(), params, options ?? {}));
  }

  count(params?: unknown, options?: RunOptions) {
    return this.#traced(this.count, () => {
      const report = this.#report('count', options);
      return countRows(report.rowsOf(parseUnpaged(report, params)));
    });
  }

  totals(params: unknown, columns: Readonly<Record<string, Total>>, options?: RunOptions) {
    return this.#traced(this.totals, () => totals(this.#report('totals', options), params, columns));
  }

  facets(params: unknown, names: readonly string[], options?: FacetOptions) {
    const report = () => this.#report('facets', options, 'size', 'zeros');
    return this.#traced(this.facets, () => fetchFacets(report(), params, names, options ?? {}));
  }

  series(params?: unknown, options?: SeriesOptions) {
    const report = () => this.#report('series', options, 'fill', 'groups', 'period');
    return this.#traced(this.series, () =>
      fetchSeries(report(), params, options ?? {}).then(({ rows }) => rows),
    );
  }

  compare(params: unknown, range: RangeName, options?: CompareOptions) {
    const report = () => this.#report('compare', options, 'to', 'fill', 'groups', 'period');
    return this.#traced(this.compare, () =>
      fetchComparison(report(), params, range, options ?? {}).then(({ rows, current, previous }) => ({
        rows,
        current,
        previous,
      })),
    );
  }

  stream(params?: unknown, options?: StreamOptions) {
    const report = this.#report('stream', options, 'singleQuery');
    const rows = report.rowsOf(this.#parser.parse(params, { purpose: 'page' }));
    return options?.singleQuery ? streamSingleQuery(rows) : streamRows(rows);
  }

  check(options?: CheckOptions) {
    return this.#traced(this.check, () => {
      checkMethodOptions('check', options, ['indexes', 'transaction']);
      return checkTemplate(this.#parser, this.#engine, this.#callSite.toString(), options ?? {});
    });
  }

  get [LIMITS_OF]() {
    return this.#parser.settings.limits;
  }

  get [SERVABLE](): Servable {
    if (this.#servable) return this.#servable;
    const engine = this.#engine.withPlainTimes();
    const plain = new KnexTemplate(this.#parser, engine, this.#callSite) as unknown as Template<Query>;
    return (this.#servable = new KnexServable(plain, this.#parser, engine));
  }

  using(options: UsingOptions) {
    checkMethodOptions('using', options, ['knex', ...REGION_OPTIONS]);
    const { knex, ...region } = options ?? {};
    // A tenant's connection that was not found must not fall back to the template's own.
    if (options && 'knex' in options && typeof knex?.client?.queryBuilder !== 'function')
      throw new TemplateError('using() needs a Knex instance for the option knex');
    const parser = Object.keys(region).length === 0 ? this.#parser : this.#parser.using(region);
    return new KnexTemplate(parser, knex ? this.#engine.on(knex.client) : this.#engine, this.#callSite);
  }

  /** Knex asks this of whatever is put into a query, and would print nothing for a template. */
  get isRawInstance(): never {
    throw new TemplateError(
      'A template cannot be used as a subquery. Pass the result of its grind() instead',
    );
  }

  /** `known` are the method's own options. */
  #report(method: string, options: RunOptions | undefined, ...known: string[]): KnexReport {
    checkMethodOptions(method, options, [...known, 'transaction']);
    return new KnexReport(method, this.#parser, this.#engine, options?.transaction);
  }

  /** Any error rejects. With Knex's `asyncStackTraces`, a database's error gets the stack of the method's caller. */
  #traced<Result>(method: (...args: never[]) => unknown, start: () => Promise<Result>): Promise<Result> {
    try {
      return this.#engine.client.config.asyncStackTraces ? withCallersStack(method, start()) : start();
    } catch (error) {
      return Promise.reject(error);
    }
  }

  with(params: unknown, options?: WithOptions) {
    // `map` passes an index as well.
    const given = typeof options === 'number' ? undefined : options;
    checkMethodOptions('with', given, ['narrow']);
    return new KnexTemplate(this.#parser.with(params, given ?? {}), this.#engine, this.#callSite);
  }

  checkedBy(...given: (Marker | { marker: Marker })[]) {
    const declared = given.map((one) => ('marker' in one ? one.marker : one));
    const { sites } = this.#parser.contract;
    const stray = declared.find((marker) => !sites.some((site) => site.marker?.callSite === marker.callSite));
    if (stray) throw stray.error('is given to checkedBy(), but is not in the query');
    return this;
  }

  rowsAs() {
    return this;
  }

  describe() {
    return describe(this.#parser);
  }

  jsonSchema() {
    return jsonSchema(this.#parser, this.#engine.template.layout?.hasKey ?? false);
  }

  openApi() {
    return openApi(this.#parser, this.#engine.template.layout?.hasKey ?? false);
  }

  explain(params?: unknown, options?: unknown) {
    checkMethodOptions('explain', options, []);
    const request = this.#parser.parse(params, { purpose: 'page' });
    return { ...this.#engine.compile(request), ...usedParametersOf(request) };
  }

  toQueryString(params?: unknown, options?: unknown) {
    checkMethodOptions('toQueryString', options, []);
    return toQueryString(this.#parser, params);
  }
}

/**
 * Analyses a query once, and returns a template for any number of requests. A mistake in the query or the options is a
 * `TemplateError`.
 *
 *     const adults = template(db('people').where(placeholder('age_gt', 'integer')));
 *     await adults.run('age_gt=17');   // select * from people where age > 17
 */
export function template<Q extends Query, const Keys = unknown, const Predicates = unknown>(
  query: Q,
  options: TemplateOptions & { readonly keys?: Keys; readonly predicates?: Predicates } = {},
): Template<Q, unknown, { keys: Keys; aliases: Predicates }> {
  const [parser, engine] = setUpTemplate(query, options);
  engine.checkCompiles();
  // The class has the methods; the query's row type and the checked parameters exist only for the compiler.
  const made: Record<keyof Template, unknown> = new KnexTemplate(parser, engine, new CallSite(template));
  return made as Template<Q, unknown, { keys: Keys; aliases: Predicates }>;
}

/**
 * Fills a query for one request, and returns the builder. It analyses the query on each call, so a `template` is much
 * faster for more than one. It throws a `ParamError` or a `TemplateError`.
 *
 *     await grind(db('people').where(placeholder('age_gt', 'integer')), 'age_gt=17');
 */
export function grind<Q extends Query>(query: Q, params?: unknown, options: TemplateOptions = {}): Q {
  const [parser, engine] = setUpTemplate(query, options);
  return engine.grind(parser.parse(params)) as Q;
}
