import startCase from 'lodash/startCase.js';
import uniqWith from 'lodash/uniqWith.js';
import type { ValueType } from '../conditions/field.js';
import type { Parameters } from '../contract/lookup/parameters.js';
import type { DeclaredField, Parameter, Site } from '../contract/site.js';
import type { RequestParser } from '../request/parser.js';
import { canonicalSort, canonicalValue } from './canonical.js';
import type { Plain } from './canonical.js';

export interface ParameterPlace {
  /** `where`, `having`, `on`, `select`, `order` and so on. */
  clause: string;
  /** Where it was written: `reports.ts:12`. */
  location: string;
}

export interface ParameterDescription extends ParameterPlace {
  /** The key; for a `field`, the key less its suffix. */
  name: string;
  kind: 'condition' | 'value' | 'column' | 'choice' | 'limit' | 'search' | 'field' | 'sort';
  /** `any` is a parameter with no type, and `schema` one that a Standard Schema checks. */
  type: ValueType | 'schema';
  /** The suffixes that a field takes, or the one that a placeholder has. */
  predicates: string[];
  /** The values that it takes; for the sort key, the names to sort by. */
  choices: (string | number)[] | undefined;
  required: boolean;
  /** For a field, its defaults by their keys. */
  default: Plain | Plain[] | Record<string, Plain | Plain[]> | undefined;
  label: string;
  /** For a relation, and a field that is reached through one: `albums.tracks.name`. */
  path?: string;
  /** For a relation itself, and for a list. */
  relation?: 'many' | 'one' | 'list';
  /** For a choice: whether it takes several of its options. */
  many?: boolean;
  /** For a limit. */
  max?: number;
  /** The word that means NULL. */
  nullAs?: string;
  /** Every place that it feeds. `clause` and `location` are the first. */
  places: ParameterPlace[];
}

function placesOf(sites: readonly Site[]): ParameterPlace & Pick<ParameterDescription, 'places'> {
  const all = sites.map(({ clause, marker }) => ({ clause, location: marker?.callSite.toString() ?? '' }));
  const places = uniqWith(all, (a, b) => a.clause === b.clause && a.location === b.location);
  return { ...places[0]!, places };
}

function typeOf({ type, choices, nullAs }: DeclaredField) {
  return { type, choices: choices && [...choices], ...(nullAs !== undefined && { nullAs }) };
}

function reachOf(
  { path, isRelation, isMany }: DeclaredField,
  { names }: Parameters,
): Pick<ParameterDescription, 'path' | 'relation'> {
  if (path === undefined) return {};
  return names.relations.has(path)
    ? { path, relation: !isRelation ? 'list' : isMany ? 'many' : 'one' }
    : { path };
}

/** The defaults of the parameters that pass a test, by their keys. */
export function defaultsOf({ defaults, settings }: RequestParser, fits: (parameter: Parameter) => boolean) {
  const terms = defaults.parts
    .filter((part) => part.kind === 'term')
    .filter(({ parameter }) => fits(parameter));
  return Object.fromEntries(terms.map((term) => [term.parameter.key, canonicalValue(term, settings)]));
}

function describeNamed(parser: RequestParser, name: string): ParameterDescription {
  const all = parser.contract.parameters.named.get(name)!;
  const usages = all.toSorted((a, b) => Number(a.site.role === 'column') - Number(b.site.role === 'column'));
  const { site, field, predicate } = usages[0]!;
  const [preset] = Object.values(defaultsOf(parser, ({ key }) => key === name));
  return {
    name,
    kind: site.role as ParameterDescription['kind'],
    ...(predicate.takes === 'flag' ? { type: 'boolean', choices: undefined } : typeOf(field)),
    ...(site.role === 'choice' && { many: predicate.takes === 'list' }),
    ...(Number.isFinite(field.most) && { max: field.most }),
    predicates: [predicate.name],
    required: preset === undefined && usages.some((usage) => usage.site.required),
    default: preset,
    label: usages.find((usage) => usage.field.label)?.field.label ?? startCase(name),
    ...placesOf(usages.map((usage) => usage.site)),
  };
}

function describeField(parser: RequestParser, name: string): ParameterDescription {
  const { parameters, requiredFields } = parser.contract;
  const places = parameters.fields.get(name)!;
  const { field } = places[0]!;
  const presets = defaultsOf(parser, (parameter) => parameter.field?.name === name);
  const isSet = [...parser.defaults.parts, ...parser.fixed.parts].some(
    (part) => part.kind === 'term' && part.parameter.field?.name === name,
  );
  const open = parameters
    .offeredOn(name)
    .filter((predicate) => !parser.locks?.keys.has(parameters.byParts(name, predicate)!.key));
  return {
    name,
    kind: 'field',
    ...typeOf(field),
    ...reachOf(field, parameters),
    predicates: open.map((predicate) => predicate.name),
    required: !isSet && places.some((place) => requiredFields.includes(place)),
    default: Object.keys(presets).length > 0 ? presets : undefined,
    label: field.label ?? startCase(name),
    ...placesOf(places.map(({ site }) => site)),
  };
}

function describeSorts({ contract, defaults, locks }: RequestParser): ParameterDescription[] {
  const { declared } = contract.sortables;
  if (declared.size === 0 || locks?.sorts) return [];
  const sites = contract.sites.filter(({ role, marker }) => role === 'sort' && marker);
  const description: ParameterDescription = {
    name: contract.settings.keys.order,
    kind: 'sort',
    type: 'string',
    choices: [...declared.keys()],
    predicates: [],
    required: !defaults.sorts && sites.some(({ required }) => required),
    default: defaults.sorts?.map((sort) => canonicalSort(sort, (name) => declared.has(name))),
    label: 'Sort',
    ...placesOf(sites),
  };
  return [description];
}

/** Every parameter that a request may send, in the order of the query. */
export function describe(parser: RequestParser): ParameterDescription[] {
  const { named, fields } = parser.contract.parameters;
  const entries = [
    ...[...named]
      .filter(([name]) => !parser.locks?.keys.has(name))
      .map(([name, usages]) => ({ at: usages[0]!.site.index, description: describeNamed(parser, name) })),
    ...[...fields].map(([name, places]) => ({
      at: places[0]!.site.index,
      description: describeField(parser, name),
    })),
  ];
  const offered = entries.sort((a, b) => a.at - b.at).map(({ description }) => description);
  return [...offered.filter(({ predicates }) => predicates.length > 0), ...describeSorts(parser)];
}
