import type { Knex } from 'knex';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import type { Budget } from '../../request/budget.js';
import { inScanOrder, scanFlat } from '../../request/flat-scan.js';
import type { Hash } from '../../request/input/hash.js';
import type { PlacedRequest, RequestParser } from '../../request/parser.js';
import type { Builder, Client } from '../internals.js';
import { Plan } from './plan.js';
import { Shape } from './shape.js';
import { withSlots } from './slots.js';

interface Found {
  readonly plan: Plan;
  readonly bindings: Knex.Value[];
}

/** A request, and its conditions in the order in which their values were collected. */
type Source = () => readonly [request: PlacedRequest, order: ConditionsBySite];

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
    private readonly ground: (request: PlacedRequest) => Builder,
  ) {}

  /**
   * For a flat request. All that the reader checks beyond single values (required keys, defaults, limits) follows
   * from the shape, so a request shaped like one that has passed need not be read in full.
   */
  findFlat(parser: RequestParser, hash: Hash, budget: Budget): Found | undefined {
    shape.clear();
    if (!scanFlat(parser, hash, budget, shape)) return undefined;
    return (
      this.recall() ??
      this.compile(() => {
        const request = parser.parse(hash, undefined, budget);
        return [request, inScanOrder(parser, hash, request)];
      })
    );
  }

  /** For any request. Gives `undefined` if its SQL may depend on its values. */
  find(request: PlacedRequest): Found | undefined {
    if (!shape.parse(request)) return undefined;
    return this.recall() ?? this.compile(() => [request, request.bySite]);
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
