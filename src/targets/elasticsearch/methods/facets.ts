// All the facets of a request, in one search. Its query has the filters that they share, and each aggregation the rest of its own.
import memoize from 'lodash/memoize.js';
import omit from 'lodash/omit.js';
import reject from 'lodash/reject.js';
import type { Condition } from '../../../conditions/condition.js';
import { NullWord } from '../../../conditions/field.js';
import { predicateTable } from '../../../conditions/predicate-table.js';
import { inSomeChild } from '../../../conditions/relations.js';
import type { FieldAtSite } from '../../../contract/lookup/leftovers.js';
import { TemplateError } from '../../../errors.js';
import { termAt, valuesMissingFrom, withCounts } from '../../../reports/facet-values.js';
import type { Facet, FacetField } from '../../../reports/report.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { exists, isJson, matchingAll, mustNot, type Json } from '../json.js';
import { constantOf, whyNotSortable, type MappedField } from '../mapping/mapped-field.js';
import type { Mapping } from '../mapping/mapping.js';
import { hasValue } from '../print/conditions.js';
import { documentCount, filtered, inChildren, together, type Aggregation } from './aggregations.js';
import { requirePart } from './answer.js';
import { commonestValues, givenValues } from './facet-values.js';
import { filtersOf, filtersOfHits } from './filters.js';
import { withoutHits, type Source } from './source.js';

/** An aggregation over the documents that match all the filters. */
interface Filtered<Result> {
  readonly filters: readonly Json[];
  /** `own` are those of the filters that the search's query does not have. */
  aggregate(own: readonly Json[]): Aggregation<Result>;
}

/** What one facet asks of the engine. */
interface FacetParts {
  /** Two lists: the commonest values, and the wanted ones. */
  readonly values: Filtered<Facet[][]>;
  readonly nulls: Filtered<number>;
}

type FiltersFor = (request: ParsedRequest) => Json[];

const cannotCount = (name: string, why: string) =>
  new TemplateError(`facets() cannot count by ${name}, ${why}`);

/** Throws a `TemplateError` for a field that the engine cannot count by. */
export function facetFieldOf(
  { name, places: [{ site, field }] }: Pick<FacetField, 'name' | 'places'>,
  mapping: Mapping,
): MappedField {
  const mapped = mapping.of(field);
  if (!mapped.isSortable) throw cannotCount(name, whyNotSortable(mapped));
  if (mapped.type === 'date_nanos' && field.type !== 'date')
    throw cannotCount(
      name,
      "as the engine counts a date_nanos by milliseconds. Declare it as 'date' to count by days",
    );
  if (/\.has_(child|parent)\./.test(site.place))
    throw cannotCount(name, 'which is a field of other documents');
  if (mapped.kind === 'unknown' && /\.nested\./.test(site.place))
    throw cannotCount(name, 'which is nested. Give the template the option mapping');
  return mapped;
}

/** The filters at the top, or within one `nested` query. */
interface Level {
  readonly path: string | undefined;
  readonly filters: readonly Json[];
}

/** The `nested` queries that lead to `mark`, each with the other filters that the same child has to match. */
function levelsTo(mark: Json, filters: readonly Json[], path?: string): Level[] | undefined {
  for (const filter of filters) {
    const { nested } = filter;
    const inner = isJson(nested) ? levelsTo(mark, filtersOf(nested.query), String(nested.path)) : undefined;
    if (inner || filter === mark)
      return [{ path, filters: filters.filter((one) => one !== filter) }, ...(inner ?? [])];
  }
  return undefined;
}

/** Finds out which children count, by seeing where one more condition on the field would be printed. */
function levelsOf(
  { name, places: [place], request }: FacetField,
  mapped: MappedField,
  filtersFor: FiltersFor,
): Level[] {
  if (mapped.nestedPaths.length === 0) return [{ path: undefined, filters: filtersFor(request) }];
  const mark = exists(mapped.name);
  const marked = inSomeChild(place.field.relations, { kind: 'native', content: mark } as Condition, {
    isShared: true,
  });
  const levels = levelsTo(mark, filtersFor(request.and({ ...nullTermAt(place), conditions: [marked] })));
  if (!levels) throw cannotCount(name, 'which is nested, and stands under should or must_not');
  return levels;
}

