import { Contract } from '../../contract/contract.js';
import { isOfFlag, type ChoiceOption, type Site, type Usage } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { isOneOf } from '../../one-of.js';
import type { Marker } from '../../placeholders/marker.js';
import { Draft } from '../draft.js';
import { termsOf, type Term, type Tree } from '../tree.js';

// A condition within an option of a choice, or a callback of a flag, is gone when the request picks another.

const isCondition = ({ site: { role, options }, predicate }: Usage) =>
  isOneOf(role, ['condition', 'fields', 'search', 'flag']) ||
  (predicate.chooses === 'conditions' && options.some(isOfFlag));

/** A write makes every placeholder required by default. There, only one in a flag that says `required` itself counts. */
const isRequired = ({ site, field }: Usage) =>
  site.required && (!site.writes || (field.required && site.options.some(isOfFlag)));

const isFixed = ({ name }: Site, fixed: readonly Term[]) =>
  fixed.some(({ parameter }) => parameter.key === name);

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
  const count = new Set(keys.map(({ key }) => key)).size;
  if (choice.role === 'flag') return count === 2;
  return (choice.required || hasDefault) && count === choice.fields[0]?.choices?.length;
}

/** The choice or the flag by which a request could switch off a condition that stands at these sites. */
function switchingChoice(
  sites: readonly Site[],
  fixed: readonly Term[],
  defaults: readonly Term[],
): Site | undefined {
  const isOpen = ({ choice }: ChoiceOption) =>
    !isFixed(choice, fixed) && !isAlwaysPicked(choice, sites, defaults);
  const safe = sites.filter(({ options }) => !options.some(isOpen));
  // An option's subquery goes with the option, and needs no condition then.
  const isCovered = (site: Site, { choice }: ChoiceOption) =>
    safe.some(({ query }) => query === choice.query || site.query !== choice.query);
  return sites.flatMap((site) =>
    site.options.filter((option) => isOpen(option) && !isCovered(site, option)),
  )[0]?.choice;
}

/** A fixed or required condition that a request could switch off. */
interface SwitchableCondition {
  readonly name: string;
  readonly site: Site;
  readonly error: TemplateError;
}

export function switchableCondition(
  { parameters, requiredFields, flagsWithOr }: Contract,
  fixedParts: readonly Tree[],
  defaultParts: readonly Tree[],
): SwitchableCondition | undefined {
  const [fixed, defaults] = [fixedParts.flatMap(termsOf), defaultParts.flatMap(termsOf)];
  const sitesOf = (usages: readonly Usage[]) => usages.filter(isCondition).map(({ site }) => site);
  const guarded = [
    ...fixed.map(({ parameter: { key, usages } }) => ({
      name: key,
      why: 'fixed by with()',
      sites: sitesOf(usages),
    })),
    ...[...parameters.named]
      .filter(([, usages]) => usages.some(isRequired))
      .map(([name, usages]) => ({ name, why: 'required', sites: sitesOf(usages) })),
    ...requiredFields.map(({ field: { name } }) => ({
      name,
      why: 'required',
      sites: parameters.fields.get(name)?.map(({ site }) => site) ?? [],
    })),
  ];
  for (const { name, why, sites } of guarded) {
    const found = (marker: Marker, problem: string) => ({
      name,
      site: sites[0]!,
      error: marker.error(problem),
    });
    const choice = switchingChoice(sites, fixed, defaults);
    if (choice?.marker)
      return found(
        choice.marker,
        `lets a request switch off ${name}, which is ${why}. Put that condition outside the ${choice.role}, or fix ${choice.name} with with() too. If only one ${choice.role === 'flag' ? 'callback' : 'option'} should use the value, bind it there with value()`,
      );
    const { flag } =
      flagsWithOr.find(
        (one) => !isFixed(one.flag, fixed) && sites.some(({ index }) => one.sites.includes(index)),
      ) ?? {};
    if (flag?.marker)
      return found(
        flag.marker,
        `adds an OR, by which a request could get past ${name}, which is ${why}. Put brackets around the OR and its other side: .where((q) => q.where(…).modify(flag(…)))`,
      );
  }
  return undefined;
}
