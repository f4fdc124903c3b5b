import type { Knex } from 'knex';
import type { Site } from '../contract/site.js';
import { ParamError, TemplateError } from '../errors.js';
import { Budget } from '../request/budget.js';
import { toHash } from '../request/input/params.js';
import type { PlacedRequest, RequestParser } from '../request/parser.js';
import type { AnalysedTemplate } from './analyse/index.js';
import { Notes } from './cache/notes.js';
import { Plans } from './cache/plans.js';
import type { Compiled } from './cache/plans.js';
import type { CustomPredicates, Filler } from './fill/filler.js';
import { ground, startFiller } from './fill/index.js';
import type { Slots } from './fill/slot.js';
import { compileWith, deriveClient } from './internals.js';
import type { Client, Query } from './internals.js';

/** Turns requests into Knex queries. A template and all that `with()` makes of it share one. */
export class Engine {
  readonly client: Client;
  readonly plans: Plans;
  /** What paging has found out that holds for every request, if no request can change the result columns. */
  readonly notes: Notes | undefined;

  constructor(
    readonly template: AnalysedTemplate,
    private readonly predicates: CustomPredicates,
  ) {
    const { state, dialect, contract } = template;
    this.client = state.client;
    this.plans = new Plans(this.client, dialect, (request, slots) => ground(this.fillerFor(request, slots)));
    const mayChangeColumns = ({ role, conditional, clause }: Site) =>
      role === 'column' || conditional || (role === 'value' && clause === 'select');
    this.notes = contract.sites.some(mayChangeColumns) ? undefined : new Notes();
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
    return startFiller(this.template, this.predicates, request, slots);
  }

  grind(request: PlacedRequest): Query {
    return ground(this.fillerFor(request));
  }

  toSQL(parser: RequestParser, params: unknown): Compiled {
    const budget = new Budget(parser.contract.settings.limits);
    const hash = toHash(params, budget);
    return (
      this.plans.compileFlat(parser, hash, budget) ?? this.compile(parser.parse(hash, undefined, budget))
    );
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
