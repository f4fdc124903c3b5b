import type { Knex } from 'knex';
import { settingsOf } from './contract/settings.js';
import type { RequestOptions } from './contract/settings.js';
import { TemplateError } from './errors.js';
import { analyseTemplate } from './knex/analyse/index.js';
import type { Compiled } from './knex/cache/plans.js';
import { Engine } from './knex/engine.js';
import { Executor } from './knex/executor.js';
import type { CustomPredicates } from './knex/fill/filler.js';
import type { Query } from './knex/internals.js';
import { withCallersStack } from './knex/stack-traces.js';
import { checkMethodOptions } from './method-options.js';
import type { RunOptions } from './method-options.js';
import type { Declaration } from './placeholders/declared.js';
import type { Marker } from './placeholders/marker.js';
import type { Checked, ParamsOf } from './placeholders/params.js';
import { describe } from './reports/describe.js';
import type { ParameterDescription } from './reports/describe.js';
import { explain } from './reports/explain.js';
import type { Explanation } from './reports/explain.js';
import { jsonSchema } from './reports/json-schema.js';
import { fetchPage } from './reports/page.js';
import type { Page, PageOptions } from './reports/page.js';
import { toQueryString } from './reports/query-string.js';
import type { JsonSchema } from './reports/value-schema.js';
import { RequestParser } from './request/parser.js';

export interface TemplateOptions extends Omit<RequestOptions, 'unknown'> {
  /** What to do with a key or a sort that nothing in the query takes. `apply` is for trusted hashes only. */
  readonly unknown?: 'reject' | 'ignore' | 'apply';
  /** Predicates to add or replace, by suffix or by a parameter's whole name. */
  readonly predicates?: CustomPredicates;
  /** The unique column or columns. They end the ORDER BY, and turn on cursors. */
  readonly key?: string | readonly string[];
}

type RowOf<Result> = Result extends readonly (infer Row)[] ? Row : NonNullable<Result>;

/** A query that has been read once, ready for any number of requests. It never changes. */
export interface Template<Q extends Query = Knex.QueryBuilder, Params = unknown> {
  /** A new, ordinary Knex builder for this request. */
  grind<const Given>(params?: Given & Checked<Given, Params>): Q;
  /** The SQL and bindings that the builder would give, without making one. */
  toSQL<const Given>(params?: Given & Checked<Given, Params>): Compiled;
  /** What awaiting the builder would give, by the fastest way. */
  run<const Given>(params?: Given & Checked<Given, Params>, options?: RunOptions): Promise<Awaited<Q>>;
  /** One page of rows, by `page` and `per_page` or by the cursor in `after`. */
  page<const Given>(
    params?: Given & Checked<Given, Params>,
    options?: PageOptions,
  ): Promise<Page<RowOf<Awaited<Q>>>>;
  /** A template in which the server has fixed these parameters. A request can neither resend nor escape them. */
  with<const Given>(params: Given & Checked<Given, Params>): Template<Q, Params>;
  /** The same template, with parameters written in the program checked against these declarations. */
  checkedBy<const Declared extends readonly Declaration[]>(
    ...declared: Declared
  ): Template<Q, ParamsOf<Declared[number]>>;
  /** Every parameter that a request may send. */
  describe(): ParameterDescription[];
  /** The request as JSON Schema 2020-12. */
  jsonSchema(): JsonSchema;
  /** What a request filled, dropped and ignored, with its SQL. */
  explain<const Given>(params?: Given & Checked<Given, Params>): Explanation;
  /** The canonical, shareable form of a request. */
  toQueryString<const Given>(params?: Given & Checked<Given, Params>): string;
}

class KnexTemplate {
  readonly #parser: RequestParser;
  readonly #engine: Engine;

  constructor(parser: RequestParser, engine: Engine) {
    this.#parser = parser;
    this.#engine = engine;
  }

  grind(params?: unknown, options?: unknown) {
    checkMethodOptions('grind', options, []);
    return this.#engine.grind(this.#parser.parse(params));
  }

