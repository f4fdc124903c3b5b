import type { Site, Usage } from '../../contract/site.js';
import type { Draft } from '../draft.js';
import { termsOf, type Term, type Tree } from '../tree.js';

const reaches = (term: Term, site: Site) => term.parameter.usages.some((usage) => usage.site === site);

function refuseUnreached(draft: Draft, { path }: Term, name: string, site: Site): void {
  const place = `the ${site.place} at ${site.marker?.callSite.toString()}`;
  draft.refuse(
    path,
    'not_allowed',
    `cannot reach ${place}, which declares ${name} too, and would go unfiltered`,
  );
}

/** What `with()` fixes must hold at every place that declares the field, or one arm of a union would escape it. */
export function checkReach(draft: Draft, earlier: readonly Tree[]): void {
  const { fields, namedByBase } = draft.contract.parameters;
  const fixed = [...earlier, ...draft.parts].filter((part) => part.kind === 'term');
  for (const part of draft.parts) {
    const terms = termsOf(part);
    const reachesWhole = (site: Site) => terms.every((term) => reaches(term, site));
    for (const term of terms) {
      const { field, usages } = term.parameter;
      const name = field?.name ?? (usages[0].site.role === 'condition' ? usages[0].field.name : undefined);
      if (name === undefined) continue;
      const isElsewhere = ({ query }: Site) =>
        !usages.some(({ site }) => site.query === query && (part === term || site.role === 'fields'));
      // Placeholders are parameters of their own: `at_gte` says nothing of an `at_lte`, nor of a `fields` beside it.
      const isEquality = ({ predicate }: Usage) => predicate.name === 'eq' || predicate.name === 'in';
      if (!field && !isEquality(usages[0])) continue;
      const open = (fields.get(name) ?? [])
        .map(({ site }) => site)
        .filter((site) => field || isElsewhere(site));
      const named = (namedByBase.get(name) ?? [])
        .filter((usage) => usage.site.role === 'condition' && isEquality(usage) && usages.some(isEquality))
        .map(({ site }) => site)
        .filter((site) => isElsewhere(site) && !fixed.some((other) => reaches(other, site)));
      const missed = open.find((site) => !reachesWhole(site)) ?? named[0];
      if (missed) refuseUnreached(draft, term, name, missed);
    }
  }
}
