import type { Knex } from 'knex';
import type { Site } from '../contract/site.js';
import { ParamError, TemplateError } from '../errors.js';
import type { PlacedRequest } from '../request/parser.js';
import type { AnalysedTemplate } from './analyse/index.js';
import { Notes } from './cache/notes.js';
import { Plans, type Compiled } from './cache/plans.js';
import { dialectOf } from './dialects/index.js';
import type { CustomPredicates, Filler } from './fill/filler.js';
import { ground, startFiller } from './fill/index.js';
import type { Slots } from './fill/slot.js';
import type { Client, Query } from './internals/builder.js';
import { compileWith, deriveClient, moveTo } from './internals/client.js';

const mayChangeColumns = ({ role, conditional, clause }: Site) =>
  role === 'column' || role === 'choice' || conditional || (role === 'value' && clause === 'select');

/** Turns requests into Knex queries. A template and all that `with()` makes of it share one. */
export class Engine {
  readonly plans: Plans;
  /** What paging has found out that holds for every request, if no request can change the result columns. */
  readonly notes: Notes | undefined;

  /** `caches` has one for each way of spelling names, as the connections of `using()` may differ in that. */
  constructor(
    readonly template: AnalysedTemplate,
    readonly options: { readonly predicates: CustomPredicates; readonly prepare: boolean },
    readonly client: Client = template.state.client,
    private readonly caches = new WeakMap<object, Pick<Engine, 'plans' | 'notes'>>(),
  ) {
    const spelling = client.config.wrapIdentifier ?? template;
    if (!caches.has(spelling)) {
      const plans = new Plans(client, template.dialect, template.hasPeriods, (request, slots) =>
        ground(this.fillerFor(request, slots)),
      );
      caches.set(spelling, {
        plans,
        notes: template.contract.sites.some(mayChangeColumns) ? undefined : new Notes(),
      });
    }
    ({ plans: this.plans, notes: this.notes } = caches.get(spelling)!);
  }

  /** The same template on another connection. */
  on(client: Client): Engine {
    if (dialectOf(client) !== this.template.dialect)
      throw new TemplateError(
        `using() needs a Knex for ${this.client.driverName}, and was given one for ${client.driverName}`,
      );
    return new Engine(this.template, this.options, client, this.caches);
  }

  /** Has Knex compile the query now, so that its own objections do not wait for the first request. */
  rehearse(): void {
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
    return startFiller(this.template, this.options.predicates, request, slots);
  }

  grind(request: PlacedRequest): Query {
    return moveTo(this.client, ground(this.fillerFor(request)));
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
    return (transaction ? query.transacting(transaction) : query).then();
  }
}
