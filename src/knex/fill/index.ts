import type { Knex } from 'knex';
import type { Builder } from '../internals/builder.js';
import { Filler } from './filler.js';
import { printCondition } from './print-condition.js';
import { derive, narrow } from './reshape.js';

function applyLeftovers(filled: Builder, sites: Record<'where' | 'having', number>, filler: Filler): Builder {
  const { layout } = filler.template;
  let builder = filled;
  for (const list of ['where', 'having'] as const) {
    const condition = filler.bySite[sites[list]];
    if (!condition) continue;
    // A WHERE added to a union would filter only its first arm.
    if (layout?.scope.isUnion) builder = derive(builder, ['order', 'limit', 'offset']);
    builder = narrow(builder, list, filler.fragment(printCondition(condition, filler, true)));
  }
  return builder;
}

/** The one path from a request to a query. The cache only remembers what this returns. */
export function fillTemplate(filler: Filler): Builder | Knex.Raw {
  const { root, leftovers } = filler.template;
  const query = filler.fill(root) as Builder | Knex.Raw;
  const whole = leftovers ? applyLeftovers(query as Builder, leftovers, filler) : query;
  filler.tally.throwIssues();
  return whole;
}
