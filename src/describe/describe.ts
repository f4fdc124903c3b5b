import startCase from 'lodash/startCase.js';
import uniqWith from 'lodash/uniqWith.js';
import partition from 'lodash/partition.js';
import { sentTypeOf, type ValueType } from '../conditions/field.js';
import { SORT_KEYS } from '../contract/keys.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import type { Parameters } from '../contract/lookup/parameters.js';
import type { DeclaredField, Parameter, Site, Usage } from '../contract/site.js';
import { isNonEmpty, type NonEmpty } from '../non-empty.js';
import type { RequestParser } from '../request/parser.js';
import { canonicalSort, canonicalValue, type Plain } from './canonical.js';

export interface ParameterPlace {
  /** `where`, `having`, `on`, `select`, `order` and so on. */
  clause: string;
  /** Where it was written: `reports.ts:12`. */
  location: string;
}

/** One parameter that a request may send, as `describe()` lists it. */
export interface ParameterDescription extends ParameterPlace {
  /** The key. For a `field`, it is the key without its suffix. */
  name: string;
  /** What it does in the query. */
  kind:
    | 'condition'
    | 'value'
    | 'column'
    | 'choice'
    | 'flag'
    | 'limit'
    | 'search'
    | 'field'
    | 'sort'
    | 'direction';
  /** `any` is a parameter with no type, and `schema` one that a Standard Schema checks. */
  type: ValueType | 'schema';
  /** The suffixes that a field takes, or the one that a placeholder has. */
  predicates: string[];
  /** The values that it takes; for the sort key, the names to sort by. */
  choices: (string | number)[] | undefined;
  /** Whether a request must send it. */
  required: boolean;
  /** For a field, its defaults by their keys. */
  default: Plain | Plain[] | Record<string, Plain | Plain[]> | undefined;
  /** The declared label, or one made from the name. */
  label: string;
  /** For a relation, and a field that is reached through one: `albums.tracks.name`. */
  path?: string;
  /** For a relation itself, and for a list. */
  relation?: 'many' | 'one' | 'list';
  /** For a choice: whether it takes several of its options. */
  many?: boolean;
  /** For a limit. */
  max?: number;
  /** For a field whose bare name does not mean `eq`: the predicate that it means. */
  predicate?: string;
  /** The separator at which one text is split into a list. */
  split?: string;
  /** Set if the bare name takes the application's own syntax, which the option `parse` reads. */
  parsed?: true;
  /** The word that means NULL. */
  nullAs?: string;
  /** Every place that it feeds. `clause` and `location` are the first. */
  places: ParameterPlace[];
}

const placeOf = ({ place, marker }: Site) => ({ clause: place, location: marker?.callSite.toString() ?? '' });

function placesOf([first, ...others]: NonEmpty<{ readonly site: Site }>): ParameterPlace &
  Pick<ParameterDescription, 'places'> {
  const all = [first, ...others].map(({ site }) => placeOf(site));
  return {
    ...placeOf(first.site),
    places: uniqWith(all, (a, b) => a.clause === b.clause && a.location === b.location),
  };
}

function typeOf(field: DeclaredField) {
  const { choices, nullAs, split, parse } = field;
  const optional = {
    ...(nullAs !== undefined && { nullAs }),
    ...(split && { split }),
    ...(parse && { parsed: true as const }),
  };
  return { type: sentTypeOf(field), choices: choices && [...choices], ...optional };
}

function reachOf(
  { path, isRelation, isMany }: DeclaredField,
  { names }: Parameters,
): Pick<ParameterDescription, 'path' | 'relation'> {
  if (path === undefined) return {};
  if (!names.relations.has(path)) return { path };
  if (!isRelation) return { path, relation: 'list' };
  return { path, relation: isMany ? 'many' : 'one' };
}

/** The defaults of the parameters that `fits` accepts, by their keys. */
export function defaultsOf({ defaults, settings }: RequestParser, fits: (parameter: Parameter) => boolean) {
  const terms = defaults.parts
    .filter((part) => part.kind === 'term')
    .filter(({ parameter }) => fits(parameter));
  return Object.fromEntries(terms.map((term) => [term.parameter.key, canonicalValue(term, settings)]));
}

