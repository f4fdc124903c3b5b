import type { Knex } from 'knex';
import { ParamError, TemplateError } from '../errors.js';
import { toHash } from '../request/input.js';
import type { Filling, Reader } from '../request/reader.js';
import { Plans } from './cache/plans.js';
import { StandIn } from './cache/stand-in.js';
import { ground, startJob } from './fill/index.js';
import type { CustomPredicates, Job } from './fill/job.js';
import { compileWith, deriveClient, recompiled, runOn, selects } from './internals.js';
import type { Builder } from './internals.js';
import type { Blueprint } from './read/index.js';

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
    private readonly blueprint: Blueprint,
    private readonly predicates: CustomPredicates,
  ) {
    const { client, listeners } = blueprint.shell;
    this.plans = new Plans(client, (filling) => this.grind(filling));
    this.isCached = blueprint.root.kind === 'bound';
    this.runsCompiled = selects(blueprint.shell) && listeners.length === 0 && !client.config.asyncStackTraces;
  }

  /** Has Knex compile the query now, so that its own objections do not wait for the first request. */
  rehearse(): void {
    if (!this.isCached) return;
    const { client } = this.blueprint.shell;
    try {
      // The application's `wrapIdentifier` may need a request to answer.
      compileWith(
        deriveClient(client, { wrapIdentifier: (name: string) => name }),
        this.grind({ holes: [], sorts: [] }),
      );
    } catch (error) {
      if (error instanceof ParamError) return;
      throw new TemplateError(`Knex cannot compile the query: ${(error as Error).message}`, { cause: error });
    }
  }

  start(filling: Filling): Job {
    return startJob(this.blueprint, this.predicates, filling);
  }

  grind(filling: Filling): Builder {
    return ground(this.start(filling)) as Builder;
  }

  toSQL(reader: Reader, params: unknown): Compiled {
    const hash = toHash(params, reader.contract.settings.limits);
    const found = this.isCached ? this.plans.findFlat(reader, hash) : undefined;
    return found ? { sql: found.plan.sql, bindings: found.bindings } : this.compile(reader.read(hash));
  }

  compile(filling: Filling): Compiled {
    const found = this.isCached ? this.plans.find(filling) : undefined;
    if (found) return { sql: found.plan.sql, bindings: found.bindings };
    const { sql, bindings } = this.grind(filling).toSQL();
    return { sql, bindings };
  }

  run<Result>(filling: Filling, transaction: Knex.Transaction | undefined): Promise<Result> {
    const { shell } = this.blueprint;
    const client = transaction ? transaction.client : shell.client;
    const build = () => (transaction ? this.grind(filling).transacting(transaction) : this.grind(filling));
    const isOwnClient = !transaction || (transaction.isTransaction && client.config === shell.client.config);
    const found = this.runsCompiled && isOwnClient ? this.plans.find(filling) : undefined;
    if (!found) return build().then() as Promise<Result>;
    return runOn(client, new StandIn(shell, recompiled(found.plan.compiled, found.bindings), build));
  }
}
