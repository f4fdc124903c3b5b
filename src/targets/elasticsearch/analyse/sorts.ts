import type { Condition } from '../../../conditions/condition.js';
import { conjunctsOf } from '../../../conditions/logic.js';
import { RELEVANCE } from '../../../contract/search/declare.js';
import { sitesOfSearch } from '../../../contract/search/sites.js';
import type { SiteContext } from '../../../contract/site-context.js';
import type { Site, Sort } from '../../../contract/site.js';
import type { FieldOptions } from '../../../placeholders/field-spec.js';
import { Marker } from '../../../placeholders/marker.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { nameOf, siteContextIn } from '../../target-template.js';
import { itemsOf, type Json } from '../json.js';
import { SORT } from '../layouts/sections.js';
import { whyNotSortable, type MappedField } from '../mapping/mapped-field.js';
import { onMappedField, printSort } from '../print/sorts.js';
import { listOf, mapPart, type Location, type Part } from './part.js';
import { resolveField } from './site-context.js';

/** Why a field cannot be sorted by. It continues a sentence that ends with the name. */
function whyNoSort(mapped: MappedField | undefined, { type, epoch }: FieldOptions = {}): string | undefined {
  if (mapped?.isSortable === false) return whyNotSortable(mapped);
  const isNumber = type === 'integer' || type === 'number' || epoch !== undefined;
  return isNumber && mapped?.kind === 'keyword'
    ? 'which holds numbers as text, in which 10 is less than 9'
    : undefined;
}

function sortContextAt(location: Location): SiteContext<string> {
  const { mapping } = location;
  const plain = siteContextIn('sort');
  return {
    ...plain,
    resolve(column, options) {
      const resolved = resolveField(plain.resolve(column, options).column, location);
      const why = whyNoSort(mapping.find(resolved.column), options);
      return why ? { ...resolved, objection: `cannot sort by "${resolved.column}", ${why}` } : resolved;
    },
    formsOf(name, { mark }) {
      const options = mark.fields.get(name)!;
      const mapped = mapping.find(plain.resolve(options.column ?? name, options).column);
      return whyNoSort(mapped, options) ? [] : [undefined];
    },
  };
}

const hasWantedTerm = (condition: Condition | undefined) =>
  !!condition &&
  conjunctsOf(condition).some(
    (part) => part.kind === 'search' && part.terms.some(({ excluded }) => !excluded),
  );

/** The request's sorts all stand where the first placeholder does, in the request's order. */
export function analyseSorts(node: unknown, location: Location): Part {
  const { declarations, mapping, nestedPath } = location;
  const items = itemsOf(node);
  const markers = items.filter((item) => item instanceof Marker);
  const context = sortContextAt(location);
  const boxes = markers.filter((marker) => marker.is('search'));
  const fields = markers.flatMap((marker) => {
    if (!marker.is('search')) return declarations.sort(marker, context).fields;
    declarations.relevance(marker, context, { column: '_score', numeric: true });
    return [];
  });
  const hasSearchText = ({ bySite }: ParsedRequest) =>
    boxes
      .flatMap((box) => sitesOfSearch(box, declarations.sites))
      .some(({ index }) => hasWantedTerm(bySite[index]));

  function print({ by, direction, nulls }: Sort, request: ParsedRequest): Json[] {
    const field = fields.find(({ name }) => name === by.name);
    if (!field)
      return by.name === RELEVANCE && hasSearchText(request)
        ? [{ _score: { order: direction ?? 'desc' } }]
        : [];
    const name = nameOf(field);
    // Every hit has a score, and the engine refuses `missing` for it.
    const options = {
      order: direction ?? 'asc',
      ...(nulls && name !== '_score' && { missing: `_${nulls}` }),
    };
    return [printSort(onMappedField([name, options], mapping, nestedPath))];
  }

  const parts = items.flatMap((item, i): Part[] => {
    if (!(item instanceof Marker)) return [location.analyse(item, SORT, { ...location, mayGo: true })];
    return i === items.indexOf(markers[0])
      ? [{ values: [], fill: (request) => request.sorts.flatMap((sort) => print(sort, request)) }]
      : [];
  });
  return mapPart({ ...listOf(parts), values: [] }, (sorts) =>
    sorts.flat().length > 0 ? sorts.flat() : undefined,
  );
}

/** A search that only filters gives every hit the same score. */
export function checkRelevance(sites: readonly Site[], scoredSites: ReadonlySet<number>): void {
  for (const { role, marker } of sites) {
    const searches = role === 'sort' && marker?.is('search') ? sitesOfSearch(marker, sites) : [];
    if (searches.length > 0 && !searches.some(({ index }) => scoredSites.has(index)))
      throw marker!.error('is a sort, but a filter gives no score. Put the search box under must');
  }
}
