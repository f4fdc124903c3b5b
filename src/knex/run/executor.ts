import type { Knex } from 'knex';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { Notes } from '../cache/notes.js';
import { refuseTooLarge, type CacheLookup } from '../cache/plans.js';
import { slotsOf } from '../cache/shape.js';
import { StandIn } from '../cache/stand-in.js';
import type { ColumnMetadata } from '../dialects/parts/paging.js';
import { BatchQueue } from '../drivers/batches/batch-queue.js';
import { batchingClient } from '../drivers/batches/index.js';
import type { Driver } from '../drivers/index.js';
import { preparingClient } from '../drivers/prepared/index.js';
import type { Filler } from '../fill/filler.js';
import { fillTemplate } from '../fill/index.js';
import { Slot } from '../fill/slot.js';
import type { Client, Query } from '../internals/builder.js';
import {
  deriveClient,
  isOnOneConnection,
  isTransacting,
  moveTo,
  oncePerClient,
} from '../internals/client.js';
import { recompiled, runOn } from '../internals/runner.js';
import type { AnalysedTemplate } from '../model/template.js';
import type { Engine } from './engine.js';
import { withFallbackSql } from './fallback-sql.js';
import { withEnoughSortMemory } from './sort-memory.js';

export type Row = Record<string, unknown>;

/** The rows of one of the library's own queries, before the application's `postProcessResponse`. */
export interface Fetched {
  readonly rows: Row[];
  readonly metadata: readonly ColumnMetadata[] | undefined;
}

/** One query that is made around a request's own. */
export interface Variant {
  /** All that `build` depends on, but `extras`. Its JSON tells it from the shape's other variants. */
  readonly key: unknown;
  /** Values that are bound besides the request's: an offset, a cursor's. */
  readonly extras?: readonly unknown[];
  /** Whether the rows are the application's, and so keep the form that the query's options ask for. */
  readonly keepsForm?: boolean;
  /** Whether it has an OFFSET of the library's own. */
  readonly skipsRows?: boolean;
  /** Whether it is sent only to learn the result columns. */
  readonly asksForColumns?: boolean;
  build(filler: Filler, extras: readonly unknown[]): Query;
}

/** Overrules the options by which a driver returns rows as arrays, or nested by table. */
export const ORDINARY_ROWS = { nestTables: false, rowMode: undefined, rowsAsArray: false };

const unprocessed = oncePerClient((client) =>
  deriveClient(client, { postProcessResponse: (rows: unknown) => rows }),
);

export function withoutPostProcessing(client: Client): Client {
  return client.config.postProcessResponse ? unprocessed(client) : client;
}

/** Runs the queries of one request, from the cache where it can. */
export class Executor {
  readonly template: AnalysedTemplate;
  readonly client: Client;
  readonly driver: Driver;
  /** The client that sends the queries. */
  private readonly sender: Client;
  private readonly isCached: boolean;

  private readonly lookup: CacheLookup;

  constructor(
    private readonly engine: Engine,
    readonly request: PlacedRequest,
    transaction: Knex.Transaction | undefined,
  ) {
    this.lookup = engine.plans.lookUp(request);
    this.template = engine.template;
    this.driver = engine.driver;
    this.client = transaction ? transaction.client : engine.client;
    const sender = engine.options.prepare
      ? preparingClient(this.client, this.driver.enablePreparing, this.template.state)
      : this.client;
    this.sender = withFallbackSql(sender, this.template.dialect);

    // Listeners of the builder's own need a real one, and another Knex may spell names in another way.
    const spellsAlike =
      this.client.config.wrapIdentifier === engine.client.config.wrapIdentifier &&
      this.client.dialect === engine.client.dialect;
    this.isCached = this.lookup.isCacheable && spellsAlike && this.template.state.listeners.length === 0;
  }

  get maxBindings(): number {
    return this.engine.maxBindings;
  }

  /** What holds for this request's shape. */
  get shapeNotes(): Notes {
    return (this.lookup.entry.notes ??= new Notes());
  }

