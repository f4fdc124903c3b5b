import type { Compiled } from '../knex/engine.js';
import type { Request } from '../request/reader.js';
import { termsOf } from '../request/tree.js';

export interface Explanation extends Compiled {
  /** The placeholders and fields that the request, a default or `with()` filled. Sorts are listed as `order=name`. */
  filled: string[];
  dropped: string[];
  /** The keys that were skipped. */
  ignored: string[];
}

export function explain({ holes, sorts, reading, parts }: Request, compiled: Compiled): Explanation {
  const { parameters, sortables, settings } = reading.contract;
  const sortName = (name: string) => `${settings.keys.order}=${name}`;
  const filled = new Set([
    ...[...parameters.named]
      .filter(([, targets]) => targets.some(({ site }) => holes[site.index]))
      .map(([name]) => name),
    ...parts.flatMap(termsOf).flatMap(({ parameter }) => parameter.field?.name ?? []),
    ...sorts.map(({ by }) => sortName(by.name)),
  ]);
  const all = new Set([
    ...parameters.named.keys(),
    ...parameters.fields.keys(),
    ...[...sortables.declared.keys()].map(sortName),
  ]);
  return {
    ...compiled,
    filled: [...filled],
    dropped: [...all].filter((name) => !filled.has(name)),
    ignored: reading.ignored ?? [],
  };
}
