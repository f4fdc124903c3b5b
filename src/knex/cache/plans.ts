import type { Filling } from '../../request/reader.js';
import type { Builder, Client } from '../internals.js';
import { Plan } from './plan.js';
import { withSlots } from './shape.js';
import type { Shape } from './shape.js';

const BUDGET = 8 * 1024 * 1024;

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

  /** `shape` must have just read `filling`. */
  get(shape: Shape, filling: Filling): Plan {
    const { hash } = shape;
    const young = this.young.get(hash);
    const known = young ?? this.old.get(hash);
    const isSameShape = known !== undefined && shape.equals(known.tokens);
    const tokens = isSameShape ? known.tokens : shape.tokens.slice(0, shape.length);
    const plan =
      isSameShape && known.isCurrent()
        ? known
        : new Plan(tokens, this.ground(withSlots(filling)), this.client);
    if (plan !== young) this.keep(hash, plan);
    return plan;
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
