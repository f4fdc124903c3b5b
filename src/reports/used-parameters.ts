import type { ParsedRequest } from '../request/parsed-request.js';

/** What became of each parameter of a request. */
export interface UsedParameters {
  /** The placeholders and fields that the request, a default or `with()` filled. Sorts are listed as `order=name`. */
  filled: string[];
  /** The placeholders, fields and sorts that were left out of the SQL. */
  dropped: string[];
  /** The keys that were skipped. */
  ignored: string[];
}

export function usedParametersOf({ bySite, sorts, draft, allParameters }: ParsedRequest): UsedParameters {
  const { parameters, sortables, settings } = draft.contract;
  const sortName = (name: string) => `${settings.keys.order}=${name}`;
  const filled = new Set([
    ...[...parameters.named]
      .filter(([, usages]) => usages.some(({ site }) => bySite[site.index]))
      .map(([name]) => name),
    ...allParameters.flatMap(({ field }) => field?.name ?? []),
    ...sorts.map(({ by }) => sortName(by.name)),
  ]);
  const all = new Set([
    ...parameters.named.keys(),
    ...parameters.fields.keys(),
    ...[...sortables.declared.keys()].map(sortName),
  ]);
  return {
    filled: [...filled],
    dropped: [...all].filter((name) => !filled.has(name)),
    ignored: draft.ignored ?? [],
  };
}
