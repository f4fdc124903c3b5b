import type { Knex } from 'knex';
import { DEFAULT_LIMITS, refusePast } from '../../contract/limits.js';
import { paramError } from '../../errors.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import type { FillTarget } from '../fill/filler.js';
import type { Slots } from '../fill/slot.js';
import type { Query } from '../internals/builder.js';
import { Notes } from './notes.js';
import { Plan } from './plan.js';
import { Shape, slotsOf } from './shape.js';

const MOST_BYTES = 8 * 1024 * 1024;
const COST = { entry: 300, token: 8 };
/** A shape's pages differ by their size and by their cursor's NULLs, so a request can make many. */
const MOST_VARIANTS = 32;

const shape = new Shape();

/** The SQL of a query, with a `?` for each binding. */
export interface Compiled {
  /** The text, with a `?` for each binding. */
  sql: string;
  /** The values, in the order of their `?`s. */
  bindings: readonly Knex.Value[];
}

/** The request's own bindings are counted as they are filled. The developer's and a page's show only in the whole query. */
export function refuseTooLarge(sql: string, bindingCount: number, { maxBindings, driver }: FillTarget): void {
  refusePast({ ...DEFAULT_LIMITS, bindings: maxBindings }, 'bindings', bindingCount, 'the request');
  if (driver.maxSqlBytes !== undefined && Buffer.byteLength(sql) > driver.maxSqlBytes)
    throw paramError(
      'the request',
      'limit',
      `is past this database's limit of ${driver.maxSqlBytes} bytes of SQL. Send fewer conditions, or give the dates a start and an end`,
    );
}

/** All that is cached for one shape. It holds no request's values. */
export class ShapeEntry {
  /** The query itself. */
  plan: Plan | undefined = undefined;
  /** The queries that are made from it: its pages, its count, its totals. */
  variants: Map<string, Plan> | undefined = undefined;
  /** What is known about its results. */
  notes: Notes | undefined = undefined;
  size: number;

  constructor(
    readonly hash: number,
    readonly tokens: readonly number[],
  ) {
    this.size = COST.entry + tokens.length * COST.token;
  }
}

/** A request, split into the cache entry for its shape and its own values. */
export interface CacheLookup {
  readonly entry: ShapeEntry;
  readonly values: readonly unknown[];
  /** Whether the shape alone decides the SQL. */
  readonly isCacheable: boolean;
}

/**
 * Compiled queries by the shape of their request, within a budget of memory. When the young half is full it
 * becomes the old half, and the old half is dropped. A shape that is still in use moves back on its next request.
 */
export class Plans {
  private young = new Map<number, ShapeEntry>();
  private old = new Map<number, ShapeEntry>();
  private size = 0;

  constructor(
    private readonly target: FillTarget,
    private readonly fill: (request: PlacedRequest, slots: Slots) => Query,
  ) {}

  /** Returns `undefined` if the request's SQL may depend on its values. */
  compile(request: PlacedRequest): Compiled | undefined {
    const { entry, values, isCacheable } = this.lookUp(request);
    if (!isCacheable) return undefined;
    const plan = this.planOf(entry, undefined, () =>
      this.fill(request, slotsOf(request, this.target.template)),
    );
    return { sql: plan.sql, bindings: plan.bind(values) };
  }

  lookUp(request: PlacedRequest): CacheLookup {
    shape.read(request, this.target.template);
    const { hash } = shape;
    const young = this.young.get(hash);
    const known = young ?? this.old.get(hash);
    const entry =
      known && shape.equals(known.tokens) ? known : new ShapeEntry(hash, shape.tokens.slice(0, shape.length));
    if (entry !== young) {
      this.grow(entry.size);
      this.young.set(hash, entry);
    }
    // The values are copied, because the next request overwrites `shape`.
    return { entry, values: shape.values.slice(0, shape.valueCount), isCacheable: shape.decidesSql };
  }

  /** The plan of the query itself, or of a variant. `build` makes it if it is new. */
  planOf(entry: ShapeEntry, variant: string | undefined, build: () => Query): Plan {
    const known = variant === undefined ? entry.plan : entry.variants?.get(variant);
    if (known && (known.isSettled || known.isCurrent())) return known;
    const plan = new Plan(build(), this.target.client);
    refuseTooLarge(plan.sql, plan.bindingCount, this.target);
    if (plan.size > MOST_BYTES / 4) return plan;
    if (variant === undefined) entry.plan = plan;
    else {
      if (!entry.variants || entry.variants.size >= MOST_VARIANTS) entry.variants = new Map();
      entry.variants.set(variant, plan);
    }
    const plans = [entry.plan, ...(entry.variants?.values() ?? [])];
    entry.size = plans.reduce(
      (sum, one) => sum + (one?.size ?? 0),
      COST.entry + entry.tokens.length * COST.token,
    );
    this.grow(plan.size);
    return plan;
  }

  private grow(bytes: number): void {
    if ((this.size += bytes) <= MOST_BYTES / 2) return;
    this.old = this.young;
    this.young = new Map();
    this.size = bytes;
  }
}
