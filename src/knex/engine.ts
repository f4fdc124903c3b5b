import type { Knex } from 'knex';
import type { Filling } from '../request/reader.js';
import { Plans } from './cache/plans.js';
import { Shape } from './cache/shape.js';
import { StandIn } from './cache/stand-in.js';
import { ground, startJob } from './fill/index.js';
import type { CustomPredicates, Job } from './fill/job.js';
import { recompiled, runOn } from './internals.js';
import type { Builder } from './internals.js';
import type { Blueprint } from './read/index.js';

export interface Compiled {
  sql: string;
  bindings: readonly Knex.Value[];
}

const READS = ['select', 'first', 'pluck'];

const shape = new Shape();

/** Turns requests into Knex queries. A template and all that `with()` makes of it share one. */
export class Engine {
  private readonly plans: Plans;
  private readonly isCached: boolean;
  /** Writes and builders with listeners of their own are run as the builders they are. */
  private readonly runsCompiled: boolean;

  constructor(
    readonly blueprint: Blueprint,
    private readonly predicates: CustomPredicates,
  ) {
    const { client, method, listeners } = blueprint.shell;
    this.plans = new Plans(client, (filling) => this.grind(filling));
    this.isCached = blueprint.root.kind === 'bound';
    this.runsCompiled = READS.includes(method) && listeners.length === 0 && !client.config.asyncStackTraces;
  }

  start(filling: Filling): Job {
    return startJob(this.blueprint, this.predicates, filling);
  }

  grind(filling: Filling): Builder {
    return ground(this.start(filling)) as Builder;
  }

  toSQL(filling: Filling): Compiled {
    if (!this.isCached || !shape.read(filling)) {
      const { sql, bindings } = this.grind(filling).toSQL();
      return { sql, bindings };
    }
    const { values } = shape;
    const plan = this.plans.get(shape, filling);
    return { sql: plan.sql, bindings: plan.bind(values) };
  }

  run<Result>(filling: Filling, transaction: Knex.Transaction | undefined): Promise<Result> {
    const { shell } = this.blueprint;
    const client = transaction ? transaction.client : shell.client;
    const build = () => (transaction ? this.grind(filling).transacting(transaction) : this.grind(filling));
    const isOwnClient =
      client === shell.client || (client.config === shell.client.config && transaction!.isTransaction);
    if (!this.runsCompiled || !isOwnClient || !shape.read(filling)) return build().then() as Promise<Result>;
    const { values } = shape;
    const plan = this.plans.get(shape, filling);
    return runOn(
      client,
      new Proxy({}, new StandIn(shell, recompiled(plan.compiled, plan.bind(values)), build)),
    );
  }
}
