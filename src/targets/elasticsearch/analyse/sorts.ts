import { Marker } from '../../../placeholders/marker.js';
import { declareSorts, type FieldSort } from '../../sorts.js';
import { nameOf } from '../../target-template.js';
import { itemsOf, type Json } from '../json.js';
import { SORT } from '../layouts/sections.js';
import { listOf, mapPart, type Location, type Part } from './part.js';

function printSort({ field, direction = 'asc', nulls }: FieldSort): Json {
  const name = nameOf(field);
  // Every hit has a score, and the engine refuses `missing` for it.
  return { [name]: { order: direction, ...(nulls && name !== '_score' && { missing: `_${nulls}` }) } };
}

/** The request's sorts all stand where the first placeholder does, in the request's order. */
export function analyseSorts(node: unknown, location: Location): Part {
  const items = itemsOf(node);
  const markers = items.filter((item) => item instanceof Marker);
  const { pick } = declareSorts(markers, location.declarations);
  const parts = items.flatMap((item, i): Part[] => {
    if (!(item instanceof Marker)) return [location.analyse(item, SORT, { ...location, mayGo: true })];
    return i === items.indexOf(markers[0])
      ? [{ values: [], fill: ({ sorts }) => pick(sorts).map(printSort) }]
      : [];
  });
  return mapPart({ ...listOf(parts), values: [] }, (sorts) =>
    sorts.flat().length > 0 ? sorts.flat() : undefined,
  );
}