  toSQL(params?: unknown, options?: unknown) {
    if (options !== undefined) checkMethodOptions('toSQL', options, []);
    return this.#engine.toSQL(this.#parser, params);
  }

  run(params?: unknown, options?: RunOptions) {
    return this.#traced(this.run, () => {
      checkMethodOptions('run', options, ['transaction']);
      const [engine, request] = [this.#engine, this.#parser.parse(params)];
      return engine.template.layout
        ? new Executor(engine, request, options?.transaction).run()
        : engine.runWrite(request, options?.transaction);
    });
  }

  page(params?: unknown, options?: PageOptions) {
    return this.#traced(this.page, () => {
      checkMethodOptions('page', options, ['count', 'transaction']);
      return fetchPage(this.#parser, this.#engine, params, options ?? {});
    });
  }

  /** Knex asks this of whatever is put into a query, and would print nothing for a template. */
  get isRawInstance(): never {
    throw new TemplateError('A template is no query. Put what its grind() gives into the other query');
  }

  /** Any fault rejects. With Knex's `asyncStackTraces`, a database's error gets the stack of the method's caller. */
  #traced<Result>(method: (...args: never[]) => unknown, start: () => Promise<Result>): Promise<Result> {
    try {
      return this.#engine.client.config.asyncStackTraces ? withCallersStack(method, start()) : start();
    } catch (error) {
      return Promise.reject(error);
    }
  }

  with(params: unknown, options?: unknown) {
    checkMethodOptions('with', options, []);
    return new KnexTemplate(this.#parser.with(params), this.#engine);
  }

  checkedBy(...declared: Marker[]) {
    const { sites } = this.#parser.contract;
    const stray = declared.find((marker) => !sites.some((site) => site.marker?.callSite === marker.callSite));
    if (stray) throw stray.error('is given to checkedBy(), but is not in the query');
    return this;
  }

  describe() {
    return describe(this.#parser);
  }

  jsonSchema() {
    return jsonSchema(this.#parser);
  }

  explain(params?: unknown, options?: unknown) {
    checkMethodOptions('explain', options, []);
    const request = this.#parser.parse(params);
    return explain(request, this.#engine.compile(request));
  }

  toQueryString(params?: unknown, options?: unknown) {
    checkMethodOptions('toQueryString', options, []);
    return toQueryString(this.#parser, params);
  }
}

function checkOptions({ predicates = {}, key = [] }: TemplateOptions): void {
  const notFunction = Object.keys(predicates).find((name) => typeof predicates[name] !== 'function');
  if (notFunction) throw new TemplateError(`The template needs a function for predicates.${notFunction}`);
  if (![key].flat().every((name) => typeof name === 'string' && name !== '')) {
    throw new TemplateError("The template needs a column's name, or a list of them, for key");
  }
}

function prepare(query: Query, options: TemplateOptions): [RequestParser, Engine] {
  checkOptions(options);
  const settings = settingsOf(options, { options: ['predicates', 'key'], unknown: ['apply'] });
  const template = analyseTemplate(query, settings, [options.key ?? []].flat());
  return [RequestParser.for(template.contract), new Engine(template, { ...options.predicates })];
}

/**
 * Reads a query once. Mistakes in it throw here, not at the first request.
 *
 *     const adults = template(db('people').where(placeholder('age_gt', 'integer')));
 *     await adults.grind('age_gt=17');   // select * from people where age > 17
 */
export function template<Q extends Query>(query: Q, options: TemplateOptions = {}): Template<Q> {
  const [parser, engine] = prepare(query, options);
  engine.rehearse();
  return new KnexTemplate(parser, engine) as unknown as Template<Q>;
}

/** Fills a query for one request. For more than one, make a `template`. */
export function grind<Q extends Query>(query: Q, params?: unknown, options: TemplateOptions = {}): Q {
  const [parser, engine] = prepare(query, options);
  return engine.grind(parser.parse(params)) as Q;
}
