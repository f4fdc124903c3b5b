import type { Knex } from 'knex';
import type { Site } from '../../contract/site.js';
import { ParamError, TemplateError } from '../../errors.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { Notes } from '../cache/notes.js';
import { Plans, type Compiled } from '../cache/plans.js';
import { dialectOf } from '../dialects/index.js';
import { driverOf, type Driver } from '../drivers/index.js';
import { fill } from '../fill/fill.js';
import { Filler, type CustomPredicates, type FillTarget } from '../fill/filler.js';
import { fillTemplate } from '../fill/index.js';
import type { Slots } from '../fill/slot.js';
import { stateOf, type Client, type Query } from '../internals/builder.js';
import { compileWith, deriveClient, moveTo } from '../internals/client.js';
import type { AnalysedTemplate } from '../model/template.js';
import { withFallbackSql } from './fallback-sql.js';

const mayChangeColumns = ({ role, conditional, outerClause }: Site) =>
  role === 'column' || role === 'choice' || conditional || (role === 'value' && outerClause === 'select');

interface Caches {
  readonly plans: Plans;
  /** What is known about the result columns, if no request can change them. */
  readonly notes: Notes | undefined;
}

export interface EngineOptions {
  readonly predicates: CustomPredicates;
  readonly prepare: boolean;
  /** Whether the driver is told to leave a DATE as text, and to read a time with no zone as UTC. */
  readonly hasPlainTimes?: boolean;
}

/** Turns requests into Knex queries. A template and all that `with()` makes of it share one. */
export class Engine implements FillTarget {
  readonly plans: Plans;
  readonly notes: Notes | undefined;
  readonly driver: Driver;
  readonly maxBindings: number;
  readonly predicates: CustomPredicates;

  /** The connections of `using()` share their caches if they have the same `wrapIdentifier` and the same driver. */
  constructor(
    readonly template: AnalysedTemplate,
    readonly options: EngineOptions,
    readonly client: Client = template.state.client,
    private readonly shared = new WeakMap<object, Map<Driver, Caches>>(),
  ) {
    this.driver = driverOf(client);
    this.maxBindings = this.driver.maxBindings ?? template.dialect.values.maxBindings;
    this.predicates = options.predicates;
    const spelling = client.config.wrapIdentifier ?? template;
    const byDriver = shared.get(spelling) ?? new Map<Driver, Caches>();
    const caches = byDriver.get(this.driver) ?? {
      plans: new Plans(this, (request, slots) => fillTemplate(this.fillerFor(request, slots))),
      notes: template.contract.sites.some(mayChangeColumns) ? undefined : new Notes(),
    };
    shared.set(spelling, byDriver.set(this.driver, caches));
    ({ plans: this.plans, notes: this.notes } = caches);
  }

  /** The same template on another connection. */
  on(client: Client): Engine {
    if (![this.template.dialect, dialectOf(this.client)].includes(dialectOf(client)))
      throw new TemplateError(
        `using() needs a Knex for ${this.client.driverName}, and was given one for ${client.driverName}`,
      );
    return new Engine(this.template, this.options, client, this.shared);
  }

  /** The same, with rows that do not depend on the process's time zone. */
  withPlainTimes(): Engine {
    return new Engine(this.template, { ...this.options, hasPlainTimes: true }, this.client, this.shared);
  }

  /** Has Knex compile the query now, so that its errors do not wait for the first request. */
  checkCompiles(): void {
    if (this.template.root.kind !== 'query') return;
    try {
      // The application's `wrapIdentifier` may need a request to answer.
      compileWith(
        deriveClient(this.client, { wrapIdentifier: (name: string) => name }),
        this.grind({ bySite: [], sorts: [] }),
      );
    } catch (error) {
      if (error instanceof ParamError) return;
      throw new TemplateError(`Knex cannot compile the query: ${(error as Error).message}`, { cause: error });
    }
  }

  fillerFor(request: PlacedRequest, slots?: Slots): Filler {
    return new Filler(this, request, slots, fill);
  }

  grind(request: PlacedRequest): Query {
    return moveTo(this.client, fillTemplate(this.fillerFor(request)));
  }

  compile(request: PlacedRequest): Compiled {
    const cached = this.plans.compile(request);
    if (cached) return cached;
    const { sql, bindings } = this.grind(request).toSQL();
    return { sql, bindings };
  }

  /** A write is run as the builder that it is. */
  runWrite(request: PlacedRequest, transaction: Knex.Transaction | undefined): Promise<unknown> {
    const query = this.grind(request);
    if (transaction) void query.transacting(transaction);
    return moveTo(withFallbackSql(stateOf(query).client, this.template.dialect), query).then();
  }
}
