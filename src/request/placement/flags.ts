import type { Condition } from '../../conditions/condition.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { isOfFlag, type Site } from '../../contract/site.js';
import { PICKED } from '../../contract/value-predicates.js';

/** Whether the request has picked each callback of a flag that a site stands in. */
export const isPicked = ({ options }: Site, bySite: ConditionsBySite) =>
  options.every(
    (option) => !isOfFlag(option) || option.key === String(bySite[option.choice.index] !== undefined),
  );

/** Empties the sites of the callbacks that were not picked, so that nothing takes their conditions for part of the query. */
export function pickCallbacks(sitesInFlags: readonly Site[], bySite: (Condition | undefined)[]): void {
  for (const site of sitesInFlags) {
    if (!isPicked(site, bySite)) bySite[site.index] = undefined;
    else if (site.role === 'whenFalse') bySite[site.index] = PICKED;
  }
}
