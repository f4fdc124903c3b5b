import type { Knex } from 'knex';
import { DEFAULT_LIMITS, refusePast } from '../../contract/limits.js';
import type { PlacedRequest } from '../../request/parser.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Slots } from '../fill/slot.js';
import type { Client, Query } from '../internals/builder.js';
import type { Notes } from './notes.js';
import { Plan } from './plan.js';
import { Shape } from './shape.js';
import { slotsOf } from './slots.js';

const MOST_BYTES = 8 * 1024 * 1024;
const COST = { entry: 300, token: 8 };
/** A shape's pages differ by their size and by their cursor's NULLs, so a request can make many. */
const MOST_VARIANTS = 32;

const shape = new Shape();

/** The request's own are counted as they are filled. The developer's and a page's show only in the whole. */
export function refuseTooManyBindings(count: number, { maxBindings }: Dialect): void {
  refusePast({ ...DEFAULT_LIMITS, bindings: maxBindings }, 'bindings', count, 'the request');
}

/** All that is kept for one shape. It holds no request's values. */
export class ShapeEntry {
  /** The query itself. */
  plan: Plan | undefined = undefined;
  /** What is made round it: its pages, its count, its totals. */
  variants: Map<string, Plan> | undefined = undefined;
  /** What paging has found out. */
  notes: Notes | undefined = undefined;
  size: number;

  constructor(
    readonly hash: number,
    readonly tokens: readonly number[],
  ) {
    this.size = COST.entry + tokens.length * COST.token;
  }
}

/** A request, split into what is kept for its shape and its own values. */
export interface Shaped {
  readonly entry: ShapeEntry;
  readonly values: readonly unknown[];
  /** Whether the shape decides the SQL. */
  readonly isCacheable: boolean;
}

/**
 * Compiled queries by the shape of their request, within a budget of memory. When the young half is full it
 * becomes the old, and the old is dropped; a shape that is still in use moves back on its next request.
 */
export class Plans {
  private young = new Map<number, ShapeEntry>();
  private old = new Map<number, ShapeEntry>();
  private size = 0;

  constructor(
    private readonly client: Client,
    private readonly dialect: Dialect,
    /** A period's SQL has the zone in it. */
    private readonly hasPeriods: boolean,
    private readonly ground: (request: PlacedRequest, slots: Slots) => Query,
  ) {}

  /** Returns `undefined` if its SQL may depend on its values. */
  compile(request: PlacedRequest): Compiled | undefined {
    shape.clear(this.dialect, this.hasPeriods ? request.timeZone : undefined);
    shape.addRequest(request);
    if (!shape.decidesSql) return undefined;
    return (
      this.recall() ?? this.compileShape(() => this.ground(request, slotsOf(request.bySite, this.dialect)))
    );
  }

  open(request: PlacedRequest): Shaped {
    shape.clear(this.dialect, this.hasPeriods ? request.timeZone : undefined);
    shape.addRequest(request);
    return this.openShape();
  }

  /** The plan of the query itself, or of a variant. `build` makes it if it is new. */
  planOf(entry: ShapeEntry, variant: string | undefined, build: () => Query): Plan {
    const known = variant === undefined ? entry.plan : entry.variants?.get(variant);
    if (known && (known.isSettled || known.isCurrent())) return known;
    const plan = new Plan(build(), this.client);
    refuseTooManyBindings(plan.bindingCount, this.dialect);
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

  private recall(): Compiled | undefined {
    const entry = this.young.get(shape.hash);
    const plan = entry?.plan;
    if (plan === undefined || !plan.isSettled || !shape.equals(entry!.tokens)) return undefined;
    return { sql: plan.sql, bindings: plan.bind(shape.values) };
  }

  private compileShape(build: () => Query): Compiled {
    const { entry, values } = this.openShape();
    const plan = this.planOf(entry, undefined, build);
    return { sql: plan.sql, bindings: plan.bind(values) };
  }

  /** After this the application's code may run, and put a request of its own into the shape. */
  private openShape(): Shaped {
    const { hash } = shape;
    const young = this.young.get(hash);
    const known = young ?? this.old.get(hash);
    const entry =
      known && shape.equals(known.tokens) ? known : new ShapeEntry(hash, shape.tokens.slice(0, shape.length));
    if (entry !== young) {
      this.grow(entry.size);
      this.young.set(hash, entry);
    }
    return { entry, values: shape.values.slice(0, shape.valueCount), isCacheable: shape.decidesSql };
  }

  private grow(bytes: number): void {
    if ((this.size += bytes) <= MOST_BYTES / 2) return;
    this.old = this.young;
    this.young = new Map();
    this.size = bytes;
  }
}

export interface Compiled {
  sql: string;
  bindings: readonly Knex.Value[];
}
