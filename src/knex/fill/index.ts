import type { Knex } from 'knex';
import type { Filling } from '../../request/reader.js';
import type { Builder } from '../internals.js';
import type { Blueprint } from '../read/index.js';
import { derive, narrow } from '../reshape.js';
import { fill } from './fill.js';
import { Job } from './job.js';
import type { CustomPredicates } from './job.js';
import { printCondition } from './print-condition.js';

function applyLeftovers(ground: Builder, job: Job): Builder {
  const { leftovers, outlook } = job.blueprint;
  let builder = ground;
  for (const list of ['where', 'having'] as const) {
    const condition = job.holes[leftovers![list]];
    if (!condition) continue;
    // A WHERE added to a union would filter only its first arm.
    if (outlook!.isUnion) builder = derive(builder, ['order', 'limit', 'offset']);
    builder = narrow(builder, list, job.fragment(printCondition(condition, job, true)));
  }
  return builder;
}

export function startJob(blueprint: Blueprint, predicates: CustomPredicates, filling: Filling): Job {
  return new Job(blueprint, predicates, filling, fill);
}

/** The one path from a request to a query. The cache only remembers what this gives. */
export function ground(job: Job): Builder | Knex.Raw {
  const { root, leftovers } = job.blueprint;
  const query = job.fill(root) as Builder | Knex.Raw;
  const whole = leftovers ? applyLeftovers(query as Builder, job) : query;
  job.throwIssues();
  return whole;
}
