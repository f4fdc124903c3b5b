import type { Knex } from 'knex';
import type { PlacedRequest } from '../../request/parser.js';
import type { AnalysedTemplate } from '../analyse/index.js';
import type { Builder } from '../internals/builder.js';
import { derive, narrow } from '../reshape.js';
import { fill } from './fill.js';
import { Filler } from './filler.js';
import type { CustomPredicates } from './filler.js';
import { printCondition } from './print-condition.js';
import type { Slots } from './slot.js';

function applyLeftovers(ground: Builder, filler: Filler): Builder {
  const { leftovers, layout } = filler.template;
  let builder = ground;
  for (const list of ['where', 'having'] as const) {
    const condition = filler.bySite[leftovers![list]];
    if (!condition) continue;
    // A WHERE added to a union would filter only its first arm.
    if (layout?.scope.isUnion) builder = derive(builder, ['order', 'limit', 'offset']);
    builder = narrow(builder, list, filler.fragment(printCondition(condition, filler, true)));
  }
  return builder;
}

export function startFiller(
  template: AnalysedTemplate,
  predicates: CustomPredicates,
  request: PlacedRequest,
  slots?: Slots,
): Filler {
  return new Filler(template, predicates, request, slots, fill);
}

/** The one path from a request to a query. The cache only remembers what this gives. */
export function ground(filler: Filler): Builder | Knex.Raw {
  const { root, leftovers } = filler.template;
  const query = filler.fill(root) as Builder | Knex.Raw;
  const whole = leftovers ? applyLeftovers(query as Builder, filler) : query;
  filler.throwIssues();
  return whole;
}
