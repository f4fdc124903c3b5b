// Everything that a request can ask of a template, one thing at a time.
import sortBy from 'lodash/sortBy.js';
import uniqBy from 'lodash/uniqBy.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { Contract } from '../../contract/contract.js';
import { SORT_KEYS } from '../../contract/keys.js';
import type { DeclaredField, Parameter, Site, Sortable, Switch, Usage } from '../../contract/site.js';
import type { RequestParser } from '../../request/parser.js';
import { predicatesAt } from '../offered-predicates.js';
import type { Sample } from './samples.js';

/** One parameter at one place, one option, one value of a flag, or one sort. */
export interface Trial {
  /** The parameter that a problem is reported under. */
  readonly param: string;
  /** As a request would write it: `age_gt`, `by=month`, `order=name`. */
  readonly label: string;
  readonly site: Site;
  readonly field: DeclaredField;
  /** Absent from a sort. */
  readonly usage?: Usage;
  readonly sort?: Sortable;
  /** The options and flags that it needs, and then its own parameter. */
  readonly samples: readonly Sample[];
  /** Whether it may add tables or result columns, which can break any other trial. */
  readonly changesShape: boolean;
}

const sampleOf = ({ parameters }: Contract, name: string, pick?: string | boolean): Sample[] => {
  const parameter = parameters.byKey(name);
  return parameter ? [{ parameter, picked: pick === undefined ? undefined : [pick] }] : [];
};

const samplesOfSwitch = (contract: Contract, needed: Switch | undefined): Sample[] =>
  needed
    ? [
        ...samplesOfSwitch(contract, needed.within),
        ...sampleOf(contract, needed.name, needed.option ?? needed.when),
      ]
    : [];

/** What a request must send for the query to have a site and its column. */
function neededFor(contract: Contract, { options }: Site, onlyIf: Switch | undefined): Sample[] {
  const picks = options.flatMap(({ choice, key }) =>
    sampleOf(contract, choice.name, choice.role === 'flag' ? key === 'true' : key),
  );
  return [...picks, ...samplesOfSwitch(contract, onlyIf)];
}

export const labelOf = ({ parameter, picked }: Sample) =>
  picked ? `${parameter.key}=${picked.join()}` : parameter.key;

/** A relation's own fields are `conditional` too, but add nothing to the outer query. */
const isInOptional = ({ conditional, options }: Site) => conditional && options.length === 0;

function trialsOfUsage(contract: Contract, param: string, parameter: Parameter, usage: Usage): Trial[] {
  const { site, field, predicate } = usage;
  const picks = { choice: field.choices?.map(String), flag: [false, true] }[site.role as string] ?? [
    undefined,
  ];
  const addsColumns = site.role === 'column' || site.role === 'flag' || predicate.chooses === 'expressions';
  return picks.map((pick) => {
    const own = { parameter, picked: pick === undefined ? undefined : [pick] };
    const needed = neededFor(contract, site, site.role === 'column' ? undefined : field.onlyIf);
    const changesShape = addsColumns || (isInOptional(site) && field === site.fields[0]);
    return { param, label: labelOf(own), site, field, usage, samples: [...needed, own], changesShape };
  });
}

/** One trial is enough for predicates with the same kind of SQL, such as `eq` and `not_eq`, or `gt` and `lte`. */
const sqlKindOf = ({ name, operators, isCustom, over }: Predicate) =>
  isCustom ? (over?.base.name ?? name) : operators.join().replace(/[gl]te?(,lte)?/, 'range');

function trialsOfSite(contract: Contract, site: Site): Trial[] {
  const { parameters } = contract;
  if (site.role !== 'fields') {
    const parameter = parameters.byKey(site.name);
    const usage = parameter?.usages.find((one) => one.site === site);
    return parameter && usage ? trialsOfUsage(contract, site.name, parameter, usage) : [];
  }
  return site.fields.flatMap((field) => {
    const offered = predicatesAt(contract, site, field);
    return uniqBy(offered, sqlKindOf).flatMap((predicate, i) => {
      const parameter = parameters.byParts(field.name, predicate);
      const usage = parameter?.usages.find((one) => one.field === field);
      const trials = parameter && usage ? trialsOfUsage(contract, field.name, parameter, usage) : [];
      return trials.map((trial) => ({ ...trial, changesShape: trial.changesShape && i === 0 }));
    });
  });
}

export function sortTrialsOf({ contract, locks, fixed }: RequestParser): Trial[] {
  const param = contract.spellingOf(...SORT_KEYS) ?? contract.settings.keys.order;
  return [...contract.sortables.declared.values()].flatMap((sort) => {
    const site = contract.sites[sort.sites[0]!]!;
    const field = site.fields.find(({ name }) => name === sort.name);
    const canBeUsed = !locks?.sorts || fixed.sorts?.some(({ by }) => by.name === sort.name);
    if (!field || !canBeUsed) return [];
    // With no search text, the sort by relevance drops out.
    const search = site.marker?.is('search') ? sampleOf(contract, site.name) : [];
    const samples = [...neededFor(contract, site, sort.onlyIf), ...search];
    return { param, label: `${param}=${sort.name}`, site, field, sort, samples, changesShape: false };
  });
}

/** What others depend on comes first, so that a mistake is found in the parameter that has it. */
export function trialsOf(parser: RequestParser): Trial[] {
  const { contract } = parser;
  const filters = contract.sites.filter(({ marker, role }) => marker && role !== 'sort');
  const trials = filters.flatMap((site) => trialsOfSite(contract, site));
  const isPick = ({ samples }: Trial) => samples.at(-1)?.picked !== undefined;
  return [
    ...sortBy(trials, [({ samples }) => samples.length, (trial) => !isPick(trial)]),
    ...sortTrialsOf(parser),
  ];
}