/** How a request sends NULL back. */
function nullTermAt(place: FieldAtSite) {
  const { nullAs } = place.field;
  const predicates = predicateTable();
  return nullAs === undefined
    ? termAt(place, predicates.get('null')!, [true])
    : termAt(place, predicates.eq, [new NullWord(nullAs)]);
}

function partsOf(
  field: FacetField,
  prefix: string,
  { body }: Source,
  { size, filtersFor }: { size: number; filtersFor: FiltersFor },
): FacetParts {
  const {
    places: [place],
    request,
    wanted,
  } = field;
  const mapped = facetFieldOf(field, body.mapping);
  const [top, ...nested] = levelsOf(field, mapped, filtersFor) as [Level, ...Level[]];
  const constant = constantOf(mapped);
  const values = together([
    constant === undefined
      ? commonestValues(`${prefix}_values`, place.field, mapped, size)
      : givenValues(`${prefix}_values`, place.field, body, [constant]),
    givenValues(`${prefix}_wanted`, place.field, body, wanted),
  ]);
  const inLevels = nested.reduceRight(
    (inner, { path, filters }) => inChildren(path, filtered(filters, inner)),
    values,
  );
  const nullFilters =
    nested.length > 0
      ? filtersFor(request.and(nullTermAt(place)))
      : [...top.filters, mustNot(hasValue(mapped))];
  return {
    values: { filters: top.filters, aggregate: (own) => filtered(own, inLevels) },
    nulls: { filters: nullFilters, aggregate: (own) => documentCount(`${prefix}_null`, own) },
  };
}

function toFacets(
  [values = [], wanted = []]: Facet[][],
  nullCount: number,
  facet: FacetField,
  { size, mapping }: { size: number; mapping: Mapping },
): Facet[] {
  const { field } = facet.places[0];
  const nulls = { value: field.nullAs ?? null, count: nullCount };
  const commonest = [...values, nulls]
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, size);
  const { normalizer } = mapping.of(field).settings;
  const keyOf = (value: unknown) => (normalizer ? String(value).toLowerCase() : String(value));
  const missing = valuesMissingFrom(commonest, facet.wanted, keyOf);
  return [...commonest, ...withCounts(missing, [nulls, ...wanted], keyOf)];
}

/** Returns the filters that all the parts have, and a function that makes a part's aggregation without them. */
function shareFilters(parts: readonly Filtered<unknown>[]) {
  const textOf = memoize((filter: Json) => JSON.stringify(filter));
  const lists = parts.map(({ filters }) => new Set(filters.map(textOf)));
  const isShared = (filter: Json) => lists.every((list) => list.has(textOf(filter)));
  return {
    shared: parts[0]?.filters.filter(isShared) ?? [],
    withoutShared: <Result>({ filters, aggregate }: Filtered<Result>) => aggregate(reject(filters, isShared)),
  };
}

export async function fetchFacets(
  source: Source,
  request: ParsedRequest,
  fields: readonly FacetField[],
  size: number,
): Promise<Facet[][]> {
  if (fields.length === 0) return [];
  const fill = memoize((one: ParsedRequest) => source.body.fill(one));
  const filtersFor = (one: ParsedRequest) => filtersOfHits(fill(one));
  const parts = fields.map((field, i) => partsOf(field, `facet_${i}`, source, { size, filtersFor }));
  const { shared, withoutShared } = shareFilters(parts.flatMap(({ values, nulls }) => [values, nulls]));
  const values = together(parts.map((part) => withoutShared(part.values)));
  const nulls = together(parts.map((part) => withoutShared(part.nulls)));
  const answer = await source.search({
    ...omit(withoutHits(fill(request)), 'post_filter'),
    query: matchingAll(shared),
    aggs: { ...values.aggs, ...nulls.aggs },
  });
  const aggregations = requirePart(answer.aggregations, 'aggregations');
  const [lists, nullCounts] = [values.read(aggregations), nulls.read(aggregations)];
  return fields.map((field, i) =>
    toFacets(lists[i]!, nullCounts[i]!, field, { size, mapping: source.body.mapping }),
  );
}
