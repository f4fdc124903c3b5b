import type { Knex } from 'knex';
import type { Holes } from '../../conditions/outline.js';
import type { Filling, Reader } from '../../request/reader.js';
import type { Hash } from '../../request/shapes.js';
import { inSkimOrder, skim } from '../../request/skim.js';
import type { Builder, Client } from '../internals.js';
import { Plan } from './plan.js';
import { Shape } from './shape.js';
import { withSlots } from './slots.js';

interface Found {
  readonly plan: Plan;
  readonly bindings: Knex.Value[];
}

/** A request, and its conditions in the order in which their values were collected. */
type Source = () => readonly [filling: Filling, order: Holes];

const BUDGET = 8 * 1024 * 1024;

const shape = new Shape();

/**
 * Compiled queries by the shape of their request, within a budget of memory. When the young half is full it
 * becomes the old, and the old is dropped; a shape that is still in use moves back on its next request.
 */
export class Plans {
  private young = new Map<number, Plan>();
  private old = new Map<number, Plan>();
  private size = 0;

  constructor(
    private readonly client: Client,
    private readonly ground: (filling: Filling) => Builder,
  ) {}

  /**
   * For a flat request. All that the reader checks beyond single values (required keys, defaults, limits) follows
   * from the shape, so a request shaped like one that has passed need not be read in full.
   */
  findFlat(reader: Reader, hash: Hash): Found | undefined {
    shape.clear();
    if (!skim(reader, hash, shape)) return undefined;
    return (
      this.recall() ??
      this.compile(() => {
        const request = reader.read(hash);
        return [request, inSkimOrder(reader, hash, request)];
      })
    );
  }

  /** For any request. Gives `undefined` if its SQL may depend on its values. */
  find(filling: Filling): Found | undefined {
    if (!shape.read(filling)) return undefined;
    return this.recall() ?? this.compile(() => [filling, filling.holes]);
  }

  private recall(): Found | undefined {
    const plan = this.young.get(shape.hash);
    if (plan === undefined || !plan.isSettled || !shape.equals(plan.tokens)) return undefined;
    return { plan, bindings: plan.bind(shape.values) };
  }

  private compile(source: Source): Found {
    // From here on the application's code may run, and read a request of its own into the shape.
    const { hash } = shape;
    const values = shape.values.slice(0, shape.valueCount);
    const young = this.young.get(hash);
    const known = young ?? this.old.get(hash);
    const isSameShape = known !== undefined && shape.equals(known.tokens);
    const tokens = isSameShape ? known.tokens : shape.tokens.slice(0, shape.length);
    const plan =
      isSameShape && known.isCurrent()
        ? known
        : new Plan(tokens, this.ground(withSlots(...source())), this.client);
    if (plan !== young) this.keep(hash, plan);
    return { plan, bindings: plan.bind(values) };
  }

  private keep(hash: number, plan: Plan): void {
    if (plan.size > BUDGET / 2) return;
    if (this.size + plan.size > BUDGET / 2) {
      this.old = this.young;
      this.young = new Map();
      this.size = 0;
    }
    this.young.set(hash, plan);
    this.size += plan.size;
  }
}
