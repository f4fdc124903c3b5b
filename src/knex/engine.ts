import type { Knex } from 'knex';
import { ParamError, TemplateError } from '../errors.js';
import { Budget } from '../request/budget.js';
import { toHash } from '../request/input/params.js';
import type { PlacedRequest, RequestParser } from '../request/parser.js';
import type { AnalysedTemplate } from './analyse/index.js';
import { Plans } from './cache/plans.js';
import { StandIn } from './cache/stand-in.js';
import type { CustomPredicates, Filler } from './fill/filler.js';
import { ground, startFiller } from './fill/index.js';
import { compileWith, deriveClient, recompiled, runOn, selects } from './internals.js';
import type { Builder } from './internals.js';

export interface Compiled {
  sql: string;
  bindings: readonly Knex.Value[];
}

/** Turns requests into Knex queries. A template and all that `with()` makes of it share one. */
export class Engine {
  private readonly plans: Plans;
  private readonly isCached: boolean;
  /** Writes, and builders with listeners of their own, are run as the builders that they are. */
  private readonly runsCompiled: boolean;

  constructor(
    private readonly template: AnalysedTemplate,
    private readonly predicates: CustomPredicates,
  ) {
    const { client, listeners } = template.state;
    this.plans = new Plans(client, (request) => this.grind(request));
    this.isCached = template.root.kind === 'bound';
    this.runsCompiled = selects(template.state) && listeners.length === 0 && !client.config.asyncStackTraces;
  }

  /** Has Knex compile the query now, so that its own objections do not wait for the first request. */
  rehearse(): void {
    if (!this.isCached) return;
    const { client } = this.template.state;
    try {
      // The application's `wrapIdentifier` may need a request to answer.
      compileWith(
        deriveClient(client, { wrapIdentifier: (name: string) => name }),
        this.grind({ bySite: [], sorts: [] }),
      );
    } catch (error) {
      if (error instanceof ParamError) return;
      throw new TemplateError(`Knex cannot compile the query: ${(error as Error).message}`, { cause: error });
    }
  }

  start(request: PlacedRequest): Filler {
    return startFiller(this.template, this.predicates, request);
  }

  grind(request: PlacedRequest): Builder {
    return ground(this.start(request)) as Builder;
  }

  toSQL(parser: RequestParser, params: unknown): Compiled {
    const budget = new Budget(parser.contract.settings.limits);
    const hash = toHash(params, budget);
    const found = this.isCached ? this.plans.findFlat(parser, hash, budget) : undefined;
    return found
      ? { sql: found.plan.sql, bindings: found.bindings }
      : this.compile(parser.parse(hash, undefined, budget));
  }

  compile(request: PlacedRequest): Compiled {
    const found = this.isCached ? this.plans.find(request) : undefined;
    if (found) return { sql: found.plan.sql, bindings: found.bindings };
    const { sql, bindings } = this.grind(request).toSQL();
    return { sql, bindings };
  }

  run<Result>(request: PlacedRequest, transaction: Knex.Transaction | undefined): Promise<Result> {
    const { state } = this.template;
    const client = transaction ? transaction.client : state.client;
    const build = () => (transaction ? this.grind(request).transacting(transaction) : this.grind(request));
    const isOwnClient = !transaction || (transaction.isTransaction && client.config === state.client.config);
    const found = this.runsCompiled && isOwnClient ? this.plans.find(request) : undefined;
    if (!found) return build().then() as Promise<Result>;
    return runOn(client, new StandIn(state, recompiled(found.plan.compiled, found.bindings), build));
  }
}
