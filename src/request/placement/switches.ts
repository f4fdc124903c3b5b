// A column that a choice, a flag or a switch has left out of the query can be neither sorted nor filtered by.
import partition from 'lodash/partition.js';
import uniqBy from 'lodash/uniqBy.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import type { Sort, Switch } from '../../contract/site.js';
import type { Draft } from '../draft.js';
import { termsOf, type Term, type Tree } from '../tree.js';
import { isPicked } from './flags.js';

function describeSwitch({ name, option, when, within }: Switch): string {
  const own = option === undefined ? `${name} is ${when ?? 'given'}` : `${name} includes ${option}`;
  return within ? `${describeSwitch(within)} and ${own}` : own;
}

const unlessOn = (needed: Switch) => `unless ${describeSwitch(needed)}`;

/** The sorts that the query can have. One that a request asked for is an error; the server's is passed over. */
export function usableSorts(draft: Draft, sorts: readonly Sort[], bySite: ConditionsBySite): readonly Sort[] {
  const { parameters, settings } = draft.contract;
  const [usable, lacking] = partition(sorts, ({ by }) => !by.onlyIf || parameters.isOn(by.onlyIf, bySite));
  if (sorts === draft.sorts && draft.purpose !== 'summary') {
    for (const { name, onlyIf } of lacking.map(({ by }) => by))
      if (onlyIf)
        draft.refuse(settings.keys.order, 'not_allowed', `cannot sort by ${name} ${unlessOn(onlyIf)}`);
  }
  return usable;
}

/** The options that have been chosen from named sorts. They come after the sorts that the request spelt out. */
export function withNamedSorts(
  draft: Draft,
  sorts: readonly Sort[],
  bySite: ConditionsBySite,
): readonly Sort[] {
  const { sortChoices, parameters, sortables } = draft.contract;
  const named = sortChoices
    .flatMap((choice) => parameters.chosen(choice, bySite))
    .flatMap((key) => sortables.find(key) ?? []);
  const areDefaults = sorts !== draft.sorts && !draft.locks?.sorts;
  const isSent = sortChoices.some((choice) =>
    draft.parts.some((part) => part.kind === 'term' && part.parameter.key === choice),
  );
  const usable =
    areDefaults && isSent
      ? usableSorts(draft, sorts, bySite).filter(({ by }) => by.onlyIf)
      : usableSorts(draft, sorts, bySite);
  return uniqBy([...usable, ...named], ({ by }) => by.name);
}

/** The switch that a term needs and lacks, if there is one. */
export function missingSwitchOf(
  { parameter }: Term,
  { contract }: Draft,
  bySite: ConditionsBySite,
): Switch | undefined {
  const lacking = parameter.usages.find(
    ({ site, field }) =>
      site.role !== 'column' &&
      field.onlyIf &&
      !contract.parameters.isOn(field.onlyIf, bySite) &&
      isPicked(site, bySite),
  );
  return lacking?.field.onlyIf;
}

export function refuseMissingSwitches(draft: Draft, parts: readonly Tree[], bySite: ConditionsBySite): void {
  for (const term of parts.flatMap(termsOf)) {
    const lacked = missingSwitchOf(term, draft, bySite);
    if (lacked) draft.refuse(term.path, 'not_allowed', `cannot be used ${unlessOn(lacked)}`);
  }
}