function describeNamed(parser: RequestParser, name: string, all: NonEmpty<Usage>): ParameterDescription {
  const main = all.find(({ site }) => site.role !== 'column') ?? all[0];
  const others = all.filter((usage) => usage !== main);
  const usages: NonEmpty<Usage> = [main, ...partition(others, ({ site }) => site.role !== 'column').flat()];
  const { site, field, predicate } = main;
  const [preset] = Object.values(defaultsOf(parser, ({ key }) => key === name));
  return {
    name,
    kind: site.role as ParameterDescription['kind'],
    ...(predicate.takes === 'flag' ? { type: 'boolean', choices: undefined } : typeOf(field)),
    ...(site.role === 'choice' && { many: predicate.takes === 'list' }),
    ...(Number.isFinite(field.most) && { max: field.most }),
    predicates: [predicate.name],
    required:
      preset === undefined &&
      !parser.fixed.parts.some((part) => part.kind === 'term' && part.parameter.key === name) &&
      usages.some((usage) => usage.site.required),
    default: preset,
    label: usages.find((usage) => usage.field.label)?.field.label ?? startCase(name),
    ...placesOf(usages),
  };
}

function describeField(
  parser: RequestParser,
  name: string,
  places: NonEmpty<FieldAtSite>,
): ParameterDescription {
  const { parameters, requiredFields } = parser.contract;

  const { field } = places[0];
  const presets = defaultsOf(parser, (parameter) => parameter.field?.name === name);
  const isSet = [...parser.defaults.parts, ...parser.fixed.parts].some(
    (part) => part.kind === 'term' && part.parameter.field?.name === name,
  );
  const open = parameters
    .offeredOn(name)
    .filter((predicate) => !parser.locks?.keys.has(parameters.byParts(name, predicate)?.key ?? ''));
  return {
    name,
    kind: 'field',
    ...typeOf(field),
    ...reachOf(field, parameters),
    ...(field.barePredicate && { predicate: parameters.bare(name).name }),
    predicates: open.map((predicate) => predicate.name),
    required: !isSet && places.some((place) => requiredFields.includes(place)),
    default: Object.keys(presets).length > 0 ? presets : undefined,
    label: field.label ?? startCase(name),
    ...placesOf(places),
  };
}

function describeSorts({ contract, defaults, locks }: RequestParser): ParameterDescription[] {
  const { declared } = contract.sortables;
  const sites = contract.sites
    .filter(({ role, marker }) => role === 'sort' && marker)
    .map((site) => ({ site }));
  if (declared.size === 0 || !isNonEmpty(sites) || locks?.sorts) return [];
  const [sortKey, directionKey] = [contract.spellingOf(...SORT_KEYS), contract.spellingOf('direction')];
  const description: ParameterDescription = {
    name: sortKey ?? '',
    kind: 'sort',
    type: 'string',
    choices: [...declared.keys()],
    predicates: [],
    required: !defaults.sorts && sites.some(({ site }) => site.required),
    default: defaults.sorts?.map((sort) => canonicalSort(sort, (name) => declared.has(name))),
    label: 'Sort',
    ...placesOf(sites),
  };
  const direction: ParameterDescription = {
    ...description,
    name: directionKey ?? '',
    kind: 'direction',
    choices: ['asc', 'desc'],
    required: false,
    default: defaults.direction,
    label: 'Direction',
  };
  return [description, direction].filter(({ name }) => name !== '' && !locks?.keys.has(name));
}

/** Every parameter that a request may send, in the order of the query. */
export function describe(parser: RequestParser): ParameterDescription[] {
  const { named, fields } = parser.contract.parameters;
  const entries = [
    ...[...named]
      .filter(([name]) => !parser.locks?.keys.has(name))
      .map(([name, usages]) => [usages[0].site, describeNamed(parser, name, usages)] as const),
    ...[...fields].map(([name, places]) => [places[0].site, describeField(parser, name, places)] as const),
  ];
  const offered = entries.sort(([a], [b]) => a.index - b.index).map(([, description]) => description);
  return [...offered.filter(({ predicates }) => predicates.length > 0), ...describeSorts(parser)];
}
