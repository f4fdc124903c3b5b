import uniq from 'lodash/uniq.js';
import type { Contract } from '../contract/contract.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import { didYouMean } from '../contract/lookup/suggest.js';
import { flagsOf } from '../contract/site.js';
import { TemplateError } from '../errors.js';
import type { RunOptions } from '../method-options.js';
import { isNonEmpty } from '../non-empty.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { isPicked } from '../request/placement/flags.js';
import { termsOf, type Term } from '../request/tree.js';
import { withoutWheres } from '../request/where.js';
import { valuesToList } from './facet-values.js';
import { parseUnpaged, type Facet, type FacetField, type Report } from './report.js';

/** The options of `facets()`. */
export interface FacetOptions extends RunOptions {
  /** The most values to return for each field: 100 by default. */
  readonly size?: number;
  /** Always lists the field's declared choices and the values that the request ticked, at 0 if need be, and beyond `size`. */
  readonly zeros?: boolean;
}

/** The places that test a field: its `fields`, and the placeholders that are named after it. */
function placesOf({ parameters }: Contract, name: string): FieldAtSite[] {
  const named = parameters.namedByBase.get(name)?.filter(({ site }) => site.role === 'condition') ?? [];
  return [...(parameters.fields.get(parameters.names.ownName(name) ?? name) ?? []), ...named];
}

/** A field that a flag has left out of the query filters nothing, so it has no values to offer. */
const isInQuery = ({ site, field }: FieldAtSite, { bySite, draft }: ParsedRequest) =>
  isPicked(site, bySite) &&
  flagsOf(field.onlyIf).every((flag) => draft.contract.parameters.isOn(flag, bySite));

/** A field's own conditions are left out of its counts, or each value but those that are ticked would have none. */
function withoutOwn(request: ParsedRequest, places: readonly FieldAtSite[]): ParsedRequest {
  if (places.some(({ site, field }) => field.required && site.role === 'fields')) return request;
  const isOwn = ({ parameter: { usages } }: Term) =>
    usages.some((usage) => places.some(({ field }) => field === usage.field));
  const without = request.without((part) => {
    const terms = termsOf(withoutWheres(part));
    return terms.length > 0 && terms.every(isOwn);
  });
  return without.unfixedParts.length === request.unfixedParts.length ? request : without;
}

/** Throws a `TemplateError` unless the field filters rows. */
export function facetPlacesOf(report: Report, name: string): Pick<FacetField, 'name' | 'places'> {
  const { parser } = report;
  const all = placesOf(parser.contract, name);
  const places = all.filter(({ site }) => report.decidesRows(site));
  if (isNonEmpty(places)) return { name, places };
  if (all.length > 0)
    throw new TemplateError(
      `facets() cannot count by ${name}: it is only a part of an expression, and filters no rows. Declare it in ${report.filterClause} too`,
    );
  throw new TemplateError(
    `facets() cannot count by ${name}: the query has no such field${didYouMean(String(name), parser.contract.parameters.fields.keys())}`,
  );
}

export async function fetchFacets(
  report: Report,
  params: unknown,
  names: readonly string[],
  { size = 100, zeros = false }: FacetOptions,
): Promise<Record<string, Facet[]>> {
  if (!Array.isArray(names)) throw new TemplateError('facets() needs a list of fields');
  if (!Number.isSafeInteger(size) || size < 1)
    throw new TemplateError('facets() needs a positive whole number for the option size');
  const declared = uniq(names as readonly string[]).map((name) => facetPlacesOf(report, name));
  const request = parseUnpaged(report, params);
  const fields = declared.flatMap(({ name, places: all }): FacetField[] => {
    const places = all.filter((place) => isInQuery(place, request));
    if (!isNonEmpty(places)) return [];
    const wanted = zeros ? valuesToList(request, places) : [];
    return [{ name, places, wanted, request: withoutOwn(request, places) }];
  });
  const facets = await report.fetchFacets(request, fields, size);
  const counted = new Map(fields.map(({ name }, i) => [name, facets[i]]));
  return Object.fromEntries(declared.map(({ name }) => [name, counted.get(name) ?? []]));
}