  /** What holds for all requests with the same result columns. */
  get columnNotes(): Notes {
    return this.engine.notes ?? this.shapeNotes;
  }

  /** Whether a second query has to wait for the first anyway. */
  get hasOneConnection(): boolean {
    return isTransacting(this.client) || isOnOneConnection(this.client, this.template.state);
  }

  /** A filler for a look at the query. What it prints is not to be kept, as it holds the request's values. */
  filler(): Filler {
    return this.engine.fillerFor(this.request);
  }

  /** What awaiting the filled query would return. */
  run(variant?: Pick<Variant, 'key' | 'build'>): Promise<unknown> {
    return withEnoughSortMemory(this.sender, this.template.dialect.sortMemory, (client) =>
      runOn(client, this.standIn(variant ?? { key: undefined, build: fillTemplate })),
    );
  }

  /** The rows of one query, as the loop asks for them. It holds a connection until the loop ends. */
  async *fetchInBatches(variant: Variant): AsyncGenerator<Row[], void, undefined> {
    const { batchReader } = this.driver;
    const queue = new BatchQueue();
    const client = batchReader ? batchingClient(this.client, batchReader, queue) : this.client;
    const fetching = this.fetch(variant, withFallbackSql(client, this.template.dialect));
    const ended = fetching.catch(() => queue.close()).finally(() => queue.complete());
    try {
      yield* queue;
      // The last rows, or all of them if the driver cannot read in batches.
      const { rows } = await fetching;
      if (rows.length > 0) yield rows;
    } finally {
      queue.close();
      await ended;
    }
  }

  fetch(variant: Variant, sender = this.sender): Promise<Fetched> {
    return withEnoughSortMemory(
      withoutPostProcessing(sender),
      this.template.dialect.sortMemory,
      async (client) => {
        const standIn = this.standIn(variant, variant.keepsForm ? {} : ORDINARY_ROWS);
        try {
          const rows = await runOn<Row[]>(client, standIn);
          return { rows, metadata: this.driver.readMetadata?.(standIn.driverResponse()) };
        } catch (error) {
          this.forget();
          throw error;
        }
      },
    );
  }

  /** The schema may have changed. */
  forget(): void {
    this.shapeNotes.clear();
    this.columnNotes.clear();
    this.lookup.entry.variants = undefined;
  }

  private standIn({ key, extras = [], skipsRows, build }: Variant, options?: object): StandIn {
    const { engine, client, lookup } = this;
    const make = (filler: Filler, bound: readonly unknown[]) => {
      const query = build(filler, bound);
      filler.tally.throwIssues();
      return query;
    };
    const slotted = () =>
      make(
        engine.fillerFor(this.request, slotsOf(this.request, this.template)),
        extras.map((_, i) => new Slot(lookup.values.length + i)),
      );
    const plan = this.isCached ? engine.plans.planOf(lookup.entry, JSON.stringify(key), slotted) : undefined;
    const compile = (real: Query | undefined) => {
      const cached = real ? undefined : plan;
      const compiled = cached?.compiled ?? standIn.realBuilder().toSQL();
      const bindings = cached?.bind(extras.length > 0 ? [...lookup.values, ...extras] : lookup.values) ?? [
        ...compiled.bindings,
      ];
      if (!cached) refuseTooLarge(compiled.sql, bindings.length, engine);
      const query = recompiled(client, compiled, bindings);
      if (skipsRows) query.sql = this.template.dialect.paging.sqlForOffset?.(query.sql) ?? query.sql;
      if (options) Object.assign(Object.assign(query, { method: 'select' }).options, options);
      if (engine.options.hasPlainTimes)
        Object.assign(query.options, this.driver.plainTimes?.(client, query.options));
      return query;
    };
    const standIn: StandIn = new StandIn(this.template.state, compile, () =>
      moveTo(client, make(this.filler(), extras)),
    );
    if (!plan) standIn.realBuilder();
    return standIn;
  }
}
