import uniq from 'lodash/uniq.js';
import type { Operand } from '../conditions/field.js';
import { decidesRows } from '../contract/clause-name.js';
import type { Contract } from '../contract/contract.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import { didYouMean } from '../contract/lookup/suggest.js';
import { flagsOf } from '../contract/site.js';
import { TemplateError } from '../errors.js';
import { outermostOf } from '../knex/results/facets/facet-source.js';
import { fetchFacet } from '../knex/results/facets/facet.js';
import { fetchScan, scansOf, type FacetField } from '../knex/results/facets/shared-scan.js';
import { ResultSet } from '../knex/results/result-set.js';
import type { RunOptions } from '../method-options.js';
import { append, isNonEmpty, type NonEmpty } from '../non-empty.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { isPicked } from '../request/placement/flags.js';
import { termsOf, type Term } from '../request/tree.js';
import { withoutWheres } from '../request/where.js';
import { valuesMissingFrom, valuesToList, withCounts, withOnlyValues } from './facet-zeros.js';
import { Report } from './report.js';

/** The options of `facets()`. */
export interface FacetOptions extends RunOptions {
  /** The most values to return for each field: 100 by default. */
  readonly size?: number;
  /** Always lists the field's declared choices and the values that the request ticked, at 0 if need be, and beyond `size`. */
  readonly zeros?: boolean;
}

/** One value of a field, and the number of result rows that have it. */
export interface Facet {
  /** In the form in which a request can send it back. */
  value: unknown;
  /** The number of result rows. */
  count: number;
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
  return request.without((part) => {
    const terms = termsOf(withoutWheres(part));
    return terms.length > 0 && terms.every(isOwn);
  });
}

/** The fields that the request does not filter by are all over its own rows. */
function bySameRows(
  request: ParsedRequest,
  fields: readonly FacetField[],
): Map<ParsedRequest, NonEmpty<FacetField>> {
  const byRequest = new Map<ParsedRequest, NonEmpty<FacetField>>();
  for (const field of fields) {
    const own = withoutOwn(request, field.places);
    append(byRequest, own.unfixedParts.length === request.unfixedParts.length ? request : own, field);
  }
  return byRequest;
}

function rowsFor(report: Report, request: ParsedRequest, { places }: FacetField): ResultSet {
  const place = outermostOf(places, report.template.layout.scope);
  return report.rowsOf(place?.field.relations.length ? request.countingChildrenOf(place) : request);
}

/** Those of the values that a request wants listed which are not among the commonest. */
async function countMissing(
  report: Report,
  request: ParsedRequest,
  field: FacetField,
  { size, wanted, commonest }: { size: number; wanted: readonly Operand[]; commonest: readonly Facet[] },
): Promise<Facet[]> {
  if (wanted.length === 0) return [];
  const rows = rowsFor(report, request, field);
  const missing = valuesMissingFrom(commonest, wanted, rows.dialect);
  // A value that `size` has cut off is not 0. A condition would change which rows a LIMIT keeps.
  const isCutOff = missing.length > 0 && commonest.length === size;
  const narrowed = () =>
    rows.ties !== 'pick no rows'
      ? rows
      : rowsFor(report, withOnlyValues(request, field.places[0], missing), field);
  const others = isCutOff ? await fetchFacet(narrowed(), field.name, field.places, undefined) : [];
  return withCounts(missing, others, rows.dialect);
}

export async function fetchFacets(
  report: Report,
  params: unknown,
  names: readonly string[],
  { size = 100, zeros = false }: FacetOptions,
): Promise<Record<string, Facet[]>> {
  const { parser } = report;
  if (!Array.isArray(names)) throw new TemplateError('facets() needs a list of fields');
  if (!Number.isSafeInteger(size) || size < 1)
    throw new TemplateError('facets() needs a positive whole number for the option size');
  const declared = uniq(names as readonly string[]).map((name) => {
    const all = placesOf(parser.contract, name);
    const places = all.filter(({ site }) => decidesRows(site.clause));
    if (isNonEmpty(places)) return { name, places };
    if (all.length > 0)
      throw new TemplateError(
        `facets() cannot count by ${name}: it is only a part of an expression, and filters no rows. Declare it in WHERE too`,
      );
    throw new TemplateError(
      `facets() cannot count by ${name}: the query has no such field${didYouMean(String(name), parser.contract.parameters.fields.keys())}`,
    );
  });
  const request = report.parseUnpaged(params);
  const fields = declared.flatMap(({ name, places: all }) => {
    const places = all.filter((place) => isInQuery(place, request));
    return isNonEmpty(places) ? { name, places } : [];
  });
  const { hasOneConnection } = report.rowsOf(request).executor;
  const countScan = async (own: ParsedRequest, scan: NonEmpty<FacetField>) => {
    const all = await fetchScan(rowsFor(report, own, scan[0]), scan, size);
    const entries: [string, Facet[]][] = [];
    for (const [i, field] of scan.entries()) {
      const [commonest, wanted] = [all[i] ?? [], zeros ? valuesToList(request, field.places) : []];
      entries.push([
        field.name,
        [...commonest, ...(await countMissing(report, own, field, { size, wanted, commonest }))],
      ]);
    }
    return entries;
  };
  const scans: [ParsedRequest, NonEmpty<FacetField>][] = [];
  for (const [own, some] of bySameRows(request, fields))
    for (const scan of await scansOf(report.rowsOf(own), some)) scans.push([own, scan]);
  const counts: Promise<[string, Facet[]][]>[] = [];
  for (const [own, scan] of scans) {
    counts.push(countScan(own, scan));
    // One connection runs one query at a time.
    if (hasOneConnection) await counts.at(-1);
  }
  const counted = new Map((await Promise.all(counts)).flat());
  return Object.fromEntries(declared.map(({ name }) => [name, counted.get(name) ?? []]));
}
