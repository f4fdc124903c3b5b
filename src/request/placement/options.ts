import { Contract } from '../../contract/contract.js';
import type { ChoiceOption, Site } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { Draft } from '../draft.js';
import { termsOf, type Term, type Tree } from '../tree.js';

// A condition within an option of a choice is gone when the request picks another option.

const isCondition = ({ role }: Site) => role === 'condition' || role === 'fields' || role === 'search';

/** `with({ scopes: [] })` would leave no condition, and so return every row to a user with no permissions. */
export function refuseEmptyChoices(draft: Draft): void {
  for (const { parameter, conditions, path } of draft.parts.flatMap(termsOf)) {
    const isEmpty = parameter.usages.some(
      ({ predicate }, i) => predicate.chooses === 'conditions' && conditions[i]?.kind === 'switchedOff',
    );
    if (isEmpty)
      draft.refuse(path, 'required', 'is an empty list of conditions, which would return every row');
  }
}

/** Whether every request picks an option that has one of the sites. */
function isAlwaysPicked(choice: Site, sites: readonly Site[], defaults: readonly Term[]): boolean {
  const hasDefault = defaults.some(({ parameter: { usages } }) =>
    usages.some(({ site, predicate }) => site === choice && predicate.takes === 'one'),
  );
  const keys = sites.flatMap(({ options }) => options.filter((option) => option.choice === choice));
  return (
    (choice.required || hasDefault) &&
    new Set(keys.map(({ key }) => key)).size === choice.fields[0]?.choices?.length
  );
}

/** The choice by which a request could switch off a condition that stands at these sites. */
function switchingChoice(
  sites: readonly Site[],
  fixed: readonly Term[],
  defaults: readonly Term[],
): Site | undefined {
  const isOpen = ({ choice }: ChoiceOption) =>
    !fixed.some(({ parameter }) => parameter.key === choice.name) && !isAlwaysPicked(choice, sites, defaults);
  const safe = sites.filter(({ options }) => !options.some(isOpen));
  // An option's subquery goes with the option, and needs no condition then.
  const isCovered = (site: Site, { choice }: ChoiceOption) =>
    safe.some(({ query }) => query === choice.query || site.query !== choice.query);
  return sites.flatMap((site) =>
    site.options.filter((option) => isOpen(option) && !isCovered(site, option)),
  )[0]?.choice;
}

/** The error for a fixed or required condition that a request could switch off, if the template has one. */
export function switchableConditionError(
  { parameters, requiredFields }: Contract,
  fixedParts: readonly Tree[],
  defaultParts: readonly Tree[],
): TemplateError | undefined {
  const [fixed, defaults] = [fixedParts.flatMap(termsOf), defaultParts.flatMap(termsOf)];
  const guarded = [
    ...fixed.map(({ parameter: { key, usages } }) => ({ name: key, why: 'fixed by with()', usages })),
    ...[...parameters.named]
      .filter(([, usages]) => usages.some(({ site }) => site.required && !site.writes))
      .map(([name, usages]) => ({ name, why: 'required', usages })),
    ...requiredFields.map(({ field: { name } }) => ({
      name,
      why: 'required',
      usages: parameters.fields.get(name) ?? [],
    })),
  ];
  for (const { name, why, usages } of guarded) {
    const choice = switchingChoice(usages.map(({ site }) => site).filter(isCondition), fixed, defaults);
    if (choice?.marker)
      return choice.marker.error(
        `lets a request switch off ${name}, which is ${why}. Put that condition outside the choice, or fix ${choice.name} with with() too. If only one option should use the value, bind it there with value()`,
      );
  }
  return undefined;
}
