import { entriesOf, isJson, itemsOf, type Json } from '../json.js';
import { pathsWithin } from '../mapping/mapped-field.js';
import type { Mapping } from '../mapping/mapping.js';

/** One sort of a body, in its long form. */
export type BodySort = readonly [field: string, options: Json];

/** The engine also takes `'age'` and `{ age: 'desc', name: 'asc' }`. */
export const sortsOf = ({ sort }: Json): BodySort[] =>
  itemsOf(sort).flatMap((item): BodySort[] =>
    isJson(item)
      ? entriesOf(item).map(([field, order]) => [field, isJson(order) ? order : { order }])
      : [[String(item), {}]],
  );

export const printSort = ([field, options]: BodySort): Json => ({ [field]: options });

export const isDescending = ([field, { order = field === '_score' ? 'desc' : 'asc' }]: BodySort) =>
  String(order).toLowerCase() === 'desc';

/** Any write changes every score and the order of the documents, and a script may read the clock. */
export const isVolatile = ([name]: BodySort) => ['_score', '_doc', '_script'].includes(name);

/** The sort by the field that has whole values. Through `nested`, the engine takes the least child, or descending the greatest. */
export function onMappedField(sort: BodySort, mapping: Mapping, nestedPath?: string): BodySort {
  const [name, options] = sort;
  const mapped = mapping.find(name);
  if (!mapped) return sort;
  const path = pathsWithin(mapped, nestedPath)?.at(-1);
  return [mapped.name, path === undefined ? options : { nested: { path }, ...options }];
}
