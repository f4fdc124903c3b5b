// What a request may not do to an UPDATE or a DELETE.
import { hasOpposite } from '../../conditions/built-in-predicates.js';
import { ALWAYS, type Condition } from '../../conditions/condition.js';
import { isAlwaysTrue } from '../../conditions/truth.js';
import type { Draft } from '../draft.js';
import { visitTerms, type Term } from '../tree.js';

function refuseNegated(draft: Draft, { parameter, path }: Term): void {
  const { parameters, settings } = draft.contract;
  for (const { site, field, predicate } of parameter.usages) {
    const isOffered = (name: string) =>
      settings.predicates.distinct.some((one) => one.name === name && parameters.offers(field, one));
    if (site.writes && field.allowed && !hasOpposite(predicate, isOffered)) {
      draft.refuse(
        path,
        'not_allowed',
        `cannot stand under NOT in a write: ${field.name} does not take the opposite of ${predicate.name}`,
      );
    }
  }
}

export function guardWrites(draft: Draft, bySite: (Condition | undefined)[]): void {
  const sites = draft.contract.openSites.filter(({ writes }) => writes);
  if (sites.length === 0) return;
  for (const part of draft.parts) visitTerms(part, (term, negated) => negated && refuseNegated(draft, term));
  for (const { index, required } of sites) {
    const condition = bySite[index];
    if (!condition || !isAlwaysTrue(condition)) continue;
    // Such a tree is not a condition. If it is optional it stays, in a shape of its own, for the write guard to judge.
    bySite[index] = required ? undefined : { kind: 'all', parts: [ALWAYS, condition] };
  }
}
