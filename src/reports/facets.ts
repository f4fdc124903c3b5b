import uniq from 'lodash/uniq.js';
import type { Contract } from '../contract/contract.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import { didYouMean } from '../contract/lookup/suggest.js';
import { TemplateError } from '../errors.js';
import { fetchFacet } from '../knex/results/facets/facet.js';
import type { RunOptions } from '../method-options.js';
import { withOnly, type ParsedRequest } from '../request/parser.js';
import { termsOf, type Term, type Tree } from '../request/tree.js';
import { Report } from './report.js';

export interface FacetOptions extends RunOptions {
  /** The most values to give for each field: 100 by default. */
  readonly size?: number;
}

export interface Facet {
  value: unknown;
  count: number;
}

/** The places that filter by a field: its `fields`, and the placeholders that are named after it. */
function placesOf({ parameters }: Contract, name: string): FieldAtSite[] {
  const named = parameters.namedByBase.get(name)?.filter(({ site }) => site.role === 'condition') ?? [];
  return [...(parameters.fields.get(parameters.names.ownName(name) ?? name) ?? []), ...named];
}

/** A field's own conditions are left out of its counts, or each value but those that are ticked would have none. */
function withoutOwn(request: ParsedRequest, places: readonly FieldAtSite[]): ParsedRequest {
  if (places.some(({ site, field }) => field.required && site.role === 'fields')) return request;
  const isOwn = ({ parameter: { usages } }: Term) =>
    usages.some((usage) => places.some(({ field }) => field === usage.field)) &&
    !usages.some(({ site }) => site.required);
  const isLeftOut = (part: Tree) =>
    !request.fixed.includes(part) && termsOf(part).length > 0 && termsOf(part).every(isOwn);
  return withOnly(
    request,
    request.parts.filter((part) => !isLeftOut(part)),
  );
}

export async function fetchFacets(
  report: Report,
  params: unknown,
  names: readonly string[],
  { size = 100 }: FacetOptions,
): Promise<Record<string, Facet[]>> {
  const { parser } = report;
  if (!Array.isArray(names)) throw new TemplateError('facets() needs a list of fields');
  if (!Number.isSafeInteger(size) || size < 1)
    throw new TemplateError('facets() needs a positive whole number for the option size');
  const fields = uniq(names as readonly string[]).map((name) => {
    const [first, ...others] = placesOf(parser.contract, name);
    if (first) return { name, places: [first, ...others] as const };
    throw new TemplateError(
      `facets() cannot count by ${name}: the query has no such field${didYouMean(String(name), parser.contract.parameters.fields.keys())}`,
    );
  });
  const request = report.parseUnpaged(params);
  const all = fields.map((field) => ({
    ...field,
    rows: report.rowsOf(withoutOwn(request, field.places)),
  }));
  const counts: Promise<[string, Facet[]]>[] = [];
  for (const { name, places, rows } of all) {
    counts.push(fetchFacet(rows, name, places, size).then((facets) => [name, facets]));
    // One connection runs one query at a time.
    if (rows.executor.hasOneConnection) await counts.at(-1);
  }
  return Object.fromEntries(await Promise.all(counts));
}
